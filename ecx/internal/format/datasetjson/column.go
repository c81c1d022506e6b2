package datasetjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Column describes one variable.
type Column struct {
	Name, Label string
	// Scale is set if the numbers stand for dates or times.
	Scale calendar.Scale

	dataType string
	form     form
}

// A form is how a column's values are written. Its text completes "which is not", in a message.
type form string

const (
	asString   form = "a string"
	asBoolean  form = "true or false"
	asNumber   form = "a number, without quotes"
	asDecimal  form = `a decimal such as "1234.5"`
	asDate     form = `a full date such as "2019-06-30"`
	asDateTime form = `a full date and time such as "2019-06-30T14:05:00"`
	asTime     form = `a time such as "14:05:00"`
)

// forms gives the form of each dataType: without a targetDataType, and with one, which asks for numbers.
// So SDTM's dates, which may be partial, stay text, and ADaM's become numbers. An integer column may
// hold fractions, as some of CDISC's own examples do; they are read as written.
var forms = map[string]struct{ plain, converted form }{
	"string":   {asString, asDecimal},
	"URI":      {asString, asString},
	"boolean":  {asBoolean, asBoolean},
	"integer":  {asNumber, asNumber},
	"float":    {asNumber, asDecimal},
	"double":   {asNumber, asDecimal},
	"decimal":  {asDecimal, asDecimal},
	"date":     {asString, asDate},
	"datetime": {asString, asDateTime},
	"time":     {asString, asTime},
}

var scales = map[form]calendar.Scale{
	asDate: calendar.SASDate, asDateTime: calendar.SASDateTime, asTime: calendar.SASClock,
}

// parseColumns reads the value of "columns".
func parseColumns(list Value) ([]Column, error) {
	if !utf8.Valid(list) {
		return nil, fmt.Errorf("in the list of columns, %w", ErrNotUTF8)
	}

	var columns []Column
	for description := range elements(list) {
		c, err := parseColumn(description, len(columns)+1)
		if err != nil {
			return nil, err
		}
		columns = append(columns, c)
	}

	if columns == nil {
		return nil, damaged(`it has no list of "columns"`)
	}
	return columns, nil
}

func parseColumn(description Value, number int) (Column, error) {
	var stated struct{ Name, Label, DataType, TargetDataType, DisplayFormat string }
	if err := json.Unmarshal(description, &stated); err != nil {
		return Column{}, damaged("column %d is not described by a name, label and types that are strings", number)
	}
	c := Column{Name: stated.Name, Label: stated.Label, dataType: stated.DataType}

	choice, known := forms[stated.DataType]
	if !known {
		return Column{}, fmt.Errorf("column %s has the dataType %s; correct it to string, integer, decimal, float, "+
			"double, boolean, date, datetime, time or URI", say.Quote(c.Name), say.Quote(stated.DataType))
	}

	switch stated.TargetDataType {
	case "", stated.DataType:
		c.form = choice.plain
	case "integer", "decimal":
		c.form = choice.converted
	default:
		return Column{}, fmt.Errorf("column %s has the targetDataType %s; make it integer or decimal, or remove it",
			say.Quote(c.Name), say.Quote(stated.TargetDataType))
	}

	// A plain number with one of SAS's date formats is a date, as it is in a transport file.
	c.Scale = scales[c.form]
	if c.Numeric() && c.Scale.Part == "" {
		c.Scale = calendar.OfSASFormat(stated.DisplayFormat)
	}
	return c, nil
}

// Numeric reports whether the values are read by [Column.Number], and not by [Column.Text].
func (c *Column) Numeric() bool { return c.form != asString && c.form != asBoolean }

// Boolean reports whether the texts are "true" and "false".
func (c *Column) Boolean() bool { return c.form == asBoolean }

// Text reads a value of a column that is not numeric. A missing one is empty.
func (c *Column) Text(v Value) ([]byte, error) {
	switch {
	case v.isNull():
		return nil, nil
	case c.form == asString && v.isString():
		return v.text(), nil
	case c.form == asBoolean && v.isBoolean():
		return v, nil
	}
	return nil, c.wrongType(v)
}

// Number reads a value of a numeric column. Null and an empty string are NaN.
// An integer too long for a float64, such as an id, also gives its digits.
func (c *Column) Number(v Value) (x float64, digits string, err error) {
	const firstInexact = 1 << 53

	var ok bool
	switch {
	case v.isNull():
		return math.NaN(), "", nil
	case v.isString():
		x, ok = c.fromString(v.text())
	case v.isNumber() && (c.form == asNumber || c.form == asDecimal):
		x, ok = parseFloat(v)
	}

	if !ok {
		return 0, "", c.wrongType(v)
	}
	if c.dataType == "integer" && math.Abs(x) >= firstInexact {
		digits = string(v)
	}
	return x, digits, nil
}

// decimalPattern allows commas between thousands, as the standard does. So "1,5" and "0,125" are not decimals.
var decimalPattern = regexp.MustCompile(`^[-+]?(\d*|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?([eE][-+]?\d+)?$`)

// fromString reads a number that is sent as a string.
func (c *Column) fromString(text []byte) (x float64, ok bool) {
	if len(text) == 0 {
		return math.NaN(), true
	}

	switch c.form {
	case asDecimal:
		x, ok = parseFloat(bytes.ReplaceAll(text, []byte(","), nil))
		return x, ok && decimalPattern.Match(text)
	case asDate:
		return parseDate(string(text))
	case asDateTime:
		return parseDateTime(string(text))
	case asTime:
		return parseTime(string(text))
	}
	return 0, false
}

// parseFloat fails for a number too large to hold.
func parseFloat(text []byte) (x float64, ok bool) {
	x, err := strconv.ParseFloat(string(text), 64)
	return x, err == nil
}

func (c *Column) wrongType(v Value) error {
	return fmt.Errorf("column %s holds %s, which is not %s; correct the value, or the column's dataType (now %s)",
		say.Quote(c.Name), v.shown(), c.form, c.dataType)
}
