package dta

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strconv"
)

var errNoVariables = errors.New("the Stata data set has no variables; check the export")

// A layout holds what differs between the formats. Its numbers are the sizes of fields, in bytes.
type layout struct {
	tagged, unicode bool

	// In the header, the numbers of variables and rows, and the length of the data set's label.
	variableCount, rowCount, titleLength int64
	// In the description of a variable.
	typeCode, name, format, label int64
	// keyVariable is the part of a strL's 8-byte key that numbers a variable. The rest numbers a row.
	keyVariable int
}

var plainLayout = layout{variableCount: 2, rowCount: 4, typeCode: 1, name: 33, format: 49, label: 81}

var layouts = map[int]layout{
	114: plainLayout,
	115: plainLayout,
	117: {
		tagged: true, variableCount: 2, rowCount: 4, titleLength: 1,
		typeCode: 2, name: 33, format: 49, label: 81, keyVariable: 4,
	},
	118: {
		tagged: true, unicode: true, variableCount: 2, rowCount: 8, titleLength: 2,
		typeCode: 2, name: 129, format: 57, label: 321, keyVariable: 2,
	},
	119: {
		tagged: true, unicode: true, variableCount: 4, rowCount: 8, titleLength: 2,
		typeCode: 2, name: 129, format: 57, label: 321, keyVariable: 3,
	},
}

// setFormat chooses the layout, or refuses the format.
func (f *File) setFormat(c *cursor, format int) {
	const remedy = "in Stata: saveold data, version(13), or export delimited data.csv"

	l, known := layouts[format]
	switch {
	case !known:
		c.fail(fmt.Errorf("this is a Stata data set in format %d, and only 114, 115 and 117 to 119 are read; "+
			"save it again %s", format, remedy))
	case l.tagged != c.tagged:
		c.fail(damaged("its header is not that of format %d", format))
	}
	f.layout = l
}

// setOrder chooses the byte order, by the format's own marks for the two.
func (f *File) setOrder(c *cursor, mark, bigEndian, littleEndian string) {
	switch mark {
	case bigEndian:
		f.order = binary.BigEndian
	case littleEndian:
		f.order = binary.LittleEndian
	default:
		c.fail(damaged("its byte order is unknown"))
	}
	c.order = f.order
}

// readPlainHeader reads the header of formats 114 and 115.
func (f *File) readPlainHeader(c *cursor) (variables, rows uint64) {
	const fileType, unused, title, timestamp = 1, 1, 81, 18

	f.setFormat(c, int(c.unsigned(1)))
	f.setOrder(c, c.text(1), "\x01", "\x02")
	c.skip(fileType + unused)

	variables = c.unsigned(f.layout.variableCount)
	rows = c.unsigned(f.layout.rowCount)
	c.skip(title + timestamp)
	return variables, rows
}

// readTaggedHeader reads the header of the later formats.
func (f *File) readTaggedHeader(c *cursor) (variables, rows uint64) {
	c.tagged = true
	c.tag(openingTag + "<header><release>")
	format, err := strconv.Atoi(c.text(3))
	if err != nil {
		c.fail(damaged("its format is not a number"))
	}
	f.setFormat(c, format)

	c.tag("</release><byteorder>")
	f.setOrder(c, c.text(3), "MSF", "LSF")

	c.tag("</byteorder><K>")
	variables = c.unsigned(f.layout.variableCount)
	c.tag("</K><N>")
	rows = c.unsigned(f.layout.rowCount)

	c.tag("</N><label>")
	c.skip(c.length(f.layout.titleLength))
	c.tag("</label><timestamp>")
	c.skip(c.length(1))

	// The map gives the place of each part. Reading them in order needs no map, and checks more.
	const mapSize = 14 * 8
	c.tag("</timestamp></header><map>")
	c.skip(mapSize)
	c.tag("</map>")
	return variables, rows
}

// readVariables reads the descriptions, which are stored as one list for each attribute.
func (f *File) readVariables(c *cursor, count int64) {
	l := f.layout
	c.part = "list of variables"
	if !c.has(count * (l.typeCode + 2*l.name + l.format + l.label)) {
		return
	}
	f.Variables = make([]Variable, count)

	list := func(name string, read func(v *Variable)) {
		c.tag("<" + name + ">")
		for j := range f.Variables {
			read(&f.Variables[j])
		}
		c.tag("</" + name + ">")
	}

	list("variable_types", func(v *Variable) { f.readType(c, v) })
	list("varnames", func(v *Variable) { v.Name = c.text(l.name) })

	c.tag("<sortlist>")
	c.skip((count + 1) * l.variableCount)
	c.tag("</sortlist>")

	list("formats", func(v *Variable) { v.Format = c.text(l.format) })
	list("value_label_names", func(v *Variable) { v.LabelSet = c.text(l.name) })
	list("variable_labels", func(v *Variable) { v.Label = c.text(l.label) })
}

// readType reads a variable's type, and gives it the next place in a row.
func (f *File) readType(c *cursor, v *Variable) {
	codes, longestString := plainTypes, 244
	if f.layout.tagged {
		codes, longestString = taggedTypes, 2045
	}

	code := int(c.unsigned(f.layout.typeCode))
	t, known := codes[code]
	switch {
	case known:
		v.Type, v.width = t, widths[t]
	case 1 <= code && code <= longestString:
		v.Type, v.width = String, code
	default:
		c.fail(damaged("a variable has the unknown type %d", code))
	}

	v.offset = int(f.rowSize)
	f.rowSize += int64(v.width)
}

// skipCharacteristics passes over the notes and settings that programs attach to a data set.
func (f *File) skipCharacteristics(c *cursor) {
	c.part = "notes"
	if !f.layout.tagged {
		// Each has a type and a length, and a type of 0 ends them.
		for c.unsigned(1) != 0 {
			c.skip(c.length(4))
		}
		if c.length(4) != 0 {
			c.fail(damaged("its notes do not end where they should"))
		}
		return
	}

	c.tag("<characteristics>")
	for c.nextIs("<ch>") {
		c.tag("<ch>")
		c.skip(c.length(4))
		c.tag("</ch>")
	}
	c.tag("</characteristics>")
}
