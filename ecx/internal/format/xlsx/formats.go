package xlsx

import (
	"bytes"
	"cmp"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A formatTally finds what a column holds, when some of its numbers are shown as
// percents, dates or times. Most cells decide, and those of another kind are faulty.
type formatTally struct {
	dateOrder string
	century   int
	from1904  bool
	// writing is what was settled in reading the typed dates.
	writing calendar.Writing

	// These count the values. numbers leaves out the zeros, which are the same as a percent or a duration.
	numbers, zeros, percents, dates, clocks, words int
	// typedDates and typedClocks are those that were entered as text.
	typedDates, typedClocks int
	// dayFirst and monthFirst count the typed dates that can be read in that order alone.
	dayFirst, monthFirst int

	numberSpan, dateSpan ingest.Span
	hasTimeOfDay         bool
	// daysOfMonth has a bit for each that some stored date falls on.
	daysOfMonth uint32

	// chosen is Number, Percent, Date or Clock. The last two have a scale.
	chosen Kind
	scale  calendar.Scale
}

func newFormatTally(o ingest.Options, from1904 bool) *formatTally {
	return &formatTally{
		dateOrder: o.DateOrder, century: o.Century, from1904: from1904,
		numberSpan: ingest.EmptySpan, dateSpan: ingest.EmptySpan,
	}
}

// kindOf is a cell's kind by its value too, since a format may hide a time's date.
func kindOf(cell Cell, x float64) Kind {
	const longestDuration = 10_000 // days
	if cell.Kind == Clock && x > longestDuration {
		return Date
	}
	return cell.Kind
}

// show writes a stored number much as its format does.
func (f *formatTally) show(cell Cell, x float64) []byte {
	const digits = 15
	switch kindOf(cell, x) {
	case Percent:
		return append(strconv.AppendFloat(nil, 100*x, 'g', digits, 64), '%')
	case Date:
		return showOn(f.dateScale(x != math.Floor(x)), f.onScale(x))
	case Clock:
		return showOn(calendar.Excel(calendar.Clock, f.from1904), x)
	}
	return shortest(cell, x)
}

// leapDay is Excel's 29 February 1900, which never was.
const leapDay = 60

// onScale gives a stored date as [calendar.Excel] counts it, which is one more before the leapDay.
func (f *formatTally) onScale(x float64) float64 {
	if !f.from1904 && x >= 1 && x < leapDay {
		return x + 1
	}
	return x
}

// shortest writes a stored number as it was typed. Excel stores 1.1 as 1.1000000000000001, and 0.001 as 1E-3.
func shortest(cell Cell, x float64) []byte {
	if cell.Kind < Number || !bytes.ContainsAny(cell.Text, ".Ee") {
		return cell.Text
	}
	return []byte(say.Exact(x))
}

// dateScale is that of the workbook's dates. Their values say whether they have a time of day,
// since a format may hide one, and many writers show midnight after every date.
func (f *formatTally) dateScale(hasTimeOfDay bool) calendar.Scale {
	if hasTimeOfDay {
		return calendar.Excel(calendar.DateTime, f.from1904)
	}
	return calendar.Excel(calendar.Date, f.from1904)
}

// add counts a value. If it is stored as a number, that is x.
func (f *formatTally) add(cell Cell, x float64) {
	switch kindOf(cell, x) {
	case Percent:
		f.percents++
	case Clock:
		f.clocks++
	case Date:
		f.dates++
		f.dateSpan.Add(x)
		f.hasTimeOfDay = f.hasTimeOfDay || x != math.Floor(x)

		days := f.dateScale(false).Days(x)
		f.daysOfMonth |= 1 << time.Unix(int64(days)*24*60*60, 0).UTC().Day()
	case Number:
		f.addNumber(x)
	default:
		f.addText(cell.Text)
	}
}

func (f *formatTally) addNumber(x float64) {
	f.numberSpan.Add(x)
	if x == 0 {
		f.zeros++
	} else {
		f.numbers++
	}
}

func (f *formatTally) addText(text []byte) {
	if shape := decimal.ShapeOf(text); shape.IsNumber() {
		f.addNumber(decimal.LikelyValue(text, shape))
		return
	}

	full := calendar.WithCentury(string(text), cmp.Or(f.century, calendar.AnyCentury))
	_, dayPart, dayFirst := calendar.Parse(full, calendar.DayFirst)
	_, monthPart, monthFirst := calendar.Parse(full, calendar.MonthFirst)
	if f.dateOrder == "mdy" {
		_, monthPart, monthFirst = calendar.Parse(full, calendar.StatedMonthFirst)
	}
	_, isClock := parseClock(text)
	switch {
	case dayFirst || monthFirst:
		f.typedDates++
		f.hasTimeOfDay = f.hasTimeOfDay || dayPart == calendar.DateTime || monthPart == calendar.DateTime
	case isClock:
		f.typedClocks++
	default:
		f.words++
	}

	if dayFirst && !monthFirst {
		f.dayFirst++
	}
	if monthFirst && !dayFirst {
		f.monthFirst++
	}
}

// parseClock reads a time of day, such as 10:30, as a fraction of the day.
func parseClock(text []byte) (days float64, ok bool) {
	if !strings.Contains(string(text), ":") {
		return 0, false
	}
	days, _, ok = calendar.Parse("1970-01-01T"+string(text), calendar.DayFirst)
	return days, ok
}

// choose ends the tally.
func (f *formatTally) choose() {
	dates, clocks, plain := f.dates+f.typedDates, f.clocks+f.typedClocks, f.numbers+f.zeros

	// However many cells have lost their format, they are dates if they all lie among the dates.
	if f.isNearDates(f.numberSpan.Low) && f.isNearDates(f.numberSpan.High) {
		dates, plain = dates+plain, 0
	}

	f.chosen = Number
	switch {
	case f.dates > 0 && dates > plain+f.percents+clocks && dates >= f.words:
		f.chosen, f.scale = Date, f.dateScale(f.hasTimeOfDay)
	case f.clocks > 0 && clocks > f.numbers+f.percents && clocks >= f.words:
		f.chosen, f.scale = Clock, calendar.Excel(calendar.Clock, f.from1904)
	case f.percents > f.numbers:
		f.chosen = Percent
	}
}

// isNearDates reports whether a plain number could be one of the column's dates that has
// lost its format. A year, or a code such as 999, could not.
func (f *formatTally) isNearDates(x float64) bool {
	const tenYears, earliest = 3653, 10_000 // days; the second is in 1927
	return x >= max(earliest, f.dateSpan.Low-tenYears) && x <= f.dateSpan.High+tenYears
}

// looksSwapped reports whether the dates were imported in the wrong order. Excel then makes
// a wrong date of each entry whose day could be a month, and leaves all the others as text.
func (f *formatTally) looksSwapped() bool {
	const enoughDates, enoughDays, pastMonths = 8, 3, 1 << 13
	onlyTheRestAreText := f.typedDates > 0 && f.typedDates == max(f.dayFirst, f.monthFirst)
	return onlyTheRestAreText && f.daysOfMonth < pastMonths &&
		f.dates >= enoughDates && bits.OnesCount32(f.daysOfMonth) >= enoughDays
}

// read judges a value by what the column holds.
func (f *formatTally) read(cell Cell, plain reading) reading {
	kind, x := kindOf(cell, plain.x), plain.x
	if kind == Text {
		shape := decimal.ShapeOf(cell.Text)
		if !shape.IsNumber() {
			return f.readTyped(plain)
		}
		kind, x = Number, decimal.LikelyValue(cell.Text, shape)
	}

	isDate := kind == Date
	var fault store.CellFault
	switch {
	case f.chosen == Date && isDate && f.looksSwapped():
		fault = store.SwappedDate
	case f.chosen == Date && (isDate || f.isNearDates(x)):
		return reading{text: plain.text, stored: true, x: f.onScale(x)}
	case f.chosen == Date:
		fault = store.StrayAmongDates
	case kind == f.chosen, x == 0 && !isDate:
		return plain
	case isDate || kind == Clock:
		fault = store.StrayDate
	case f.chosen == Clock:
		fault = store.StrayAmongTimes
	case f.chosen == Percent:
		fault = store.StrayAmongPercents
	default:
		fault = store.StrayPercent
	}
	return reading{text: f.show(cell, x), fault: fault}
}

// readTyped gives the serial number of a date or a time that was typed as text. Other text stays as it is.
func (f *formatTally) readTyped(plain reading) reading {
	days, ok := 0.0, false
	switch f.chosen {
	case Clock:
		days, ok = parseClock(plain.text)
	case Date:
		full := calendar.WithCentury(string(plain.text), f.century)
		if f.order() == "" && calendar.IsAmbiguous(full) {
			return reading{text: plain.text, fault: store.AmbiguousDate}
		}

		order := f.order()
		if f.dateOrder == "" && !calendar.IsAmbiguous(full) {
			order = "" // only a stated order overrides the custom of 03.04.2020
		}
		if days, _, ok = calendar.ParseAs(full, order); ok {
			f.writing.Add(string(plain.text), full, days)
		}
	}

	if !ok {
		return plain
	}
	x := f.scale.Number(days)
	return reading{text: []byte(say.Exact(x)), stored: true, x: x}
}

// order is that of the typed dates, as stated or as they show it, or "".
func (f *formatTally) order() string {
	switch {
	case f.dateOrder != "":
		return f.dateOrder
	case f.dayFirst > 0 && f.monthFirst == 0:
		return "dmy"
	case f.monthFirst > 0 && f.dayFirst == 0:
		return "mdy"
	}
	return ""
}

// formatNotes reports the columns whose values are not as the sheet shows them.
func formatNotes(columns []*sheetColumn) []string {
	var notes, percents, mended []string
	for _, c := range columns {
		switch f := c.formats; {
		case f == nil, c.survey.Builder.Column.Kind != store.Numeric:
		case f.chosen == Percent:
			percents = append(percents, c.survey.Name)
		case f.chosen == Date && f.typedDates+f.numbers > 0:
			mended = append(mended, c.survey.Name)
		}
	}

	if percents != nil {
		notes = append(notes, "Percents were read as fractions, such as 0.075 for 7.5%, in "+say.List(percents)+".")
	}
	if mended != nil {
		notes = append(notes, "Cells that were typed as text or lack a date format were read as dates, "+
			"like the rest, in "+say.List(mended)+".")
	}
	return notes
}
