package frame

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// numberCells counts the cells that are numbers under some decimal mark.
func (s *survey) numberCells() int {
	n := 0
	for _, count := range s.shapes[eitherMark:] {
		n += count
	}
	return n
}

// allMissing reports whether the column has no value at all.
func (s *survey) allMissing() bool { return s.shapes == [shapeCount]int{} }

// looksNumeric reports whether at least half of the column's values are numbers, faulty cells aside.
func (s *survey) looksNumeric() bool {
	return !s.verbatim && s.numberCells() >= s.shapes[notNumber]
}

// decimalEvidence is what a whole table shows about its decimal mark.
type decimalEvidence struct {
	// stated is the mark in the options, or 0.
	stated, delimiter byte
	// point and comma say that some numeric column favours that mark.
	point, comma bool
}

// gatherEvidence reads the evidence from the finished surveys of a table.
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
	// Reading a mark as a thousands separator multiplies by 1000, so it needs
	// support from the table and nothing against it.
	pointSafe := s.shapes[commaOrThousands] == 0 || (e.point && !e.comma)
	commaSafe := s.shapes[pointOrThousands] == 0 || (e.comma && !e.point && e.delimiter != ',')

	point, comma := s.shapes[pointOnly], s.shapes[commaOnly]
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

// strays counts the values that are not numbers under a decimal mark.
func (s *survey) strays(mark byte) int {
	underNeither := s.shapes[notNumber] + s.shapes[faultyCell]
	if mark == ',' {
		return underNeither + s.shapes[pointOnly]
	}
	return underNeither + s.shapes[commaOnly]
}

// hasThousands reports whether, under a decimal mark, a cell such as 1,234 or 1.234 is a whole number.
func (s *survey) hasThousands(mark byte) bool {
	if mark == ',' {
		return s.shapes[pointOrThousands] > 0
	}
	return s.shapes[commaOrThousands] > 0
}

// decide ends the survey, and settles the column's kind and decimal mark. If the
// values kept on the way do not suit them, the column starts again empty, and
// [survey.needsFill] is true.
func (s *survey) decide(e decimalEvidence, origin *places) {
	mark, safe := s.decimalMark(e)
	kind, rightGuess := Text, guessText
	switch {
	case s.looksNumeric() && safe && s.strays(mark) == 0:
		kind, rightGuess = Numeric, guessNumbers
	case s.looksNumeric():
		kind = Mixed
	}

	if s.guess == noGuessYet {
		s.begin(rightGuess)
	}

	switch {
	case s.guess != rightGuess:
		s.guess, s.builder = guessAbandoned, newColumnBuilder(s.name, kind, s.rows)
	case kind == Numeric && s.hasThousands(mark):
		// The guess took the mark in 1,234 and 1.234 for a decimal one.
		s.guess = guessAbandoned
		s.builder.discardNumbers()
	}

	c := s.builder.column
	c.kind, c.decimal, c.places = kind, mark, origin
	if !safe {
		c.unreadable = fmt.Errorf("%s: %s in column %s is ambiguous, as its mark could be decimal or "+
			"separate thousands; state the decimal mark (ReadOptions.Decimal, --decimal)",
			origin.describe(s.doubtfulRow), say.Quote(s.doubtful), say.Quote(s.name))
	}
}

// typingNotes reports the readings that a user might not expect.
func typingNotes(surveys []*survey) []string {
	var notes, commas, thousands []string
	for _, s := range surveys {
		c := s.builder.finish()
		switch {
		case c.kind == Text && s.sawNA && allShortCodes(c.levels):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as missing; if it is a value, such as `+
				`a region, read the column as text (ReadOptions.Verbatim, --verbatim).`, say.Quote(c.name)))
		case c.kind == Text && !s.verbatim && slices.Contains(c.levels, "NA"):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as a value, `+
				`since it is not among the missing values given.`, say.Quote(c.name)))
		case c.kind == Numeric && s.hasThousands(c.decimal):
			thousands = append(thousands, c.name)
		case c.kind == Numeric && c.decimal == ',' && s.shapes[commaOnly]+s.shapes[commaOrThousands] > 0:
			commas = append(commas, c.name)
		}
	}

	if commas != nil {
		notes = append(notes, "Commas were read as decimal marks in "+say.List(commas)+".")
	}
	if thousands != nil {
		notes = append(notes, "Thousands separators were removed in "+say.List(thousands)+".")
	}
	return notes
}

// allShortCodes reports whether the levels are all like EU and APAC, so that NA could be one of them.
func allShortCodes(levels []string) bool {
	for _, level := range levels {
		short := len(level) >= 2 && len(level) <= 5
		if !short || level != strings.ToUpper(level) || level == "TRUE" || level == "YES" {
			return false
		}
	}
	return true
}
