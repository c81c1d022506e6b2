package dta

import (
	"bytes"
	"errors"
)

var errUnknownKey = errors.New("a key stands for no long string")

// Tables hold what follows the rows, and what the rows refer to.
type Tables struct {
	StrLs map[Key][]byte
	// LabelSets give, by the name of a set that a variable uses, the label of each code.
	// Labels of missing values are left out.
	LabelSets map[string]map[int64][]byte
}

// ReadTables reads from the last row to the end of the file.
func (f *File) ReadTables() (Tables, error) {
	c := f.cursorAt(f.dataStart+int64(f.Rows)*f.rowSize, "long strings")
	c.tag("</data><strls>")
	strLs := f.readStrLs(c)

	c.part = "value labels"
	c.tag("</strls><value_labels>")
	labelSets := f.readLabelSets(c)
	c.tag("</value_labels></stata_dta>")
	if c.err != nil {
		return Tables{}, c.err
	}

	t := Tables{StrLs: strLs, LabelSets: labelSets}
	f.settleKeys(t)
	return t, nil
}

// settleKeys allows for R's haven, which writes format 119 with the keys of format 118. The choice
// is made for the whole file, since a key that is split in the wrong place can lead to another row's string.
func (f *File) settleKeys(t Tables) {
	if f.layout != layouts[119] || len(t.StrLs) == 0 {
		return
	}

	lookUpAll := func(row []byte) error {
		for j := range f.Variables {
			if v := &f.Variables[j]; v.Type == StrL && !t.has(f.Key(v, row)) {
				return errUnknownKey
			}
		}
		return nil
	}
	if f.EachRow(lookUpAll) == nil {
		return
	}

	// If neither way fits, the file is damaged, and the row at fault is found by the proper one.
	f.layout.keyVariable = layouts[118].keyVariable
	if f.EachRow(lookUpAll) != nil {
		f.layout = layouts[119]
	}
}

// has reports whether a key stands for a string.
func (t Tables) has(key Key) bool {
	_, found := t.StrLs[key]
	return found || key == Key{}
}

// StrL is the string that a key stands for. The error names a row, counted from 1.
func (t Tables) StrL(key Key, row int) ([]byte, error) {
	if !t.has(key) {
		return nil, damaged("row %d refers to a long string that is not in the file", row)
	}
	return t.StrLs[key], nil
}

func (f *File) readStrLs(c *cursor) map[Key][]byte {
	const mark, asBinary, asText = "GSO", 129, 130

	strLs := map[Key][]byte{}
	for c.tagged && c.nextIs(mark) {
		c.tag(mark)
		key := Key{variable: c.unsigned(4), row: c.unsigned(f.layout.rowCount)}
		storage := c.unsigned(1)
		contents := c.take(c.length(4))

		switch storage {
		case asText:
			strLs[key] = bytes.Clone(beforeZero(contents))
		case asBinary:
			strLs[key] = bytes.Clone(contents)
		default:
			c.fail(damaged("a long string has the unknown type %d", storage))
		}
	}
	return strLs
}

func (f *File) readLabelSets(c *cursor) map[string]map[int64][]byte {
	const padding = 3

	used := map[string]bool{}
	for _, v := range f.Variables {
		used[v.LabelSet] = v.LabelSet != ""
	}

	// Without tags, the sets run to the end of the file.
	another := func() bool { return c.nextIs("<lbl>") || (!c.tagged && c.err == nil && c.left() > 0) }

	sets := map[string]map[int64][]byte{}
	for another() {
		c.tag("<lbl>")
		size := c.length(4)
		name := c.text(f.layout.name)
		c.skip(padding)

		labels, ok := f.parseLabels(c.take(size))
		if !ok {
			c.fail(damaged("its value labels are garbled, or it has more rows than its header says"))
		}
		if used[name] {
			sets[name] = labels
		}
		c.tag("</lbl>")
	}
	return sets
}

// parseLabels reads one set: the number of labels, the size of their text, where
// each starts in that text, their codes, and the text.
func (f *File) parseLabels(set []byte) (labels map[int64][]byte, ok bool) {
	if len(set) < 8 {
		return nil, false
	}
	count, textSize := signed(set, 0, f.order), signed(set, 1, f.order)
	if count < 0 || textSize < 0 || 8+8*count+textSize > int64(len(set)) {
		return nil, false
	}
	starts, codes, text := set[8:], set[8+4*count:], bytes.Clone(set[8+8*count:][:textSize])

	labels = map[int64][]byte{}
	unclaimed := len(text)
	for i := range count {
		start := signed(starts, i, f.order)
		if start < 0 || start > textSize {
			return nil, false
		}

		// Labels that overlapped could make a small file take any amount of memory.
		label := beforeZero(text[start:])
		if unclaimed -= len(label); unclaimed < 0 {
			return nil, false
		}

		if code := signed(codes, i, f.order); code < missingLong {
			labels[code] = label
		}
	}
	return labels, true
}
