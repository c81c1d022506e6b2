package ingest

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

var defaultMissing = []string{"NA", "N/A", "N.A.", "#N/A", "#NULL!", "<NA>", "NaN", "NULL", `\N`, "."}

// A missingRule recognises missing cells. The zero value takes only an empty cell for missing.
type missingRule struct {
	// Tokens are the user's own.
	Tokens [][]byte
	// defaults adds the usual tokens, and the .A to .Z and ._ of SAS and Stata.
	defaults bool
	// Numeric holds the tokens that are numbers, such as -99.
	Numeric []float64
	// suspects holds every value that a plain number can have and yet be missing.
	suspects []float64
}

// isVerbatim reports whether the options keep a column as text.
func (o Options) isVerbatim(column string) bool {
	return slices.ContainsFunc(o.Verbatim, func(name string) bool {
		return fold.Name(name) == fold.Name(column)
	})
}

// missingRuleFor is the rule that the options give a column.
func (o Options) missingRuleFor(column string) *missingRule {
	own := slices.Concat(forColumn(o.MissingIn, column)...)
	if o.isVerbatim(column) {
		return newMissingRule(own, false)
	}
	return newMissingRule(slices.Concat(o.Missing, own), o.Missing == nil)
}

// newMissingRule makes the rule for a user's list, with or without the default values.
func newMissingRule(tokens []string, defaults bool) *missingRule {
	rule := &missingRule{defaults: defaults}
	for _, token := range tokens {
		cell := bytes.TrimSpace([]byte(token))
		rule.Tokens = append(rule.Tokens, cell)

		x, isNumber := decimal.ParseWith(cell, '.')
		if isNumber {
			rule.Numeric = append(rule.Numeric, x)
			rule.suspects = append(rule.suspects, x)
		}

		// A token such as -9,9 is matched by its text alone.
		number, isPlain := decimal.Parse(cell)
		if isPlain {
			rule.suspects = append(rule.suspects, number.Value)
		}
	}
	return rule
}

// isSpecialMissing reports whether a cell is one of .A to .Z, in either case, or ._.
func isSpecialMissing(cell []byte) bool {
	if len(cell) != 2 || cell[0] != '.' {
		return false
	}

	c := cell[1]
	return c == '_' || ('A' <= c && c <= 'Z') || ('a' <= c && c <= 'z')
}

// mayMatch is a quick test of a plain number. If it is false, so is matches.
func (m *missingRule) mayMatch(number decimal.Number) bool {
	return slices.Contains(m.suspects, number.Value)
}

// Matches reports whether a trimmed cell is missing.
func (m *missingRule) Matches(cell []byte) bool {
	return len(cell) == 0 || (m.defaults && isMissingByDefault(cell)) || m.MatchesOwn(cell)
}

// isMissingByDefault reports whether a cell that is not empty is one of the usual ways to write missing.
func isMissingByDefault(cell []byte) bool {
	// None starts as a number does.
	if decimal.IsDigit(cell[0]) || cell[0] == '-' {
		return false
	}

	isCell := func(token string) bool { return bytes.EqualFold(cell, []byte(token)) }
	return isSpecialMissing(cell) || slices.ContainsFunc(defaultMissing, isCell)
}

// MatchesOwn reports whether a cell is one of the user's tokens.
func (m *missingRule) MatchesOwn(cell []byte) bool {
	for _, token := range m.Tokens {
		if bytes.EqualFold(cell, token) {
			return true
		}
	}
	return m.matchesByValue(cell)
}

// matchesByValue finds a numeric token under another spelling, such as -99.0 or
// -99,0 for -99. A cell with two readings is not matched.
func (m *missingRule) matchesByValue(cell []byte) bool {
	if len(m.Numeric) == 0 {
		return false
	}

	for _, mark := range []byte(".,") {
		x, isNumber := decimal.ParseWith(cell, mark)
		if isNumber && slices.Contains(m.Numeric, x) && !decimal.ShapeOf(cell).HasTwoReadings() {
			return true
		}
	}
	return false
}

// blank applies a user's list of missing values to a column that arrived with its type.
func (m *missingRule) blank(c *store.Column) {
	if len(m.Tokens) == 0 {
		return
	}

	// A token may be a code's label, or a date such as 1900-01-01.
	codes := slices.Clone(m.Numeric)
	for code, label := range c.ValueLabels {
		if x, isNumber := decimal.ParseWith([]byte(code), '.'); isNumber && m.MatchesOwn([]byte(label)) {
			codes = append(codes, x)
		}
	}

	for i, x := range c.Numbers {
		isDate := c.Scale.Part != "" && !c.Missing(i) && m.MatchesOwn([]byte(c.Text(i)))
		if !isDate && !slices.Contains(codes, x) && !slices.Contains(codes, decimal.AsTyped(x)) {
			continue
		}
		c.Numbers[i] = math.NaN()
		if c.Spellings != nil {
			c.Spellings[i] = ""
		}
	}

	for i, code := range c.Codes {
		if code != store.MissingLevel && m.MatchesOwn([]byte(c.Texts[code])) {
			c.Codes[i] = store.MissingLevel
		}
	}
}

// blankMissingMarks is for a text column that arrived with its type. It makes missing the marks that a missing
// value leaves when it is turned into text, such as SAS's full stop, and returns the first. NA may be
// a region or "not applicable", and in such a format nothing forced the writer to use it for missing.
func (o Options) blankMissingMarks(c *store.Column) (first string) {
	if o.isVerbatim(c.Name) {
		return ""
	}

	isMark := make([]bool, len(c.Texts))
	for code, text := range c.Texts {
		const longestMark = len("#NULL!")
		isMark[code] = text != "" && len(text) <= longestMark && isMissingByDefault([]byte(text)) &&
			(fold.Skeleton(text) != "na" || strings.ContainsAny(text, "#<"))
	}

	for row, code := range c.Codes {
		if code != store.MissingLevel && isMark[code] {
			first, c.Codes[row] = cmp.Or(first, c.Texts[code]), store.MissingLevel
		}
	}
	return first
}
