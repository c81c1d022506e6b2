package suspect

import (
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Values are those of a column, by row.
type Values interface {
	Missing(row int) bool
	Text(row int) string
	Float(row int) (float64, error)
}

// Cells are a column's values, under its name.
type Cells struct {
	Name string
	Values
}

var (
	// sizeName matches a name's letters and digits. summaryWords matches any one of its words, or else
	// all of a name that with other words may be a patient's, as mean_bp and upper_limb are.
	sizeName = regexp.MustCompile(`^(n[ic]?|nobs|total|patients|samplesizen?|(total|controls?|ctrl|placebo|pbo)n|` +
		`(n|no|num|number)(of)?(patients|pts|subjects|participants|controls?|ctrl|placebo|pbo|total|randomi[sz]ed))$`)
	summaryWords = regexp.MustCompile(`\b(sdi?|se[im]?|std?dev|stderr|deviation|variance|ci|` +
		`events|responders|responses|deaths|(response|event) rate|proportion|` +
		`paper|publication|authors?|citation)\b|^(mean|median|lower|upper|reference)$`)
)

// SizeColumn reports whether a column's name is one that a study's number of patients goes by.
func SizeColumn(name string) bool { return sizeName.MatchString(fold.Skeleton(name)) }

// A SummaryTable is some rows that each seem to describe a whole study.
type SummaryTable struct {
	// Columns are that of the sizes, and that which confirms it. Row is the first of so many Rows.
	Columns        []string
	Row, Rows, Sum int
}

func (t *SummaryTable) String() string {
	return fmt.Sprintf("columns %s and %s are those of a table of published summaries, with %s for %d patients. "+
		"An analysis needs a row for each patient, and would count each study as one patient",
		say.Quote(t.Columns[0]), say.Quote(t.Columns[1]), say.Count(t.Rows, "row"), t.Sum)
}

// Summaries finds such a table among some rows, or gives nil. Its rows are few, have no patient's id, and each
// have a sample size with a statistic such as an SD, or with the name of a study that no other row has.
func Summaries(columns []Cells, rows []int) *SummaryTable {
	// A patient may have a count of readings or of nodes, but those are small.
	const mostStudies, leastUsualSize = 100, 10

	for _, size := range columns {
		if !SizeColumn(size.Name) {
			continue
		}
		sized := slices.DeleteFunc(slices.Clone(rows), size.Missing)
		if len(sized) == 0 || len(sized) > mostStudies {
			continue
		}

		sizes, sum := make([]float64, len(sized)), 0.0
		for k, row := range sized {
			n, err := size.Float(row)
			if err == nil && n == math.Floor(n) && n < math.MaxInt32 {
				sizes[k], sum = n, sum+n
			}
		}
		slices.Sort(sizes)
		if sizes[0] < 2 || sizes[len(sizes)/2] < leastUsualSize {
			continue
		}

		if other := confirmsSummaries(columns, sized); other != "" {
			return &SummaryTable{Columns: []string{size.Name, other}, Row: sized[0], Rows: len(sized), Sum: int(sum)}
		}
	}
	return nil
}

// confirmsSummaries names a column that says the rows are studies, or gives "". One of patients' ids denies it.
func confirmsSummaries(columns []Cells, rows []int) (name string) {
	for _, c := range columns {
		values := map[string]bool{}
		for _, row := range rows {
			if !c.Missing(row) {
				values[c.Text(row)] = true
			}
		}

		switch {
		case len(values) == 0:
		case PatientColumn(c.Name) && fold.Skeleton(c.Name) != "id" && !StudyColumn(c.Name):
			return ""
		case summaryWords.MatchString(fold.Name(c.Name)),
			StudyColumn(c.Name) && len(values) == len(rows) && len(rows) > 1:
			name = c.Name
		}
	}
	return name
}
