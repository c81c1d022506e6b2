package sav

import (
	"bytes"
	"fmt"
	"math"
	"time"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Read reads an SPSS data set. The file need not state its number of rows, so they are counted first.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	rows := 0
	d, err := scan(open, func(d *dictionary, _ []byte) error {
		rows++
		return ingest.CheckSize(rows, len(d.variables))
	})
	if err != nil {
		return nil, nil, err
	}

	table, err := o.NewTypedTable(name, rows, len(d.variables))
	if err != nil {
		return nil, nil, err
	}
	if table.Stated == nil {
		table.Stated = ingest.RecordedEncoding(d.encoding)
	}

	f := &filler{dictionary: d, table: table}
	for _, v := range d.variables {
		f.addColumn(v)
	}
	if _, err := scan(open, f.addRow); err != nil {
		return nil, nil, err
	}

	columns, notes, err := table.Finish()
	return columns, append(f.notes(), notes...), err
}

// A filler feeds the rows of a data set to the column builders.
type filler struct {
	*dictionary
	table   *ingest.TypedTable
	columns []*column

	// joined is room for the parts of a string.
	joined []byte
}

type column struct {
	*variable
	builder *store.Builder
	missing ingest.UserMissing
}

// text gives a stored string as UTF-8, without padding.
func (f *filler) text(stored []byte) []byte { return f.table.Decode(bytes.Trim(stored, " \x00")) }

func (f *filler) textOf(stored string) string { return string(f.text([]byte(stored))) }

// number gives a slot as it is stored, with NaN for SPSS's own missing value.
func (f *filler) number(slot []byte) float64 {
	if x := math.Float64frombits(f.order.Uint64(slot)); x != f.systemMissing {
		return x
	}
	return math.NaN()
}

func (f *filler) addColumn(v *variable) {
	c := &column{variable: v}
	f.columns = append(f.columns, c)
	if v.width > 0 {
		c.builder = f.table.AddColumn(f.textOf(v.name), f.textOf(v.label), store.Text)
	} else {
		c.builder = f.table.AddColumn(f.textOf(v.name), f.textOf(v.label), store.Numeric)
		c.builder.Column.Scale = scaleOf(v.format)
	}

	for i, value := range v.missing {
		switch {
		case v.width > 0:
			c.missing.Texts = append(c.missing.Texts, f.textOf(value))
		case v.hasRange && i < 2:
			// The lowest number, which ends an open range, may be the missing value too.
			c.missing.Range = append(c.missing.Range, c.onScale(math.Float64frombits(f.order.Uint64([]byte(value)))))
		default:
			c.missing.Numbers = append(c.missing.Numbers, c.onScale(f.number([]byte(value))))
		}
	}

	for _, set := range v.labels {
		for _, l := range set {
			if v.width > 0 {
				c.missing.LabelText(c.builder.Column, f.textOf(l.value), f.textOf(l.label))
			} else if c.builder.Column.Scale.Part == "" {
				c.missing.LabelNumber(c.builder.Column, f.number([]byte(l.value)), f.textOf(l.label))
			}
		}
	}
}

// addRow adds each field of a row to its column.
func (f *filler) addRow(d *dictionary, row []byte) error {
	if len(d.bySlot) != len(f.bySlot) {
		return ingest.ErrFileChanged
	}

	for _, c := range f.columns {
		if c.width == 0 {
			c.missing.AddNumber(c.builder, c.onScale(f.number(row[c.parts[0].start:])))
			continue
		}

		f.joined = f.joined[:0]
		for _, p := range c.parts {
			f.joined = append(f.joined, row[p.start:p.end]...)
		}
		c.missing.AddText(c.builder, f.text(f.joined[:min(len(f.joined), c.width)]))
	}
	return nil
}

// notes says what was read as missing, and whether SPSS would weight the rows.
func (f *filler) notes() (notes []string) {
	for _, c := range f.columns {
		if c.variable == f.weight {
			notes = append(notes, fmt.Sprintf("SPSS weights the rows by column %s, but here each row is one patient. "+
				"If a row stands for several, repeat it so many times first.", say.Quote(c.builder.Column.Name)))
		}
		notes = append(notes, c.missing.Notes(c.builder.Column)...)
	}
	return notes
}

// scaleOf is the scale that the kind of a display format gives a variable.
func scaleOf(format int) calendar.Scale {
	switch format {
	case 20, 23, 24, 28, 29, 30, 38, 39: // DATE, ADATE, JDATE, MOYR, QYR, WKYR, EDATE and SDATE
		return calendar.SASDate
	case 22, 41: // DATETIME and YMDHMS
		return calendar.SASDateTime
	case 21, 25, 40: // TIME, DTIME and MTIME
		return calendar.SASClock
	}
	return calendar.Scale{}
}

// epoch is the day from which SPSS counts the seconds of a date.
var epoch = calendar.DayOf(1582, time.October, 14)

// onScale puts a stored number on the column's scale.
func (c *column) onScale(x float64) float64 {
	const secondsInDay = 24 * 60 * 60

	scale := c.builder.Column.Scale
	if !scale.HasDate() {
		return x
	}
	return (x + (epoch-scale.Epoch)*secondsInDay) / (secondsInDay / scale.PerDay)
}
