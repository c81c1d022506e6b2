package store

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A logical column is the text TRUE and FALSE, in any case, from whatever format.
// As numbers those are 1 and 0, and either way of writing them stands for the other.

// truthOf gives 1 for TRUE and 0 for FALSE.
func truthOf(text string) (x float64, ok bool) {
	if strings.EqualFold(text, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(text, "false")
}

// bitOf is [truthOf], but also takes 1 and 0.
func bitOf(text string) (x float64, ok bool) {
	switch folded := fold.Value(text); folded {
	case "1":
		return 1, true
	case "0":
		return 0, true
	default:
		return truthOf(folded)
	}
}

func isNoBit(text string) bool {
	_, ok := bitOf(text)
	return !ok
}

func isTruth(text string) bool {
	_, ok := truthOf(text)
	return ok
}

// everyText reports whether each value of a column of text passes a test. Texts that no row has do not count.
func (c *Column) everyText(test func(string) bool) bool {
	passed := make([]bool, len(c.Texts))
	for _, code := range c.Codes {
		if code != MissingLevel && !passed[code] {
			if passed[code] = test(c.Texts[code]); !passed[code] {
				return false
			}
		}
	}
	return true
}

func (c *Column) isLogical() bool { return c.Kind == Text && c.everyText(isTruth) }

// isInitials reports whether a column has only T and F, as databases write them. Alone, those may be any two codes.
func (c *Column) isInitials() bool {
	isInitial := func(text string) bool { return strings.EqualFold(text, "t") || strings.EqualFold(text, "f") }
	return c.Kind == Text && c.everyText(isInitial)
}

// spellTruthDifferently reports whether two columns are logical, and do not write their values alike.
func spellTruthDifferently(a, b *Column) bool {
	if a.isLogical() && b.isLogical() {
		return len(vec.Union(slices.Clone(a.Texts), b.Texts...)) > 2
	}
	return (a.isLogical() && b.isInitials()) || (a.isInitials() && b.isLogical())
}

// holdsBits reports whether a column has only the numbers 1 and 0, with no label to say that 1 is not a yes.
func (c *Column) holdsBits() bool {
	isOther := func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) }
	if c.Kind != Numeric || c.Scale.Part != "" || slices.ContainsFunc(c.Numbers, isOther) {
		return false
	}
	return c.ValueLabels == nil || Affirmatives[fold.Value(c.ValueLabels["0"])] == fold.Value(c.ValueLabels["1"])
}

// asBits gives a logical column as numbers.
func (c *Column) asBits() *Column {
	bits := &Column{Name: c.Name, Label: c.Label, Kind: Numeric, Places: c.Places, Numbers: make([]float64, c.Len())}
	for row := range bits.Numbers {
		bits.Numbers[row], _ = c.Float(row)
	}
	return bits
}

func logicalNote(c *Column) string {
	return fmt.Sprintf("Column %s is TRUE or FALSE in one source and 1 or 0 in the other, and holds 1 for TRUE.",
		say.Quote(c.Name))
}

// FindLogical makes a logical column of a new one that mixes TRUE and FALSE with 1 and 0.
func (c *Column) FindLogical() {
	const mostSpellings = 16
	if len(c.Texts) > mostSpellings || c.Faults != nil || !slices.ContainsFunc(c.Texts, isTruth) ||
		c.everyText(isTruth) || !c.everyText(func(text string) bool { return !isNoBit(text) }) {
		return
	}
	*c = *c.inCapitals()
}

// inCapitals gives a logical column with one spelling of each value.
func (c *Column) inCapitals() *Column {
	b := NewBuilder(c.Name, Text, c.Len())
	for row := range c.Codes {
		switch x, _ := bitOf(c.Text(row)); {
		case c.Codes[row] == MissingLevel:
			b.AddMissing()
		case x == 1 || strings.EqualFold(c.Text(row), "t"):
			b.AddText([]byte("TRUE"))
		default:
			b.AddText([]byte("FALSE"))
		}
	}

	logical, other := b.Finish(), *c
	other.Kind, other.Codes, other.Texts = Text, logical.Codes, logical.Texts
	return &other
}

func truthText(bit float64) string {
	if bit == 1 {
		return "TRUE"
	}
	return "FALSE"
}

// inLogicalTerms writes a user's TRUE or 1 as the column does, if it has nothing but such values.
func (c *Column) inLogicalTerms(value string) string {
	x, ok := bitOf(value)
	switch {
	case ok && c.isLogical():
		return truthText(x)
	case ok && c.holdsBits():
		return say.Exact(x)
	}
	return value
}
