package frame

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A DataFrame is what [From] needs of a gota dataframe.DataFrame.
type DataFrame interface {
	Names() []string
	// Maps gives each row's cells as float64, int, string, bool, or nil for missing.
	Maps() []map[string]any
}

// From converts a gota data frame without rounding. String columns are typed as
// a file's would be, since gota leaves numbers as strings beside "." or "N/A".
func From(source DataFrame) (*Frame, error) { return ReadOptions{}.From(source) }

// From is [From] with the options that are about values and not about files.
func (o ReadOptions) From(source DataFrame) (*Frame, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if err := checkDataFrame(source); err != nil {
		return nil, err
	}

	keys, rows := source.Names(), source.Maps()
	columns := make([]*Column, len(keys))
	var untyped []stringColumn
	for j, key := range keys {
		c, hasStrings, err := convertColumn(key, rows)
		if err != nil {
			return nil, err
		}

		if hasStrings {
			untyped = append(untyped, stringColumn{position: j, name: c.name, cells: trimmedCells(c)})
			continue
		}
		if err := o.applyToTyped(c); err != nil {
			return nil, err
		}
		columns[j] = c
	}

	surveys := o.typeStrings(untyped)
	for k, s := range surveys {
		columns[untyped[k].position] = s.builder.finish()
	}
	f, err := o.finishFrame("", columns, typingNotes(surveys))
	if err != nil {
		return nil, err
	}
	return f, provenance.Data("a data frame, as Frame.WriteCSV writes it", f.WriteCSV)
}

// checkDataFrame refuses a failed data frame, with the cause that gota keeps in its Err field.
func checkDataFrame(source DataFrame) error {
	const failed = "the data frame has no columns, as after a failed load; check its Err field"

	value := reflect.Indirect(reflect.ValueOf(source))
	if !value.IsValid() {
		return errors.New(failed)
	}
	if len(source.Names()) > 0 {
		return nil
	}

	// The field is read by its name, since gota's Error method is not there on a frame passed by value.
	if value.Kind() == reflect.Struct {
		if field := value.FieldByName("Err"); field.IsValid() {
			if cause, isError := field.Interface().(error); isError {
				return fmt.Errorf("%s, which says: %w", failed, cause)
			}
		}
	}
	return errors.New(failed)
}

// A stringColumn is a column of a data frame that holds strings, and so has yet to be typed.
type stringColumn struct {
	position int
	name     string
	cells    [][]byte
}

// typeStrings types the columns together, as those of a file are, and returns their finished surveys.
func (o ReadOptions) typeStrings(columns []stringColumn) []*survey {
	surveys := make([]*survey, len(columns))
	for k, c := range columns {
		surveys[k] = o.newSurvey(c.name, len(c.cells))
		for _, cell := range c.cells {
			surveys[k].observe(cell)
		}
	}

	evidence := gatherEvidence(surveys, byte(o.Decimal), ',')
	for k, s := range surveys {
		s.decide(evidence, nil)
		if s.needsFill() {
			for _, cell := range columns[k].cells {
				s.fill(cell)
			}
		}
	}
	return surveys
}

// convertColumn copies one column out of the rows. If it has strings, only its name and texts are of use.
func convertColumn(key string, rows []map[string]any) (c *Column, hasStrings bool, err error) {
	name := cleanName(key)
	b := newColumnBuilder(name, Numeric, len(rows))
	origin := inferredType

	for i, row := range rows {
		switch v := row[key].(type) {
		case nil:
			b.addMissing()
		case float64:
			origin = floatType
			b.addNumber(v)
		case int:
			addInteger(b, v)
		case bool:
			origin = boolType
			b.addSpelled(0, strconv.FormatBool(v))
		case string:
			hasStrings = true
			if v == "" {
				b.addMissing()
			} else {
				b.addSpelled(0, v)
			}
		default:
			return nil, false, fmt.Errorf("row %d: column %s holds a %T; convert it to float64, int, string or bool",
				i+1, say.Quote(name), v)
		}
	}

	c = b.finish()
	if origin == boolType && !hasStrings {
		c = asText(c)
	}
	c.goType = origin
	return c, hasStrings, nil
}

// cleanName removes padding, and the byte-order mark and quotes that gota leaves on a file's first name.
func cleanName(key string) string {
	name, marked := strings.CutPrefix(strings.TrimSpace(key), utf8Mark)
	if marked {
		return strings.Trim(name, `"`)
	}
	return name
}

// addInteger adds an int, with its digits if a float64 may not hold them all.
func addInteger(b *columnBuilder, n int) {
	x := float64(n)
	if math.Abs(x) >= 1<<53 {
		b.addSpelled(x, strconv.Itoa(n))
	} else {
		b.addNumber(x)
	}
}

// asText makes a text column of the texts of c.
func asText(c *Column) *Column {
	b := newColumnBuilder(c.name, Text, c.Len())
	for i := range c.Len() {
		b.addText([]byte(c.Text(i)))
	}
	return b.finish()
}

// trimmedCells gives the texts of c as a file's cells would be.
func trimmedCells(c *Column) [][]byte {
	cells := make([][]byte, c.Len())
	for i := range cells {
		cells[i] = bytes.TrimSpace([]byte(c.Text(i)))
	}
	return cells
}

// Records returns the header and the rows at full precision, with "NaN" for
// missing, for gota:
//
//	dataframe.LoadRecords(f.Records(), dataframe.NaNValues([]string{"NaN"}))
//
// Without that option gota also takes the text "NA" for missing. It makes numbers
// of text such as "007" unless dataframe.WithTypes names the column as a string.
func (f *Frame) Records() [][]string {
	records := make([][]string, 1, f.Len()+1)
	records[0] = f.Names()

	for i := range f.Len() {
		cells := make([]string, len(f.columns))
		for j, c := range f.columns {
			cells[j] = c.gotaText(i)
		}
		records = append(records, cells)
	}
	return records
}

// gotaText writes a row's value so that gota gives it back its type.
func (c *Column) gotaText(row int) string {
	text := c.Text(row)
	switch {
	case c.Missing(row):
		return "NaN"
	case c.goType == floatType && !strings.ContainsAny(text, ".eI"):
		return text + ".0"
	}
	return text
}
