package show_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// inspection is synthetic.
func inspection() *frame.Inspection {
	return &frame.Inspection{
		Name: "trial.dta", Rows: 300, Notes: []string{"A note."},
		Columns: []frame.ColumnSummary{
			{Name: "id", Type: "text", Distinct: 300, Levels: []frame.ValueCount{{Value: "S-1", Count: 1}}},
			{Name: "arm", Label: "Planned <arm>", Type: "number", Min: "0", Max: "2", Distinct: 3,
				Levels: []frame.ValueCount{
					{Value: "0", Label: "Placebo", Count: 100}, {Value: "1", Label: "Low dose daily", Count: 100},
					{Value: "2", Label: "High dose daily", Count: 100},
				}},
			{Name: "change", Type: "number", Missing: 5, Min: "-1.23456789", Max: "999",
				MissingCodes: []frame.ValueCount{{Value: ".R", Label: "Refused", Count: 2}}},
			{Name: "empty", Type: "number", Missing: 300},
		},
		Suspects: []frame.Suspect{
			{Kind: "missing-code", Columns: []string{"change"}, Place: "trial.dta row 7", Detail: "It holds 999."},
		},
	}
}

func TestInspectionAsText(t *testing.T) {
	same(t, "the text", written(show.Text, inspection()), `trial.dta: 300 rows and 4 columns
Column  Type    Missing  Label, and values (rows)
---------------------------------------------------------------------
id      text          0  all different, such as S-1
arm     number        0  Planned <arm>
                         0 = Placebo (100), 1 = Low dose daily (100),
                         2 = High dose daily (100)
change  number        5  -1.23457 to 999
                         missing as .R = Refused (2)
empty   number      300
A note.

Suspect
1. It holds 999.
`)
}

func TestInspectionAsCSVAndHTML(t *testing.T) {
	kit.Contains(t, written(show.CSV, inspection()),
		"column,label,type,rows,missing,missing_codes,min,max,distinct,levels\n",
		"change,,number,300,5,.R = Refused (2),-1.23456789,999,,\n",
		"\n\nkind,columns,place,detail\nmissing-code,change,trial.dta row 7,It holds 999.\n")
	kit.Contains(t, written(show.HTML, inspection()), "Planned &lt;arm&gt;")
}

func TestInspectionBreaksWhatIsTooLongForALine(t *testing.T) {
	in := inspection()
	in.Columns[1].Label = strings.Repeat("word ", 40) + strings.Repeat("x", 200)
	in.Columns[1].Levels[0].Label = strings.Repeat("long\nlabel ", 20)

	text := written(show.Text, in)
	for line := range strings.SplitSeq(text, "\n") {
		kit.Between(t, "the width of "+line, float64(len(line)), 0, 80)
	}
	same(t, "the words kept", []int{strings.Count(text, "word"), strings.Count(text, "long")}, []int{40, 20})
}
