package xlsx

import (
	"bytes"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// A sheetColumn turns the cells of one column of a sheet into a typed column. Its
// survey types the cells that are text as it would a text file's. Stored numbers
// go past it, since they have one reading whatever the decimal mark.
type sheetColumn struct {
	survey *ingest.Survey
	// formats is nil unless some number is shown as a percent, a date or a time.
	formats *formatTally

	// faults has the rows up to the last that is faulty. days has every row of a column of dates that is held as text.
	faults []store.CellFault
	days   []float64
}

// A reading is what a cell is taken for.
type reading struct {
	// text is empty if the cell is missing.
	text []byte
	// stored says that x is the value. Otherwise the text has yet to be typed.
	stored bool
	x      float64
	fault  store.CellFault
}

func newSheetColumn(o ingest.Options, name string, formatted, from1904 bool) *sheetColumn {
	c := &sheetColumn{survey: o.NewSurvey(name, 0)}
	c.survey.AbandonGuess()
	if formatted && !c.survey.Verbatim {
		c.formats = newFormatTally(o, from1904)
	}
	return c
}

// readPlainly reads a cell without regard to the formats of the others.
func (c *sheetColumn) readPlainly(cell Cell) reading {
	if cell.Kind < Number {
		return reading{text: cell.Text}
	}

	x, _ := decimal.ParseWith(cell.Text, '.')
	missing := c.survey.Missing
	if len(missing.Tokens) > 0 {
		// The user may have listed the value as it is stored, or as it is shown.
		shown := c.formats != nil && missing.MatchesOwn(c.formats.show(cell, x))
		if shown || slices.Contains(missing.Numeric, x) || missing.MatchesOwn(cell.Text) {
			return reading{stored: true, x: math.NaN()}
		}
	}
	return reading{text: cell.Text, stored: true, x: x}
}

// withBlank is a cell, or what an empty one stands for.
func (c *sheetColumn) withBlank(cell Cell) Cell {
	if len(cell.Text) == 0 {
		return Cell{Text: c.survey.Blank}
	}
	return cell
}

// hasFormat reports whether a reading is a value, in a column whose formats matter.
func (c *sheetColumn) hasFormat(r reading) bool {
	return c.formats != nil && !c.survey.Missing.Matches(r.text) && !decimal.IsErrorValue(r.text)
}

// tallyFormat takes the next cell of the first reading.
func (c *sheetColumn) tallyFormat(cell Cell) {
	if c.formats == nil {
		return
	}

	cell = c.withBlank(cell)
	if r := c.readPlainly(cell); c.hasFormat(r) {
		c.formats.add(cell, r.x)
	}
}

func (c *sheetColumn) chooseFormat() {
	if c.formats != nil {
		c.formats.choose()
	}
}

// read reads a cell once the column's format is chosen.
func (c *sheetColumn) read(cell Cell) reading {
	cell = c.withBlank(cell)
	r := c.readPlainly(cell)
	if c.hasFormat(r) {
		return c.formats.read(cell, r)
	}
	return r
}

// observe takes the next cell of the second reading, which counts their shapes.
func (c *sheetColumn) observe(cell Cell) {
	s := c.survey
	switch r := c.read(cell); {
	case r.fault != store.NoFault:
		s.Shapes[decimal.FaultyCell]++
	case !r.stored:
		s.Observe(r.text)
		return
	case len(r.text) > 0:
		s.Shapes[decimal.StoredNumber]++
	}
	s.Rows++
}

// decide settles the column's kind, and the decimal mark of the cells that are text.
func (c *sheetColumn) decide(e ingest.DecimalEvidence, origin *store.Places) {
	// A stated mark may have been meant for another file, so it yields to a column that has only the other.
	shapes := c.survey.Shapes
	points := shapes[decimal.PointOnly] + shapes[decimal.PointOrThousands]
	commas := shapes[decimal.CommaOnly] + shapes[decimal.CommaOrThousands]
	switch {
	case points+commas == 0, e.Stated == ',' && commas == 0 && shapes[decimal.PointOnly] > 0:
		e.Stated = '.'
	case e.Stated == '.' && points == 0 && shapes[decimal.CommaOnly] > 0:
		e.Stated = ','
	}
	c.survey.Decide(e, origin)
}

// fill takes the next cell of the last reading.
func (c *sheetColumn) fill(cell Cell) {
	r, b := c.read(cell), c.survey.Builder
	switch {
	case b.Column.Kind == store.Numeric:
	case c.holdsDates():
		c.fillDate(&r)
	case r.stored && len(r.text) > 0:
		r.text = shortest(cell, r.x)
	}

	switch {
	case r.fault != store.NoFault:
		c.faults = append(ingest.Padded(c.faults, b.Column.Len()), r.fault)
		b.AddText(r.text)
	case !r.stored:
		c.survey.Fill(r.text)
	case b.Column.Kind == store.Numeric && decimal.NeedsSpelling(r.text) && !c.holdsDates():
		b.AddSpelled(r.x, string(r.text))
	case b.Column.Kind == store.Numeric:
		b.AddNumber(r.x)
	case b.Column.Decimal == ',':
		b.AddText(bytes.ReplaceAll(r.text, []byte("."), []byte(",")))
	default:
		b.AddText(r.text)
	}
}

func (c *sheetColumn) holdsDates() bool { return c.formats != nil && c.formats.scale.HasDate() }

// fillDate keeps a row's date, and writes it out, in a column that also has cells which are none.
func (c *sheetColumn) fillDate(r *reading) {
	days := math.NaN()
	if r.stored && r.fault == store.NoFault && len(r.text) > 0 {
		days, r.text = c.formats.scale.Days(r.x), showOn(c.formats.scale, r.x)
	}
	c.days = append(c.days, days)
}

// finish gives the column what its formats showed.
func (c *sheetColumn) finish() {
	column := c.survey.Builder.Column
	if c.faults != nil {
		column.Faults = ingest.Padded(c.faults, column.Len())
	}

	if c.formats == nil {
		return
	}

	column.Writing = c.formats.writing
	switch {
	case column.Kind == store.Numeric:
		column.Scale = c.formats.scale
	case c.holdsDates():
		column.Kind, column.Serials = store.Mixed, c.formats.scale
		column.Written = &store.WrittenDates{Part: c.formats.scale.Part, Days: c.days}
	}
}

// showOn writes a serial number in ISO 8601, or as it is if it can be no date.
func showOn(scale calendar.Scale, x float64) []byte {
	if text := scale.Text(x); text != "" {
		return []byte(text)
	}
	return strconv.AppendFloat(nil, x, 'g', -1, 64)
}
