package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// numberCells counts the cells that are numbers under some decimal mark.
func (s *Survey) numberCells() int {
	n := 0
	for _, count := range s.Shapes[decimal.EitherMark:] {
		n += count
	}
	return n
}

// allMissing reports whether the column has no value at all.
func (s *Survey) allMissing() bool { return s.Shapes == [decimal.ShapeCount]int{} }

// looksNumeric reports whether at least half of the column's values are numbers, faulty cells aside.
func (s *Survey) looksNumeric() bool {
	return !s.Verbatim && s.numberCells() >= s.Shapes[decimal.NotNumber]
}

// DecimalEvidence is what a whole table shows about its decimal mark.
type DecimalEvidence struct {
	// Stated is the mark in the options, or 0.
	Stated, delimiter byte
	// point and comma say that some numeric column favours that mark.
	point, comma bool
}

// GatherEvidence reads the evidence from the finished surveys of a table.
func GatherEvidence(surveys []*Survey, stated, delimiter byte) DecimalEvidence {
	e := DecimalEvidence{Stated: stated, delimiter: delimiter}
	for _, s := range surveys {
		if s.looksNumeric() {
			e.point = e.point || s.Shapes[decimal.PointOnly] > s.Shapes[decimal.CommaOnly]
			e.comma = e.comma || s.Shapes[decimal.CommaOnly] > s.Shapes[decimal.PointOnly]
		}
	}
	return e
}

// decimalMark chooses the column's mark, and says whether the choice is safe.
func (s *Survey) decimalMark(e DecimalEvidence) (mark byte, safe bool) {
	// Reading a mark as a thousands separator multiplies by 1000, so it needs
	// support from the table and nothing against it.
	pointSafe := s.Shapes[decimal.CommaOrThousands] == 0 || (e.point && !e.comma)
	commaSafe := s.Shapes[decimal.PointOrThousands] == 0 || (e.comma && !e.point && e.delimiter != ',')

	point, comma := s.Shapes[decimal.PointOnly], s.Shapes[decimal.CommaOnly]
	switch {
	case e.Stated != 0:
		return e.Stated, true
	case point > 0 && point >= comma:
		return '.', pointSafe
	case comma > 0, e.comma && !e.point:
		return ',', commaSafe
	}

	semicolonsAlone := e.delimiter == ';' && (!e.point || e.comma)
	return '.', pointSafe && (s.Shapes[decimal.PointOrThousands] == 0 || !semicolonsAlone)
}

// strays counts the values that are not numbers under a decimal mark.
func (s *Survey) strays(mark byte) int {
	underNeither := s.Shapes[decimal.NotNumber] + s.Shapes[decimal.FaultyCell]
	if mark == ',' {
		return underNeither + s.Shapes[decimal.PointOnly]
	}
	return underNeither + s.Shapes[decimal.CommaOnly]
}

// hasThousands reports whether, under a decimal mark, a cell such as 1,234 or 1.234 is a whole number.
func (s *Survey) hasThousands(mark byte) bool {
	if mark == ',' {
		return s.Shapes[decimal.PointOrThousands] > 0
	}
	return s.Shapes[decimal.CommaOrThousands] > 0
}

// Decide ends the survey, and settles the column's kind and decimal mark. If the
// values kept on the way do not suit them, the column starts again empty, and
// [survey.needsFill] is true.
func (s *Survey) Decide(e DecimalEvidence, origin *store.Places) {
	mark, safe := s.decimalMark(e)
	kind, rightGuess := store.Text, guessText
	switch {
	case s.looksNumeric() && safe && s.strays(mark) == 0:
		kind, rightGuess = store.Numeric, guessNumbers
	case s.looksNumeric():
		kind = store.Mixed
	}

	if s.guess == noGuessYet {
		s.begin(rightGuess)
	}

	switch {
	case s.guess != rightGuess:
		s.guess, s.Builder = guessAbandoned, store.NewBuilder(s.Name, kind, s.Rows)
	case kind == store.Numeric && s.hasThousands(mark):
		// The guess took the mark in 1,234 and 1.234 for a decimal one.
		s.guess = guessAbandoned
		s.Builder.DiscardNumbers()
	}

	c := s.Builder.Column
	c.Kind, c.Decimal, c.Places = kind, mark, origin
	if !safe {
		c.Unreadable = fmt.Errorf("%s: %s in column %s is ambiguous, as its mark could be decimal or "+
			"separate thousands; state the decimal mark (ReadOptions.Decimal, --decimal)",
			origin.Describe(s.doubtfulRow), say.Quote(s.doubtful), say.Quote(s.Name))
	}
}

// TypingNotes reports the readings that a user might not expect.
func TypingNotes(surveys []*Survey) []string {
	var notes, commas, thousands []string
	for _, s := range surveys {
		c := s.Builder.Finish()
		if note := s.lookalikes.note(c.Name); note != "" && c.Kind != store.Text {
			notes = append(notes, note)
		}

		switch {
		case c.Kind == store.Text && s.sawNA && allShortCodes(c.Texts):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as missing; if it is a value, such as `+
				`a region, read the column as text (ReadOptions.Verbatim, --verbatim).`, say.Quote(c.Name)))
		case c.Kind == store.Text && !s.Verbatim && slices.Contains(c.Texts, "NA"):
			notes = append(notes, fmt.Sprintf(`"NA" in column %s was read as a value, `+
				`since it is not among the missing values given.`, say.Quote(c.Name)))
		case c.Kind == store.Numeric && s.hasThousands(c.Decimal):
			thousands = append(thousands, c.Name)
		case c.Kind == store.Numeric && c.Decimal == ',' &&
			s.Shapes[decimal.CommaOnly]+s.Shapes[decimal.CommaOrThousands] > 0:
			commas = append(commas, c.Name)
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
