package frame

import "math"

// A columnBuilder makes one column from its values, given in order. Every reader
// feeds one for each column: a format that stores types does so directly (see
// [typedTable]), and one that stores text does so through a [survey].
type columnBuilder struct {
	column *Column
	// levels is nil for a numeric column.
	levels *levelSet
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
		levels: newLevelSet(),
	}
}

// addNumber adds a row to a numeric column. NaN is missing.
func (b *columnBuilder) addNumber(x float64) {
	b.column.numbers = append(b.column.numbers, x)
}

// addSpelled adds a number with the text that it is shown as, such as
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

// discardNumbers empties a numeric column, and keeps its memory for the values that replace them.
func (b *columnBuilder) discardNumbers() {
	c := b.column
	c.numbers, c.spellings = c.numbers[:0], c.spellings[:0]
}

// addText adds a row of UTF-8 to a text column. Empty text is missing.
func (b *columnBuilder) addText(text []byte) {
	if len(text) == 0 {
		b.addMissing()
		return
	}

	code, known := b.levels.find(text)
	if !known {
		code = b.levels.add(text)
	}
	b.addCode(code)
}

// addMissing adds a missing value to a column of either kind.
func (b *columnBuilder) addMissing() {
	if b.levels == nil {
		b.addNumber(math.NaN())
	} else {
		b.addCode(missingLevel)
	}
}

// addCode adds a row to a text column by the code of its level.
func (b *columnBuilder) addCode(code int32) {
	b.column.codes = append(b.column.codes, code)
}

// finish completes the column and returns it.
func (b *columnBuilder) finish() *Column {
	if b.levels != nil {
		b.column.levels = b.levels.texts
	}
	if b.column.spellings != nil {
		b.padSpellings()
	}
	return b.column
}
