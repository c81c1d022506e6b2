package frame

import (
	"encoding/csv"
	"io"
	"math"
	"regexp"
	"strings"
)

// WriteCSV writes the header and then every cell as it was read: numbers at full precision, codes and not
// their labels, dates and times in ISO 8601 to the second, and nothing for a missing value of any kind.
// Text that a spreadsheet would run as a formula gets an apostrophe before it.
func (f *Frame) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := f.Names()
	for j, name := range record {
		record[j] = notFormula(name)
	}
	if err := out.Write(record); err != nil {
		return err
	}

	for row := range f.Len() {
		for j, c := range f.columns {
			record[j] = c.isoText(row)
			if c.kind != Numeric {
				record[j] = notFormula(record[j])
			}
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}

	out.Flush()
	return out.Error()
}

var isoDate = regexp.MustCompile(`^\d{4}-\d\d-\d\d`)

// isoText is [Column.Text], but with ISO 8601 for a date that the file wrote in another way.
func (c *Column) isoText(row int) string {
	text := c.Text(row)
	if c.written == nil || math.IsNaN(c.position(row)) || isoDate.MatchString(text) {
		return text
	}

	scale := c.numbering()
	return scale.Text(scale.Number(c.written.days[row]))
}

// notFormula keeps a spreadsheet from running a text. Numbers, and grades such as + and ++, run nothing.
func notFormula(text string) string {
	trimmed := strings.TrimSpace(text)
	if trimmed == "" || !strings.ContainsAny(trimmed[:1], "=+-@") || strings.Trim(trimmed, "+-/") == "" {
		return text
	}
	if shapeOf([]byte(trimmed)) != notNumber {
		return text
	}
	return "'" + text
}
