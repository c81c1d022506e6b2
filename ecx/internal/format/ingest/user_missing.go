package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// CheckLabels refuses a table with too many value labels in all. A small file can give many columns one large set.
func CheckLabels(labels int) error {
	const most = 2_000_000

	if labels > most {
		return fmt.Errorf("the table has more than the limit of %d value labels; "+
			"export only the columns that the analysis needs", most)
	}
	return nil
}

// UserMissing are the values that a file declares to be missing in one column, as SPSS does and haven after it.
type UserMissing struct {
	Numbers []float64
	Texts   []string
	// Range is empty, or has the two ends of a range, which belong to it.
	Range []float64

	// found counts the cells that were read as missing.
	found int
}

func (u *UserMissing) hasNumber(x float64) bool {
	return slices.Contains(u.Numbers, x) || (len(u.Range) == 2 && u.Range[0] <= x && x <= u.Range[1])
}

// AddNumber adds a row to a numeric column. A declared value is missing, and is kept as its code.
func (u *UserMissing) AddNumber(b *store.Builder, x float64) {
	if !u.hasNumber(x) {
		b.AddNumber(x)
		return
	}

	b.AddSpelled(math.NaN(), say.Exact(x))
	u.found++
}

// AddText adds a row to a text column. A declared value is missing.
func (u *UserMissing) AddText(b *store.Builder, text []byte) {
	if len(text) > 0 && slices.Contains(u.Texts, string(text)) {
		text = nil
		u.found++
	}
	b.AddText(text)
}

// LabelNumber gives a code its value label, unless the code is missing or the label is empty.
func (u *UserMissing) LabelNumber(c *store.Column, code float64, label string) {
	if !math.IsNaN(code) && !u.hasNumber(code) {
		u.LabelText(c, say.Exact(code), label)
	}
}

// LabelText is LabelNumber for a code that is text.
func (u *UserMissing) LabelText(c *store.Column, code, label string) {
	if code == "" || label == "" || slices.Contains(u.Texts, code) {
		return
	}

	if c.ValueLabels == nil {
		c.ValueLabels = store.Labels{}
	}
	c.ValueLabels[code] = label
}

// Notes says which values of the column were read as missing, if any were.
func (u *UserMissing) Notes(c *store.Column) []string {
	if u.found == 0 {
		return nil
	}

	var declared []string
	if len(u.Range) == 2 {
		declared = append(declared, describeRange(u.Range[0], u.Range[1]))
	}
	for _, x := range u.Numbers {
		declared = append(declared, say.Exact(x))
	}
	for _, text := range u.Texts {
		declared = append(declared, say.Quote(text))
	}

	return []string{fmt.Sprintf("The user-missing values of column %s (%s) were read as missing: %s.",
		say.Quote(c.Name), strings.Join(declared, ", "), say.Count(u.found, "cell"))}
}

func describeRange(low, high float64) string {
	// SPSS stores an open end as a number near the greatest that there is.
	const open = 1e308

	switch {
	case low < -open:
		return say.Exact(high) + " or less"
	case high > open:
		return say.Exact(low) + " or more"
	}
	return say.Exact(low) + " to " + say.Exact(high)
}
