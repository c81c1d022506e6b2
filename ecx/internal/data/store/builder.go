package store

import (
	"fmt"
	"math"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Builder makes one column from its values, given in order. Every reader
// feeds one for each column: a format that stores types does so directly (see
// [typedTable]), and one that stores text does so through a [survey].
type Builder struct {
	Column *Column
	// Levels is nil for a numeric column.
	Levels *levelSet
}

// MissingLevel is the code of a missing value in a text column.
const MissingLevel = -1

// NewBuilder starts a Numeric or Text column, and takes the memory for its
// rows at once. A reader must therefore have called [checkSize].
func NewBuilder(name string, kind Kind, rows int) *Builder {
	if kind == Numeric {
		return &Builder{Column: &Column{Name: name, Kind: Numeric, Numbers: make([]float64, 0, rows)}}
	}

	return &Builder{
		Column: &Column{Name: name, Kind: kind, Codes: make([]int32, 0, rows)},
		Levels: newLevelSet(),
	}
}

// AddNumber adds a row to a numeric column. NaN is missing.
func (b *Builder) AddNumber(x float64) {
	b.Column.Numbers = append(b.Column.Numbers, x)
}

// AddSpelled adds a number with the text that it is shown as, such as
// "007". With NaN, the text is the code of a special missing value, such as ".A".
func (b *Builder) AddSpelled(x float64, spelling string) {
	c := b.Column
	if c.Spellings == nil {
		c.Spellings = make([]string, 0, cap(c.Numbers))
	}

	b.padSpellings()
	c.Numbers = append(c.Numbers, x)
	c.Spellings = append(c.Spellings, spelling)
}

// padSpellings gives an empty spelling to each number added since the last one that had its own.
func (b *Builder) padSpellings() {
	c := b.Column
	for len(c.Spellings) < len(c.Numbers) {
		c.Spellings = append(c.Spellings, "")
	}
}

// DiscardNumbers empties a numeric column, and keeps its memory for the values that replace them.
func (b *Builder) DiscardNumbers() {
	c := b.Column
	c.Numbers, c.Spellings = c.Numbers[:0], c.Spellings[:0]
}

// AddText adds a row of UTF-8 to a text column. Empty text is missing.
func (b *Builder) AddText(text []byte) {
	if len(text) == 0 {
		b.AddMissing()
		return
	}

	code, known := b.Levels.Find(text)
	if !known {
		code = b.Levels.Add(text)
	}
	b.AddCode(code)
}

// AddMissing adds a missing value to a column of either kind.
func (b *Builder) AddMissing() {
	if b.Levels == nil {
		b.AddNumber(math.NaN())
	} else {
		b.AddCode(MissingLevel)
	}
}

// AddCode adds a row to a text column by the code of its level.
func (b *Builder) AddCode(code int32) {
	b.Column.Codes = append(b.Column.Codes, code)
}

// Finish completes the column and returns it.
func (b *Builder) Finish() *Column {
	if b.Levels != nil {
		b.Column.Texts = b.Levels.Texts
	}
	if b.Column.Spellings != nil {
		b.padSpellings()
	}
	return b.Column
}

// A Mender gives UTF-8 for a text that is not. It may ask where the text is.
type Mender func(text string, where func() string) string

// MendLevels builds a text column anew, since a mended value may be empty or the same as another.
func (c *Column) MendLevels(mend Mender) {
	b := NewBuilder(c.Name, c.Kind, c.Len())
	for row := range c.Codes {
		text := c.Text(row)
		if !utf8.ValidString(text) {
			text = mend(text, func() string {
				return fmt.Sprintf("the text of column %s in %s", say.Quote(c.Name), c.Where(row))
			})
		}
		b.AddText([]byte(text))
	}

	mended := b.Finish()
	c.Codes, c.Texts = mended.Codes, mended.Texts
}
