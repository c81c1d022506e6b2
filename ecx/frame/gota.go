package frame

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/dataframe"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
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
	options := ingest.Options(o)
	if err := cmp.Or(options.Check(), checkDataFrame(source)); err != nil {
		return nil, err
	}
	columns, notes, err := dataframe.Read(options, source.Names(), source.Maps())
	if err != nil {
		return nil, err
	}

	f, err := Frame{notes: append(notes, options.Finish(columns)...)}.checked(columns)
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
			cells[j] = gotaText(c, i)
		}
		records = append(records, cells)
	}
	return records
}

// gotaText writes a row's value so that gota gives it back its type.
func gotaText(c *store.Column, row int) string {
	text := c.Text(row)
	switch {
	case c.Missing(row):
		return "NaN"
	case c.GoType == store.FloatType && !strings.ContainsAny(text, ".eI"):
		return text + ".0"
	}
	return text
}
