package frame

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// Cells are typed in two passes, so that no file is held in memory as text: a
// survey of every cell decides each column's type, and then the column is filled.

var defaultMissing = []string{"NA", "N/A", "N.A.", "#N/A", "#NULL!", "<NA>", "NaN", "NULL", `\N`, "."}

// missingRule recognises missing cells.
type missingRule struct {
	tokens [][]byte
	// special accepts the .A to .Z and ._ of SAS and Stata.
	special bool
	// numeric holds the tokens that are numbers, such as -99.
	numeric []float64
}

func newMissingRule(tokens []string) *missingRule {
	rule := &missingRule{special: tokens == nil}
	if tokens == nil {
		tokens = defaultMissing
	}
	for _, token := range tokens {
		cell := bytes.TrimSpace([]byte(token))
		rule.tokens = append(rule.tokens, cell)
		if x, ok := parseNumber(cell, '.'); ok {
			rule.numeric = append(rule.numeric, x)
		}
	}
	return rule
}

func isSpecialMissing(cell []byte) bool {
	return len(cell) == 2 && cell[0] == '.' && (cell[1] == '_' || (cell[1]|0x20)-'a' < 26)
}

func (m *missingRule) matches(cell []byte) bool {
	if len(cell) == 0 || (m.special && isSpecialMissing(cell)) {
		return true
	}
	if m.special && (cell[0]-'0' < 10 || cell[0] == '-') {
		return false
	}
	for _, token := range m.tokens {
		if bytes.EqualFold(cell, token) {
			return true
		}
	}
	for _, code := range m.numeric {
		for _, decimal := range []byte(".,") {
			if x, ok := parseNumber(cell, decimal); ok && x == code && shapeOf(cell) < pointOrThousands {
				return true
			}
		}
	}
	return false
}

// blank applies a user's list of missing values to a column that arrived with its type.
func (m *missingRule) blank(c *Column) {
	if m.special {
		return
	}
	for i, x := range c.numbers {
		if slices.Contains(m.numeric, x) {
			if c.numbers[i] = math.NaN(); c.spellings != nil {
				c.spellings[i] = ""
			}
		}
	}
	for i, code := range c.codes {
		if code >= 0 && m.matches([]byte(c.levels[code])) {
			c.codes[i] = -1
		}
	}
}

// A survey counts the shapes of one column's cells, and then fills the column.
type survey struct {
	name     string
	verbatim bool
	missing  *missingRule
	shapes   [shapeCount]int
	sawNA    bool
	// doubtful is the first cell that has two readings, and doubtfulRow its row.
	doubtful    string
	doubtfulRow int
	rows        int

	column *Column
	text   *textBuilder
	filled int
}

func (s *survey) observe(cell []byte) {
	s.rows++
	if s.missing.matches(cell) {
		s.sawNA = s.sawNA || string(cell) == "NA"
		return
	}
	shape := shapeOf(cell)
	if s.shapes[shape]++; shape >= pointOrThousands && s.doubtful == "" {
		s.doubtful, s.doubtfulRow = string(cell), s.rows-1
	}
}

func (s *survey) numberCells() int {
	n := 0
	for _, count := range s.shapes[eitherMark:] {
		n += count
	}
	return n
}

func (s *survey) looksNumeric() bool {
	return !s.verbatim && s.numberCells() >= s.shapes[notNumber]
}

// decimalEvidence is what a whole table shows about its decimal mark.
type decimalEvidence struct {
	stated, delimiter byte
	point, comma      bool
}

func gatherEvidence(surveys []*survey, stated, delimiter byte) decimalEvidence {
	e := decimalEvidence{stated: stated, delimiter: delimiter}
	for _, s := range surveys {
		if s.looksNumeric() {
			e.point = e.point || s.shapes[pointOnly] > s.shapes[commaOnly]
			e.comma = e.comma || s.shapes[commaOnly] > s.shapes[pointOnly]
		}
	}
	return e
}

// decimalMark chooses the column's mark, and says whether the choice is safe.
func (s *survey) decimalMark(e decimalEvidence) (mark byte, safe bool) {
	point, comma := s.shapes[pointOnly], s.shapes[commaOnly]
	// Reading a mark as a thousands separator multiplies by 1000, so it needs
	// support from the table and nothing against it.
	pointSafe := s.shapes[commaOrThousands] == 0 || (e.point && !e.comma)
	commaSafe := s.shapes[pointOrThousands] == 0 || (e.comma && !e.point && e.delimiter != ',')
	switch {
	case e.stated != 0:
		return e.stated, true
	case point > 0 && point >= comma:
		return '.', pointSafe
	case comma > 0, e.comma && !e.point:
		return ',', commaSafe
	}
	semicolonsAlone := e.delimiter == ';' && (!e.point || e.comma)
	return '.', pointSafe && (s.shapes[pointOrThousands] == 0 || !semicolonsAlone)
}

// decide ends the survey and makes the empty column.
func (s *survey) decide(e decimalEvidence, origin *places) {
	mark, safe := s.decimalMark(e)
	strays := s.shapes[notNumber] + s.shapes[commaOnly]
	if mark == ',' {
		strays = s.shapes[notNumber] + s.shapes[pointOnly]
	}
	if s.looksNumeric() && safe && strays == 0 {
		s.column = &Column{name: s.name, kind: Numeric, numbers: make([]float64, s.rows), places: origin, decimal: mark}
		return
	}
	s.text = newTextBuilder(s.name, s.rows)
	s.column = s.text.column
	s.column.places, s.column.decimal = origin, mark
	if s.looksNumeric() {
		s.column.kind = Mixed
	}
	if !safe {
		s.column.unreadable = fmt.Errorf("%s: %s in column %s is ambiguous, as its mark could be decimal or separate thousands; state the decimal mark (ReadOptions.Decimal, --decimal)",
			origin.describe(s.doubtfulRow), words.Quote(s.doubtful), words.Quote(s.name))
	}
}

func (s *survey) fill(cell []byte) {
	c, row := s.column, s.filled
	s.filled++
	missing := s.missing.matches(cell)
	switch {
	case s.text != nil && missing:
		s.text.add(nil)
	case s.text != nil:
		s.text.add(cell)
	case missing:
		if c.numbers[row] = math.NaN(); isSpecialMissing(cell) {
			c.spell(row, strings.ToUpper(string(cell)))
		}
	default:
		if c.numbers[row], _ = parseNumber(cell, c.decimal); needsSpelling(cell) {
			c.spell(row, string(cell))
		}
	}
}

// typingNotes reports the readings that a user might not expect.
func typingNotes(surveys []*survey) []string {
	var notes, commas, thousands []string
	for _, s := range surveys {
		c := s.column
		switch {
		case c.kind == Text && s.sawNA && allShortCodes(c.levels):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as missing; if it is a value, such as a region, read the column as text (ReadOptions.Verbatim, --verbatim).`, words.Quote(c.name)))
		case c.kind == Text && !s.verbatim && slices.Contains(c.levels, "NA"):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as a value, since it is not among the missing values given.`, words.Quote(c.name)))
		case c.kind != Numeric:
		case c.decimal == ',' && s.shapes[pointOrThousands] > 0, c.decimal == '.' && s.shapes[commaOrThousands] > 0:
			thousands = append(thousands, c.name)
		case c.decimal == ',' && s.shapes[commaOnly]+s.shapes[commaOrThousands] > 0:
			commas = append(commas, c.name)
		}
	}
	if commas != nil {
		notes = append(notes, "Commas were read as decimal marks in "+words.List(commas)+".")
	}
	if thousands != nil {
		notes = append(notes, "Thousands separators were removed in "+words.List(thousands)+".")
	}
	return notes
}

func allShortCodes(levels []string) bool {
	for _, level := range levels {
		if len(level) < 2 || len(level) > 5 || level != strings.ToUpper(level) || level == "TRUE" || level == "YES" {
			return false
		}
	}
	return true
}
