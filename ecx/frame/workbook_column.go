package frame

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xlsx"
)

// A sheetColumn turns the cells of one column of a sheet into a typed column. Its
// survey types the cells that are text as it would a text file's. Stored numbers
// go past it, since they have one reading whatever the decimal mark.
type sheetColumn struct {
	survey *survey
	// formats is nil unless some number is shown as a percent, a date or a time.
	formats *formatTally

	// faults has the rows up to the last that is faulty. days has every row of a column of dates that is held as text.
	faults []cellFault
	days   []float64
}

// A reading is what a cell is taken for.
type reading struct {
	// text is empty if the cell is missing.
	text []byte
	// stored says that x is the value. Otherwise the text has yet to be typed.
	stored bool
	x      float64
	fault  cellFault
}

func (o ReadOptions) newSheetColumn(name string, formatted, from1904 bool) *sheetColumn {
	c := &sheetColumn{survey: o.newSurvey(name, 0)}
	c.survey.abandonGuess()
	if formatted && !c.survey.verbatim {
		c.formats = newFormatTally(o.DateOrder, from1904)
	}
	return c
}

// readPlainly reads a cell without regard to the formats of the others.
func (c *sheetColumn) readPlainly(cell xlsx.Cell) reading {
	if cell.Kind < xlsx.Number {
		return reading{text: cell.Text}
	}

	x, _ := parseNumber(cell.Text, '.')
	missing := c.survey.missing
	if len(missing.tokens) > 0 {
		// The user may have listed the value as it is stored, or as it is shown.
		shown := c.formats != nil && missing.matchesOwn(c.formats.show(cell, x))
		if shown || slices.Contains(missing.numeric, x) || missing.matchesOwn(cell.Text) {
			return reading{stored: true, x: math.NaN()}
		}
	}
	return reading{text: cell.Text, stored: true, x: x}
}

// withBlank is a cell, or what an empty one stands for.
func (c *sheetColumn) withBlank(cell xlsx.Cell) xlsx.Cell {
	if len(cell.Text) == 0 {
		return xlsx.Cell{Text: c.survey.blank}
	}
	return cell
}

// hasFormat reports whether a reading is a value, in a column whose formats matter.
func (c *sheetColumn) hasFormat(r reading) bool {
	return c.formats != nil && !c.survey.missing.matches(r.text) && !isErrorValue(r.text)
}

// tallyFormat takes the next cell of the first reading.
func (c *sheetColumn) tallyFormat(cell xlsx.Cell) {
	if c.formats == nil {
		return
	}

	cell = c.withBlank(cell)
	if r := c.readPlainly(cell); c.hasFormat(r) {
		c.formats.add(cell, r.x)
	}
}

func (c *sheetColumn) chooseFormat() {
	if c.formats != nil {
		c.formats.choose()
	}
}

// read reads a cell once the column's format is chosen.
func (c *sheetColumn) read(cell xlsx.Cell) reading {
	cell = c.withBlank(cell)
	r := c.readPlainly(cell)
	if c.hasFormat(r) {
		return c.formats.read(cell, r)
	}
	return r
}

// observe takes the next cell of the second reading, which counts their shapes.
func (c *sheetColumn) observe(cell xlsx.Cell) {
	s := c.survey
	switch r := c.read(cell); {
	case r.fault != noFault:
		s.shapes[faultyCell]++
	case !r.stored:
		s.observe(r.text)
		return
	case len(r.text) > 0:
		s.shapes[storedNumber]++
	}
	s.rows++
}

// decide settles the column's kind, and the decimal mark of the cells that are text.
func (c *sheetColumn) decide(e decimalEvidence, origin *places) {
	// A stated mark may have been meant for another file, so it yields to a column that has only the other.
	shapes := c.survey.shapes
	points, commas := shapes[pointOnly]+shapes[pointOrThousands], shapes[commaOnly]+shapes[commaOrThousands]
	switch {
	case points+commas == 0, e.stated == ',' && commas == 0 && shapes[pointOnly] > 0:
		e.stated = '.'
	case e.stated == '.' && points == 0 && shapes[commaOnly] > 0:
		e.stated = ','
	}
	c.survey.decide(e, origin)
}

// fill takes the next cell of the last reading.
func (c *sheetColumn) fill(cell xlsx.Cell) {
	r, b := c.read(cell), c.survey.builder
	if b.column.kind != Numeric && c.holdsDates() {
		c.fillDate(&r)
	}

	switch {
	case r.fault != noFault:
		c.faults = append(padded(c.faults, b.column.Len()), r.fault)
		b.addText(r.text)
	case !r.stored:
		c.survey.fill(r.text)
	case b.column.kind == Numeric && needsSpelling(r.text) && !c.holdsDates():
		b.addSpelled(r.x, string(r.text))
	case b.column.kind == Numeric:
		b.addNumber(r.x)
	case b.column.decimal == ',':
		b.addText(bytes.ReplaceAll(r.text, []byte("."), []byte(",")))
	default:
		b.addText(r.text)
	}
}

func (c *sheetColumn) holdsDates() bool { return c.formats != nil && c.formats.scale.HasDate() }

// fillDate keeps a row's date, and writes it out, in a column that also has cells which are none.
func (c *sheetColumn) fillDate(r *reading) {
	days := math.NaN()
	if r.stored && r.fault == noFault && len(r.text) > 0 {
		days, r.text = c.formats.scale.Days(r.x), showOn(c.formats.scale, r.x)
	}
	c.days = append(c.days, days)
}

// finish gives the column what its formats showed.
func (c *sheetColumn) finish() {
	column := c.survey.builder.column
	if c.faults != nil {
		column.faults = padded(c.faults, column.Len())
	}

	switch {
	case c.formats == nil:
	case column.kind == Numeric:
		column.scale = c.formats.scale
	case c.holdsDates():
		column.kind, column.serials = Mixed, c.formats.scale
		column.written = &writtenDates{part: c.formats.scale.Part, days: c.days}
	}
}

// showOn writes a serial number in ISO 8601, or as it is if it can be no date.
func showOn(scale calendar.Scale, x float64) []byte {
	if text := scale.Text(x); text != "" {
		return []byte(text)
	}
	return strconv.AppendFloat(nil, x, 'g', -1, 64)
}
