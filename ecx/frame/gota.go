package frame

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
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

// From is [From] with the options Missing, Verbatim and Decimal.
func (o ReadOptions) From(source DataFrame) (*Frame, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	if source == nil || len(source.Names()) == 0 {
		return nil, errors.New("the data frame has no columns, as after a failed load; check its Err field")
	}
	keys, rows := source.Names(), source.Maps()
	names := make([]string, len(keys))
	for j, key := range keys {
		names[j] = strings.TrimSpace(key)
		if bare, marked := strings.CutPrefix(names[j], string(utf8Mark)); marked {
			names[j] = strings.Trim(bare, `"`)
		}
	}
	columns := make([]*Column, len(keys))
	surveys := o.newSurveys(names)
	var typed []*survey
	var typedCells [][][]byte
	var typedAt []int
	for j, key := range keys {
		c, cells, err := convertColumn(names[j], key, rows)
		if err != nil {
			return nil, err
		}
		if columns[j] = c; c == nil {
			for _, cell := range cells {
				surveys[j].observe(cell)
			}
			typed, typedCells, typedAt = append(typed, surveys[j]), append(typedCells, cells), append(typedAt, j)
		} else {
			surveys[j].missing.blank(c)
		}
	}
	evidence := gatherEvidence(typed, byte(o.Decimal), ',')
	for k, s := range typed {
		s.decide(evidence, nil)
		for _, cell := range typedCells[k] {
			s.fill(cell)
		}
		columns[typedAt[k]] = s.column
	}
	return newFrame("", columns, typingNotes(typed))
}

// convertColumn returns a finished column or, if it holds strings, its cells for typing.
func convertColumn(name, key string, rows []map[string]any) (*Column, [][]byte, error) {
	c := &Column{name: name, kind: Numeric, numbers: make([]float64, len(rows))}
	hasStrings := false
	for i, row := range rows {
		switch v := row[key].(type) {
		case nil:
			c.numbers[i] = math.NaN()
		case float64:
			c.numbers[i], c.goType = v, floatType
		case int:
			if c.numbers[i] = float64(v); math.Abs(c.numbers[i]) >= 1<<53 {
				c.spell(i, strconv.Itoa(v))
			}
		case bool:
			c.goType = boolType
			c.spell(i, strconv.FormatBool(v))
		case string:
			hasStrings = true
			c.spell(i, v)
			if v == "" {
				c.numbers[i] = math.NaN()
			}
		default:
			return nil, nil, fmt.Errorf("row %d: column %s holds a %T; convert it to float64, int, string or bool", i+1, words.Quote(name), v)
		}
	}
	if !hasStrings && c.goType != boolType {
		return c, nil, nil
	}
	texts, cells := make([]string, len(rows)), make([][]byte, len(rows))
	for i := range rows {
		texts[i] = c.Text(i)
		cells[i] = bytes.TrimSpace([]byte(texts[i]))
	}
	if hasStrings {
		return nil, cells, nil
	}
	flags := Texts(name, texts)
	flags.goType = boolType
	return flags, nil, nil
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
			switch cells[j] = c.Text(i); {
			case c.Missing(i):
				cells[j] = "NaN"
			case c.goType == floatType && !strings.ContainsAny(cells[j], ".eI"):
				cells[j] += ".0"
			}
		}
		records = append(records, cells)
	}
	return records
}
