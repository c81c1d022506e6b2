package ecx_test

import (
	"math"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// tenSites has 20 trial patients at each, whose outcome is their site's number. treats gives a patient's arm.
func tenSites(treats func(site, patient int) bool, columns ecx.Columns) *ecx.Study {
	var site, arm []float64
	for i := range 200 {
		site, arm = append(site, float64(i/20)), append(arm, 0)
		if treats(i/20, i%20) {
			arm[i] = 1
		}
	}
	data := kit.Must(frame.New(frame.Numbers("site", site), frame.Numbers("arm", arm), frame.Numbers("y", site)))
	columns.Arm, columns.Outcome = ecx.Level("arm", "1"), "y"
	return kit.Must(ecx.NewStudy(data, columns))
}

// nullSpread gives the mean and the root mean square of the difference in means, over null trials of 100 against 100.
func nullSpread(t *testing.T, study *ecx.Study) (mean, spread float64) {
	t.Helper()
	const trials = 1500
	for seed := range uint64(trials) {
		trial := kit.Must(study.NullTrial(ecx.Sizes{Treated: 100, Control: 100}, seed))
		if got, want := trial.Summary().Sampling, study.Summary().Sampling; got.Clusters > want.Clusters ||
			got.Clusters < want.Clusters-1 || got.ClusterRandomized != want.ClusterRandomized {
			t.Fatalf("a null trial has %+v, and the study %+v", got, want)
		}
		effect := kit.Must(trial.Estimate(ecx.Options{Comparator: ecx.MD, SE: ecx.NoSE})).Estimate
		mean, spread = mean+effect/trials, spread+effect*effect/trials
	}
	return mean, math.Sqrt(spread)
}

func withinSites(_, patient int) bool { return patient%2 == 0 }

// The numbers 0 to 9 have the variance 8.25, and 0, 2, ... 8 have 8.
func TestNullTrialsKeepStrataAndClusters(t *testing.T) {
	_, simple := nullSpread(t, tenSites(withinSites, ecx.Columns{}))
	kit.Near(t, "the SD under simple randomization", simple, math.Sqrt(8.25*2/100), 0.025)

	// Blocks of four leave 1.5 patients over in each stratum, so 15 of the 200 are randomized simply.
	_, blocked := nullSpread(t, tenSites(withinSites, ecx.Columns{StratifiedBy: []string{"site"}}))
	kit.Near(t, "the SD in blocks", blocked, math.Sqrt(8.25*15)/100, 0.012)

	// Each arm's mean is that of five drawn sites, of which 100 patients are a sample.
	oddSites := func(site, _ int) bool { return site%2 == 1 }
	mean, whole := nullSpread(t, tenSites(oddSites, ecx.Columns{Cluster: "site"}))
	kit.Near(t, "the effect with randomized clusters", mean, 0, 0.15)
	kit.Near(t, "its SD", whole, math.Sqrt(2*(8.0/5+8*0.8/100)), 0.05)

	// With both arms in every site, only the variance among the ten that were drawn is left.
	_, within := nullSpread(t, tenSites(withinSites, ecx.Columns{Cluster: "site"}))
	kit.Near(t, "the SD within sites", within, math.Sqrt(0.9*8.25*2/100), 0.025)
}

func TestNullTrialsKeepVisitsAndRefuseThoseAfterACrossover(t *testing.T) {
	data, columns := kit.Must(datasets.SyntheticVisits()), datasets.SyntheticVisitsColumns()
	study := kit.Must(ecx.NewStudy(data, columns))
	n := ecx.Sizes{Treated: 5000, Control: 100, External: 100}

	own, drawn := study.Summary(), kit.Must(study.NullTrial(n, 1)).Summary()
	for j, visit := range own.Attendance.Visits {
		kit.Near(t, "the share of the treated who have left by "+visit.Visit,
			float64(drawn.Attendance.Visits[j].DroppedOut.Treated)/5000,
			float64(visit.DroppedOut.Control)/float64(own.N.Control), 0.02)
	}

	columns.Outcome, columns.Visits.Crossover = "AVALOLE", "Week 8"
	_, err := kit.Must(ecx.NewStudy(data, columns)).NullTrial(n, 1)
	kit.Fails(t, err, "--crossover", `"Week 16"`, `analyse "Week 8"`)

	columns.Visits.At = "Week 8"
	kit.Must(kit.Must(ecx.NewStudy(data, columns)).NullTrial(n, 1))
}
