package frame

import (
	"encoding/csv"
	"io"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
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
			record[j] = c.ISOText(row)
			if c.Kind != store.Numeric {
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

// notFormula keeps a spreadsheet from running a text. Numbers, and grades such as + and ++, run nothing.
func notFormula(text string) string {
	trimmed := strings.TrimSpace(text)
	if trimmed == "" || !strings.ContainsAny(trimmed[:1], "=+-@") || strings.Trim(trimmed, "+-/") == "" {
		return text
	}
	if decimal.ShapeOf([]byte(trimmed)) != decimal.NotNumber {
		return text
	}
	return "'" + text
}
