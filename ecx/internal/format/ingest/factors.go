package ingest

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads labelled codes whose labels are numbers. R and pandas store a factor of scores 0, 25, 50 and ND
// as the codes 1 to 4, which mean nothing. Such a column is read from its labels, as its CSV export would be.

// A labelledCode is one value label.
type labelledCode struct {
	code  float64
	label string
}

// number is the label's value, or NaN if it is a word.
func (l labelledCode) number() float64 {
	return decimal.LikelyValue([]byte(l.label), decimal.ShapeOf([]byte(l.label)))
}

func (l labelledCode) isNumber() bool { return !math.IsNaN(l.number()) }

// isOtherNumber reports whether the label is a number, and not the code.
func (l labelledCode) isOtherNumber() bool { return l.isNumber() && l.number() != l.code }

// A factor is a column of labelled codes.
type factor struct {
	column *store.Column
	// labels are in the order of their codes, and used are those that some row has.
	labels, used []labelledCode
	// unlabelled has the values that have no label.
	unlabelled []float64
}

func newFactor(c *store.Column) factor {
	byCode := map[float64]string{}
	for code, label := range c.ValueLabels {
		if x, isNumber := decimal.ParseWith([]byte(code), '.'); isNumber {
			byCode[x] = strings.TrimSpace(label)
		}
	}

	f := factor{column: c}
	for _, code := range slices.Sorted(maps.Keys(byCode)) {
		f.labels = append(f.labels, labelledCode{code, byCode[code]})
	}
	if !slices.ContainsFunc(f.labels, labelledCode.isNumber) && !f.hasQuantities() {
		return f
	}

	present := map[float64]bool{}
	for _, x := range c.Numbers {
		if !math.IsNaN(x) {
			present[x] = true
		}
	}
	for _, x := range slices.Sorted(maps.Keys(present)) {
		if label, labelled := byCode[x]; labelled {
			f.used = append(f.used, labelledCode{x, label})
		} else {
			f.unlabelled = append(f.unlabelled, x)
		}
	}
	return f
}

// labelsAreValues reports whether the codes would mislead. They do not in a measurement
// with 99 for "unknown", nor in a scale from 0, "none", through 1, "1", to 10, "worst".
func (f factor) labelsAreValues() bool {
	switch {
	case f.used == nil:
		return false
	case f.unlabelled != nil:
		return slices.ContainsFunc(f.used, labelledCode.isOtherNumber)
	case slices.ContainsFunc(f.labels, labelledCode.isOtherNumber), f.hasLookalikes(), f.hasQuantities():
		return true
	}

	// In the factor 1, 2, 3, ND, the numbers are their own codes by chance, and ND is not 4. "4+" is.
	first, last := f.labels[0], f.labels[len(f.labels)-1]
	isWord := func(l labelledCode) bool { return !l.isNumber() && fold.Skeleton(l.label) != say.Exact(l.code) }
	return first.isNumber() && last.code-first.code == float64(len(f.labels)-1) && slices.ContainsFunc(f.used, isWord)
}

// quantity matches a number and its unit.
var quantity = regexp.MustCompile(`^(-?\d+(?:\.\d+)?) ?([%\pL][\pL/]*)$`)

// hasQuantities reports whether the labels are three or more numbers in one unit, such as 0%, 25% and 50%,
// which are not their codes. Any other label must say that the value is not known.
func (f factor) hasQuantities() bool {
	const fewest = 3
	units, count, differs := map[string]bool{}, 0, false
	for _, l := range f.labels {
		m := quantity.FindStringSubmatch(l.label)
		switch {
		case m != nil:
			units[strings.TrimSuffix(m[2], "s")] = true
			count, differs = count+1, differs || fold.Value(m[1]) != say.Exact(l.code)
		case !suspect.LabelMeansMissing(l.label):
			return false
		}
	}
	return len(units) == 1 && count >= fewest && differs
}

// hasLookalikes reports whether two labels are one number, as the visits 1.1 and 1.10 are.
func (f factor) hasLookalikes() bool {
	spellings := map[float64]string{}
	for _, l := range f.labels {
		if other, seen := spellings[l.number()]; seen && other != l.label {
			return true
		}
		spellings[l.number()] = l.label
	}
	return false
}

// cells gives the text that each code stands for.
func (f factor) cells(missing *missingRule) map[float64][]byte {
	cells := map[float64][]byte{}
	for _, l := range f.used {
		cells[l.code] = []byte(l.label)
	}

	// Among measurements, a value with no label is itself. Among a factor's codes, nothing says what it is.
	for _, x := range f.unlabelled {
		cells[x] = []byte(say.Exact(x))
		if len(f.unlabelled) <= len(f.used) {
			cells[x] = []byte("unlabelled code " + say.Exact(x))
		}
	}

	// A code may be listed as missing, unless a label is that number.
	for _, x := range missing.Numeric {
		isLabel := func(l labelledCode) bool { return l.number() == x }
		if cells[x] != nil && !IsNumber(string(cells[x])) && !slices.ContainsFunc(f.labels, isLabel) {
			cells[x] = []byte(".")
		}
	}
	return cells
}

// fromLabels gives the column that a factor's labels make under the options, or nil if c should keep its codes.
func (o Options) fromLabels(c *store.Column) (_ *store.Column, note string) {
	if c.ValueLabels == nil || c.Scale.Part != "" {
		return nil, ""
	}
	f := newFactor(c)
	if !f.labelsAreValues() {
		return nil, ""
	}

	cells := f.cells(o.missingRuleFor(c.Name))
	labelled := o.retype(c, f, func(row int) []byte {
		switch code := c.MissingCode(row); {
		case !c.Missing(row):
			return cells[c.Numbers[row]]
		case code == "" || isSpecialMissing([]byte(code)):
			return []byte(code)
		}
		return []byte(".") // since a user-missing code, such as 99, would be read as a number
	})

	example := f.used[max(0, slices.IndexFunc(f.used, func(l labelledCode) bool { return l.number() != l.code }))]
	return labelled, fmt.Sprintf("Column %s has value labels that are numbers, so it holds its labels and not "+
		"their codes: %s for %s.", say.Quote(c.Name), say.Quote(example.label), say.Exact(example.code))
}

// fromLevels gives the column that a factor of R makes under the options, or nil if no level is a number.
// It is typed as the same factor is from Stata or SPSS, whose value labels are its levels.
func (o Options) fromLevels(c *store.Column) *store.Column {
	var f factor
	for code, level := range c.Texts {
		f.labels = append(f.labels, labelledCode{float64(code), level})
	}
	if !slices.ContainsFunc(f.labels, labelledCode.isNumber) {
		return nil
	}
	return o.retype(c, f, func(row int) []byte { return []byte(c.Text(row)) })
}

// retype makes a factor's column anew from the text of each row, as if that were a cell of a CSV file.
func (o Options) retype(c *store.Column, f factor, cell func(row int) []byte) *store.Column {
	s := o.NewSurvey(c.Name, c.Len())
	s.Verbatim = s.Verbatim || f.hasLookalikes()
	s.Missing.defaults = true

	for row := range c.Len() {
		s.Observe(cell(row))
	}

	s.Decide(GatherEvidence([]*Survey{s}, byte(o.Decimal), ','), c.Places)
	if s.NeedsFill() {
		for row := range c.Len() {
			s.Fill(cell(row))
		}
	}

	typed := s.Builder.Finish()
	typed.Label = c.Label
	return typed
}
