// Package dataframe makes columns of a data frame that is in memory, such as gota's.
package dataframe

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Read takes the columns' names, and each row's cells by name.
func Read(o ingest.Options, keys []string, rows []map[string]any) ([]*store.Column, []string, error) {
	columns := make([]*store.Column, len(keys))
	var untyped []stringColumn
	for j, key := range keys {
		c, hasStrings, err := convertColumn(key, rows)
		if err != nil {
			return nil, nil, err
		}
		if hasStrings {
			untyped = append(untyped, stringColumn{position: j, name: c.Name, cells: trimmedCells(c)})
			continue
		}
		if err := o.ApplyToTyped(c); err != nil {
			return nil, nil, err
		}
		columns[j] = c
	}

	surveys := typeStrings(o, untyped)
	for k, s := range surveys {
		columns[untyped[k].position] = s.Builder.Finish()
	}
	return columns, ingest.TypingNotes(surveys), nil
}

// A stringColumn is a column of a data frame that holds strings, and so has yet to be typed.
type stringColumn struct {
	position int
	name     string
	cells    [][]byte
}

// typeStrings types the columns together, as those of a file are, and returns their finished surveys.
func typeStrings(o ingest.Options, columns []stringColumn) []*ingest.Survey {
	surveys := make([]*ingest.Survey, len(columns))
	for k, c := range columns {
		surveys[k] = o.NewSurvey(c.name, len(c.cells))
		for _, cell := range c.cells {
			surveys[k].Observe(cell)
		}
	}

	evidence := ingest.GatherEvidence(surveys, byte(o.Decimal), ',')
	for k, s := range surveys {
		s.Decide(evidence, nil)
		if s.NeedsFill() {
			for _, cell := range columns[k].cells {
				s.Fill(cell)
			}
		}
	}
	return surveys
}

// convertColumn copies one column out of the rows. If it has strings, only its name and texts are of use.
func convertColumn(key string, rows []map[string]any) (c *store.Column, hasStrings bool, err error) {
	name := cleanName(key)
	b := store.NewBuilder(name, store.Numeric, len(rows))
	origin := store.InferredType

	for i, row := range rows {
		switch v := row[key].(type) {
		case nil:
			b.AddMissing()
		case float64:
			origin = store.FloatType
			b.AddNumber(v)
		case int:
			addInteger(b, v)
		case bool:
			origin = store.BoolType
			b.AddSpelled(0, strconv.FormatBool(v))
		case string:
			hasStrings = true
			if v == "" {
				b.AddMissing()
			} else {
				b.AddSpelled(0, v)
			}
		default:
			return nil, false, fmt.Errorf("row %d: column %s holds a %T; convert it to float64, int, string or bool",
				i+1, say.Quote(name), v)
		}
	}

	c = b.Finish()
	if origin == store.BoolType && !hasStrings {
		c = asText(c)
	}
	c.GoType = origin
	return c, hasStrings, nil
}

// cleanName removes padding, and the byte-order mark and quotes that gota leaves on a file's first name.
func cleanName(key string) string {
	name, marked := strings.CutPrefix(strings.TrimSpace(key), ingest.UTF8Mark)
	if marked {
		return strings.Trim(name, `"`)
	}
	return name
}

// addInteger adds an int, with its digits if a float64 may not hold them all.
func addInteger(b *store.Builder, n int) {
	x := float64(n)
	if math.Abs(x) >= 1<<53 {
		b.AddSpelled(x, strconv.Itoa(n))
	} else {
		b.AddNumber(x)
	}
}

// asText makes a text column of the texts of c.
func asText(c *store.Column) *store.Column {
	b := store.NewBuilder(c.Name, store.Text, c.Len())
	for i := range c.Len() {
		b.AddText([]byte(c.Text(i)))
	}
	return b.Finish()
}

// trimmedCells gives the texts of c as a file's cells would be.
func trimmedCells(c *store.Column) [][]byte {
	cells := make([][]byte, c.Len())
	for i := range cells {
		cells[i] = bytes.TrimSpace([]byte(c.Text(i)))
	}
	return cells
}
