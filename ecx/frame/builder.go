package frame

import "math"

// A columnBuilder makes one column from its values, given in order. Every reader
// feeds one for each column: a format that stores types does so directly (see
// [typedTable]), and one that stores text does so through a [survey].
type columnBuilder struct {
	column *Column
	// index gives the code of each level of a text column. It is nil for a numeric one.
	index map[string]int32
}

// missingLevel is the code of a missing value in a text column.
const missingLevel = -1

// newColumnBuilder starts a Numeric or Text column, and takes the memory for its
// rows at once. A reader must therefore have called [checkSize].
func newColumnBuilder(name string, kind Kind, rows int) *columnBuilder {
	if kind == Numeric {
		return &columnBuilder{column: &Column{name: name, kind: Numeric, numbers: make([]float64, 0, rows)}}
	}

	return &columnBuilder{
		column: &Column{name: name, kind: kind, codes: make([]int32, 0, rows)},
		index:  map[string]int32{"": missingLevel},
	}
}

// addNumber adds a row to a numeric column. NaN is missing.
func (b *columnBuilder) addNumber(x float64) {
	b.column.numbers = append(b.column.numbers, x)
}

// addSpelled adds a number with the text that it is shown as, such as a date or
// "007". With NaN, the text is the code of a special missing value, such as ".A".
func (b *columnBuilder) addSpelled(x float64, spelling string) {
	c := b.column
	if c.spellings == nil {
		c.spellings = make([]string, 0, cap(c.numbers))
	}

	b.padSpellings()
	c.numbers = append(c.numbers, x)
	c.spellings = append(c.spellings, spelling)
}

// padSpellings gives an empty spelling to each number added since the last one that had its own.
func (b *columnBuilder) padSpellings() {
	c := b.column
	for len(c.spellings) < len(c.numbers) {
		c.spellings = append(c.spellings, "")
	}
}

// addText adds a row of UTF-8 to a text column. Empty text is missing.
func (b *columnBuilder) addText(text []byte) {
	code, known := b.findLevel(text)
	if !known {
		code = b.newLevel(text)
	}
	b.addCode(code)
}

// addMissing adds a missing value to a column of either kind.
func (b *columnBuilder) addMissing() {
	if b.index == nil {
		b.addNumber(math.NaN())
	} else {
		b.addCode(missingLevel)
	}
}

// findLevel gives the code of a text that has been seen before.
func (b *columnBuilder) findLevel(text []byte) (code int32, known bool) {
	code, known = b.index[string(text)]
	return code, known
}

// newLevel gives the next code to a text that has not been seen before.
func (b *columnBuilder) newLevel(text []byte) int32 {
	c := b.column
	level, code := string(text), int32(len(c.levels))
	c.levels = append(c.levels, level)
	b.index[level] = code
	return code
}

// addCode adds a row to a text column by the code of its level.
func (b *columnBuilder) addCode(code int32) {
	b.column.codes = append(b.column.codes, code)
}

// finish returns the column.
func (b *columnBuilder) finish() *Column {
	if b.column.spellings != nil {
		b.padSpellings()
	}
	return b.column
}
