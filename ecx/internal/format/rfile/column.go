package rfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
	_ "time/tzdata" // so that time zones are known on any computer
	"unicode"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// plainClasses are those that leave the meaning of a vector's numbers as it is.
var plainClasses = []string{
	"numeric", "double", "integer", "AsIs", "matrix", "array", "table", "ts", "mts", "Surv",
	"labelled", "labelled_spss", "haven_labelled", "haven_labelled_spss", "vctrs_vctr", "avector",
}

// add gives a column to the table, by what its class says that it means.
func (f *filler) add(c column) error {
	// SPSS allows three such values, and haven any number.
	const mostMissing = 1000

	v := c.vector
	f.labels += valueLabels(v).len()
	if err := ingest.CheckLabels(f.labels); err != nil {
		return err
	}
	if v.attribute("na_values").len() > mostMissing {
		return fmt.Errorf("column %s has more than %d user-missing values; in R: make them NA with haven::zap_missing",
			say.Quote(c.name), mostMissing)
	}

	switch {
	case v.is(stringKind):
		f.addTexts(c)
	case v.inherits("factor"):
		return f.addFactor(c)
	case v.is(logicalKind):
		f.addLogicals(c)
	case v.inherits("integer64") && v.is(realKind):
		f.addLongIntegers(c)
	case v.inherits("Date"):
		f.addTimes(c, calendar.SASDate, func(days float64) float64 { return days + calendar.SASDate.Number(0) })
	case v.inherits("POSIXct"):
		f.addMoments(c)
	case v.inherits("hms"), v.inherits("ITime"):
		f.addTimes(c, calendar.SASClock, func(seconds float64) float64 { return seconds })
		f.note("Column %s holds times, which count as seconds.", say.Quote(c.name))
	default:
		f.addNumbers(c)
		f.noteClass(c)
	}
	return nil
}

// durationUnit is that of a difftime or of package lubridate's Duration, and otherwise "".
func (f *filler) durationUnit(v *object) calendar.Unit {
	switch {
	case v.inherits("difftime"):
		return calendar.UnitNamed(f.textAt(v.attribute("units"), 0))
	case v.inherits("Duration"):
		return calendar.Seconds
	}
	return ""
}

// noteClass says what numbers count, if their class makes them more than numbers.
func (f *filler) noteClass(c column) {
	classes := slices.DeleteFunc(c.vector.classes(), func(class string) bool {
		return slices.Contains(plainClasses, class)
	})

	switch {
	case f.durationUnit(c.vector) != "":
	case c.vector.inherits("impute"):
		f.note("Column %s has %s that Hmisc imputed, which were read as if observed.",
			say.Quote(c.name), say.Count(c.vector.attribute("imputed").len(), "value"))
	case len(classes) > 0:
		f.note("Column %s is of class %s, and was read as the numbers that R stores, which may not be those "+
			"that it prints.", say.Quote(c.name), say.Quote(classes[0]))
	}
}

func (f *filler) addTexts(c column) {
	b, missing := f.table.AddColumn(c.name, c.label, store.Text), f.userMissing(c.vector)
	for row := range f.rows {
		missing.AddText(b, f.decode(c.vector.text(c.start+row)))
	}

	if codes := valueLabels(c.vector); codes.is(stringKind) {
		for i := range codes.length {
			missing.LabelText(b.Column, f.textAt(codes, i), f.textAt(codes.attribute("names"), i))
		}
	}
	f.notes = append(f.notes, missing.Notes(b.Column)...)
}

func (f *filler) addNumbers(c column) {
	b, missing := f.table.AddColumn(c.name, c.label, store.Numeric), f.userMissing(c.vector)
	b.Column.Unit = f.durationUnit(c.vector)
	for row := range f.rows {
		if x := c.vector.number(c.start + row); math.IsNaN(x) {
			f.addMissing(b, x)
		} else {
			missing.AddNumber(b, x)
		}
	}

	codes := valueLabels(c.vector)
	for i := range codes.len() {
		label := f.textAt(codes.attribute("names"), i)
		if codes.isNumeric() {
			missing.LabelNumber(b.Column, codes.number(i), label)
		} else if code, err := strconv.ParseFloat(f.textAt(codes, i), 64); err == nil {
			missing.LabelNumber(b.Column, code, label)
		}
	}
	f.notes = append(f.notes, missing.Notes(b.Column)...)
}

// valueLabels is a vector of codes whose names are their labels, as package haven or foreign keeps it.
func valueLabels(v *object) *object {
	return cmp.Or(v.attribute("labels"), v.attribute("value.labels"))
}

// addMissing adds an NA or a NaN. Package haven tags an NA with a letter in its fifth byte.
func (f *filler) addMissing(b *store.Builder, na float64) {
	tag := unicode.ToUpper(rune(byte(math.Float64bits(na) >> 32)))
	if tag != '_' && (tag < 'A' || tag > 'Z') {
		b.AddMissing()
		return
	}

	b.AddSpelled(math.NaN(), "."+string(tag))
	f.tagged++
}

// userMissing gives the values that haven keeps as missing for SPSS.
func (f *filler) userMissing(v *object) *ingest.UserMissing {
	missing := &ingest.UserMissing{}
	values := v.attribute("na_values")
	for i := range values.len() {
		if values.isNumeric() {
			missing.Numbers = append(missing.Numbers, values.number(i))
		} else {
			missing.Texts = append(missing.Texts, f.textAt(values, i))
		}
	}

	if ends := v.attribute("na_range"); ends.isNumeric() && ends.length == 2 {
		missing.Range = []float64{ends.number(0), ends.number(1)}
	}
	return missing
}

// addFactor adds the texts of a factor's levels. Its codes mean nothing, and are not kept.
func (f *filler) addFactor(c column) error {
	b, levels := f.table.AddFactor(c.name, c.label), c.vector.attribute("levels")

	known := map[float64]int32{}
	for row := range f.rows {
		code := c.vector.number(c.start + row)
		switch level, isKnown := known[code]; {
		case isKnown:
			b.AddCode(level)
		case math.IsNaN(code):
			b.AddMissing()
		case !levels.is(stringKind) || code < 1 || code > float64(levels.length):
			return fmt.Errorf("row %d of the factor %s has code %v, for which it has no level; "+
				"in R: make the factor again, and save it", row+1, say.Quote(c.name), code)
		default:
			b.AddText(f.decode(levels.text(int(code) - 1)))
			known[code] = b.Column.Codes[row]
		}
	}
	return nil
}

func (f *filler) addLogicals(c column) {
	b := f.table.AddColumn(c.name, c.label, store.Text)
	for row := range f.rows {
		switch x := c.vector.number(c.start + row); {
		case math.IsNaN(x):
			b.AddMissing()
		case x == 0:
			b.AddText([]byte("FALSE"))
		default:
			b.AddText([]byte("TRUE"))
		}
	}
}

// addLongIntegers adds those of package bit64, which keeps each in the bits of a real.
func (f *filler) addLongIntegers(c column) {
	const exactBelow = 1 << 53

	b := f.table.AddColumn(c.name, c.label, store.Numeric)
	for row := range f.rows {
		switch n := int64(math.Float64bits(c.vector.number(c.start + row))); {
		case n == math.MinInt64:
			b.AddMissing()
		case -exactBelow < n && n < exactBelow:
			b.AddNumber(float64(n))
		default:
			b.AddSpelled(float64(n), strconv.FormatInt(n, 10))
		}
	}
}

// addTimes adds dates or times, which convert puts on the scale.
func (f *filler) addTimes(c column, scale calendar.Scale, convert func(float64) float64) {
	b := f.table.AddColumn(c.name, c.label, store.Numeric)
	b.Column.Scale = scale
	for row := range f.rows {
		if x := c.vector.number(c.start + row); math.IsNaN(x) {
			f.addMissing(b, x)
		} else {
			b.AddNumber(convert(x))
		}
	}
}

// addMoments adds a POSIXct as R prints it: by the clock of its time zone.
func (f *filler) addMoments(c column) {
	const farthest = 1e13 // seconds: some 300,000 years

	name := f.textAt(c.vector.attribute("tzone"), 0)
	zone, err := time.LoadLocation(name)
	switch {
	case name == "":
		zone = time.Local
		f.note("Column %s records no time zone, so it was read by this computer's clock, as R prints it. "+
			"Its dates may differ elsewhere, unless you set its attribute tzone in R.", say.Quote(c.name))
	case err != nil:
		zone = time.UTC
		f.note("The time zone %s of column %s is not known, so it was read in UTC.", say.Quote(name), say.Quote(c.name))
	case name != "UTC" && name != "GMT":
		f.note("Column %s was read by the clock of its time zone, %s.", say.Quote(c.name), name)
	}

	start := calendar.SASDateTime.Number(0)
	f.addTimes(c, calendar.SASDateTime, func(seconds float64) float64 {
		if math.Abs(seconds) > farthest {
			return seconds
		}

		_, offset := time.Unix(int64(math.Floor(seconds)), 0).In(zone).Zone()
		return seconds + float64(offset) + start
	})
}
