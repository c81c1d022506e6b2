package frame

import (
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
)

// A survey turns the cells of one column, which are text, into a typed column.
//
// A column's type and decimal mark depend on all its cells, and on the other
// columns, yet no file is held in memory as text. So the survey counts the shapes
// of the cells as they pass, and meanwhile keeps their values on a guess: as
// numbers if the first value is one, and otherwise as text. At the end
// [survey.decide] settles the type from the counts alone. The guess is nearly always
// right. Where it is not, the cells are read a second time and given to [survey.fill].
type survey struct {
	name     string
	verbatim bool
	missing  *missingRule
	// blank is what an empty cell stands for, or nil.
	blank []byte

	// rows counts the cells seen, and shapes those that are not missing.
	rows   int
	shapes [shapeCount]int
	sawNA  bool
	// doubtful is the first cell that has two readings, and doubtfulRow its row.
	doubtful    string
	doubtfulRow int

	guess guess
	// expectedRows is the number of rows to take memory for, once there is a value to keep.
	expectedRows int
	builder      *columnBuilder
	// levelShapes holds the shape of each level of a column kept as text, so that it is worked out once.
	levelShapes []numberShape
}

// A guess says how a survey is keeping its column's values.
type guess uint8

const (
	// noGuessYet lasts while every cell is missing.
	noGuessYet guess = iota
	guessNumbers
	guessText
	// guessAbandoned keeps nothing, and leaves the column to a second reading.
	guessAbandoned
)

// newSurvey starts the survey of a column.
func (o ReadOptions) newSurvey(name string, expectedRows int) *survey {
	return &survey{
		name:         name,
		verbatim:     o.isVerbatim(name),
		missing:      o.missingRuleFor(name),
		blank:        o.blankFor(name),
		expectedRows: expectedRows,
	}
}

// observe takes the column's next cell, trimmed.
func (s *survey) observe(cell []byte) {
	if len(cell) == 0 {
		cell = s.blank
	}

	if s.guess == guessText {
		s.observeText(cell)
		s.rows++
		return
	}

	number, isPlain := decimal.Parse(cell)
	switch {
	case (!isPlain || s.missing.mayMatch(number)) && s.missing.matches(cell):
		s.observeMissing(cell)
	case isPlain:
		s.observeValue(cell, shapeOfPlain(cell, number), number.Value)
	default:
		shape := shapeOf(cell)
		s.observeValue(cell, shape, likelyValue(cell, shape))
	}
	s.rows++
}

// observeValue takes a cell that is not missing. If it is a number, x is its likely value.
func (s *survey) observeValue(cell []byte, shape numberShape, x float64) {
	if s.guess == noGuessYet {
		if s.verbatim || !shape.isNumber() {
			s.begin(guessText)
			s.observeText(cell)
			return
		}
		s.begin(guessNumbers)
	}

	s.count(cell, shape)
	switch {
	case s.guess == guessAbandoned:
	case !shape.isNumber():
		// The earlier cells are now wanted as text, which their values cannot give back.
		s.abandonGuess()
	case shape == eitherMark && needsSpelling(cell):
		s.builder.addSpelled(x, string(cell))
	default:
		s.builder.addNumber(x)
	}
}

// observeText takes any cell of a column that is being kept as text.
func (s *survey) observeText(cell []byte) {
	code, known := s.builder.levels.find(cell)
	if !known && s.missing.matches(cell) {
		s.observeMissing(cell)
		return
	}

	if !known {
		code = s.builder.levels.add(cell)
		s.levelShapes = append(s.levelShapes, shapeOf(cell))
	}
	s.count(cell, s.levelShapes[code])
	s.builder.addCode(code)
}

// observeMissing takes a missing cell.
func (s *survey) observeMissing(cell []byte) {
	if string(cell) == "NA" {
		s.sawNA = true
	}

	// A code such as .A belongs to numbers, and has to be kept.
	if s.guess == noGuessYet && isSpecialMissing(cell) {
		s.begin(guessNumbers)
	}
	if s.builder != nil {
		s.keepMissing(cell)
	}
}

// keepMissing adds a missing cell to the column, with its code if it is a special missing number.
func (s *survey) keepMissing(cell []byte) {
	if s.builder.column.kind == Numeric && isSpecialMissing(cell) {
		s.builder.addSpelled(math.NaN(), strings.ToUpper(string(cell)))
	} else {
		s.builder.addMissing()
	}
}

// count records the shape of a cell that is not missing.
func (s *survey) count(cell []byte, shape numberShape) {
	s.shapes[shape]++
	if shape.hasTwoReadings() && s.doubtful == "" {
		s.doubtful, s.doubtfulRow = string(cell), s.rows
	}
}

// begin starts keeping values. Every cell so far was missing.
func (s *survey) begin(g guess) {
	kind := Numeric
	if g == guessText {
		kind = Text
	}

	s.guess, s.builder = g, newColumnBuilder(s.name, kind, s.expectedRows)
	for range s.rows {
		s.builder.addMissing()
	}
}

// abandonGuess lets go of the values kept so far. The survey goes on counting.
func (s *survey) abandonGuess() {
	s.guess, s.builder, s.levelShapes = guessAbandoned, nil, nil
}

// needsFill reports, after [survey.decide], whether the column needs a second reading.
func (s *survey) needsFill() bool { return s.guess == guessAbandoned }

// fill takes the next cell of the second reading, when the type and the decimal mark are known.
func (s *survey) fill(cell []byte) {
	if len(cell) == 0 {
		cell = s.blank
	}

	c := s.builder.column
	if s.missing.matches(cell) {
		s.keepMissing(cell)
		return
	}
	if c.kind != Numeric {
		s.builder.addText(cell)
		return
	}

	x, _ := parseNumber(cell, c.decimal)
	if needsSpelling(cell) {
		s.builder.addSpelled(x, string(cell))
	} else {
		s.builder.addNumber(x)
	}
}
