package ingest

import (
	"math"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// A Survey turns the cells of one column, which are text, into a typed column.
//
// A column's type and decimal mark depend on all its cells, and on the other
// columns, yet no file is held in memory as text. So the survey counts the shapes
// of the cells as they pass, and meanwhile keeps their values on a guess: as
// numbers if the first value is one, and otherwise as text. At the end
// [survey.decide] settles the type from the counts alone. The guess is nearly always
// right. Where it is not, the cells are read a second time and given to [survey.fill].
type Survey struct {
	Name     string
	Verbatim bool
	Missing  *missingRule
	// Blank is what an empty cell stands for, or nil.
	Blank []byte

	// Rows counts the cells seen, and shapes those that are not missing.
	Rows   int
	Shapes [decimal.ShapeCount]int
	sawNA  bool
	// doubtful is the first cell that has two readings, and doubtfulRow its row.
	doubtful    string
	doubtfulRow int
	lookalikes  lookalikes

	guess guess
	// expectedRows is the number of rows to take memory for, once there is a value to keep.
	expectedRows int
	Builder      *store.Builder
	// levelShapes holds the shape of each level of a column kept as text, so that it is worked out once.
	levelShapes []decimal.Shape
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

// NewSurvey starts the survey of a column.
func (o Options) NewSurvey(name string, expectedRows int) *Survey {
	return &Survey{
		Name:         name,
		Verbatim:     o.isVerbatim(name),
		Missing:      o.missingRuleFor(name),
		Blank:        o.blankFor(name),
		lookalikes:   lookalikes{},
		expectedRows: expectedRows,
	}
}

// Observe takes the column's next cell, trimmed.
func (s *Survey) Observe(cell []byte) {
	if len(cell) == 0 {
		cell = s.Blank
	}

	if s.guess == guessText {
		s.observeText(cell)
		s.Rows++
		return
	}

	number, isPlain := decimal.Parse(cell)
	switch {
	case (!isPlain || s.Missing.mayMatch(number)) && s.Missing.Matches(cell):
		s.observeMissing(cell)
	case isPlain:
		s.lookalikes.add(s.Rows, cell)
		s.observeValue(cell, decimal.ShapeOfPlain(cell, number), number.Value)
	default:
		shape := decimal.ShapeOf(cell)
		s.observeValue(cell, shape, decimal.LikelyValue(cell, shape))
	}
	s.Rows++
}

// observeValue takes a cell that is not missing. If it is a number, x is its likely value.
func (s *Survey) observeValue(cell []byte, shape decimal.Shape, x float64) {
	if s.guess == noGuessYet {
		if s.Verbatim || !shape.IsNumber() {
			s.begin(guessText)
			s.observeText(cell)
			return
		}
		s.begin(guessNumbers)
	}

	s.count(cell, shape)
	switch {
	case s.guess == guessAbandoned:
	case !shape.IsNumber():
		// The earlier cells are now wanted as text, which their values cannot give back.
		s.AbandonGuess()
	case shape == decimal.EitherMark && decimal.NeedsSpelling(cell):
		s.Builder.AddSpelled(x, string(cell))
	default:
		s.Builder.AddNumber(x)
	}
}

// observeText takes any cell of a column that is being kept as text.
func (s *Survey) observeText(cell []byte) {
	code, known := s.Builder.Levels.Find(cell)
	if !known && s.Missing.Matches(cell) {
		s.observeMissing(cell)
		return
	}

	if !known {
		code = s.Builder.Levels.Add(cell)
		s.levelShapes = append(s.levelShapes, decimal.ShapeOf(cell))
	}
	s.count(cell, s.levelShapes[code])
	s.Builder.AddCode(code)
}

// observeMissing takes a missing cell.
func (s *Survey) observeMissing(cell []byte) {
	if string(cell) == "NA" {
		s.sawNA = true
	}

	// A code such as .A belongs to numbers, and has to be kept.
	if s.guess == noGuessYet && isSpecialMissing(cell) {
		s.begin(guessNumbers)
	}
	if s.Builder != nil {
		s.keepMissing(cell)
	}
}

// keepMissing adds a missing cell to the column, with its code if it is a special missing number.
func (s *Survey) keepMissing(cell []byte) {
	if s.Builder.Column.Kind == store.Numeric && isSpecialMissing(cell) {
		s.Builder.AddSpelled(math.NaN(), strings.ToUpper(string(cell)))
	} else {
		s.Builder.AddMissing()
	}
}

// count records the shape of a cell that is not missing.
func (s *Survey) count(cell []byte, shape decimal.Shape) {
	s.Shapes[shape]++
	if shape.HasTwoReadings() && s.doubtful == "" {
		s.doubtful, s.doubtfulRow = string(cell), s.Rows
	}
}

// begin starts keeping values. Every cell so far was missing.
func (s *Survey) begin(g guess) {
	kind := store.Numeric
	if g == guessText {
		kind = store.Text
	}

	s.guess, s.Builder = g, store.NewBuilder(s.Name, kind, s.expectedRows)
	for range s.Rows {
		s.Builder.AddMissing()
	}
}

// AbandonGuess lets go of the values kept so far. The survey goes on counting.
func (s *Survey) AbandonGuess() {
	s.guess, s.Builder, s.levelShapes = guessAbandoned, nil, nil
}

// NeedsFill reports, after [survey.decide], whether the column needs a second reading.
func (s *Survey) NeedsFill() bool { return s.guess == guessAbandoned }

// Fill takes the next cell of the second reading, when the type and the decimal mark are known.
func (s *Survey) Fill(cell []byte) {
	if len(cell) == 0 {
		cell = s.Blank
	}

	c := s.Builder.Column
	if s.Missing.Matches(cell) {
		s.keepMissing(cell)
		return
	}
	if c.Kind != store.Numeric {
		s.Builder.AddText(cell)
		return
	}

	x, _ := decimal.ParseWith(cell, c.Decimal)
	if decimal.NeedsSpelling(cell) {
		s.Builder.AddSpelled(x, string(cell))
	} else {
		s.Builder.AddNumber(x)
	}
}
