package show_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func TestWhatIsNotReachedIsSaidInWords(t *testing.T) {
	tables := kit.Must(show.Tables(&ecx.KaplanMeier{
		Level: 0.9, Competing: true, Strata: []string{"site"},
		Stratified: &ecx.HazardComparison{Events: 4, LogRank: 4, LogRankP: 0.0455},
		Adjusted:   &ecx.AdjustedHazards{Events: 4, Terms: []string{"age"}, LeftOut: []string{"site=B"}},
		Medians: ecx.MedianTimes{
			Treated:  &ecx.MedianTime{Patients: 9},
			Control:  &ecx.MedianTime{Patients: 4, Events: 4, Median: new(2.5), Lower: new(1.0)},
			External: &ecx.MedianTime{Patients: 4, Events: 1, Median: new(4.0)},
		},
	}))
	models, medians := tables[1], tables[2]

	wantCells(t, models, "Model | Events | Hazard ratio | 90% interval | Wald p | Log-rank chi-squared | Log-rank p",
		"stratified | 4 | not estimable | | | 4.00 | 0.046",
		"stratified and adjusted | 4 | not estimable | | | |")
	kit.Contains(t, written(show.Text, models), "Cause-specific", `adding nothing in the trial: "site=B"`)

	wantCells(t, medians, "Group | Patients | Events | Median | 90% interval",
		"treated | 9 | 0 | not reached | not reached",
		"trial controls | 4 | 4 | 2.5 | 1 to not reached",
		"external controls | 4 | 1 | 4 | not estimable")
	wantCSV(t, medians, "group,patients,events,median,lower,upper,level",
		"treated,9,0,,,,0.9", "control,4,4,2.5,1,,0.9", "external,4,1,4,,,0.9")
}
