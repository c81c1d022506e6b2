package sim_test

import (
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func visitsPilot(change func(*ecx.Columns)) *ecx.Study {
	columns := datasets.SyntheticVisitsColumns()
	change(&columns)
	return kit.Must(ecx.NewStudy(kit.Must(datasets.SyntheticVisits()), columns))
}

// binaryVisitsPilot has the event of a score under the median of all the visits'.
func binaryVisitsPilot() *ecx.Study {
	data := kit.Must(datasets.SyntheticVisits())
	scores := slices.DeleteFunc(floatsOf(data, "AVAL"), math.IsNaN)
	slices.Sort(scores)
	data = kit.Must(data.Derive("low", func(r frame.Row) float64 {
		if score := r.Float("AVAL"); math.IsNaN(score) {
			return score
		} else if score < scores[len(scores)/2] {
			return 1
		}
		return 0
	}))
	data = kit.Must(data.Filter(func(r frame.Row) bool { return r.Text("AVISIT") != "Baseline" }))

	columns := datasets.SyntheticVisitsColumns()
	columns.Outcome, columns.Visits = "low", ecx.Visits{Column: "AVISIT"}
	return kit.Must(ecx.NewStudy(data, columns))
}

func floatsOf(data *frame.Frame, name string) []float64 {
	return kit.Must(kit.Must(data.Column(name)).Floats())
}

func drawOf(s sim.Scenario, n ecx.Sizes) *sim.Draw {
	s.Sizes = n
	return kit.Must(s.Draw(1))
}

// The covariance is R's, from mmrm(CHANGE ~ VISIT * THERAPY + VISIT * BASVAL + us(VISIT | PATIENT)).
func TestAPilotWithVisitsHasTheCovarianceOfRsMMRM(t *testing.T) {
	data := kit.Must(frame.ReadFile(kit.Shared(t, "data/visits/antidepressant.csv")))
	study := kit.Must(ecx.NewStudy(data, ecx.Columns{
		Arm: ecx.Level("THERAPY", "DRUG"), Outcome: "CHANGE", Covariates: []string{"BASVAL"}, ID: "PATIENT",
		Visits: ecx.Visits{Column: "VISIT"},
	}))
	scenario := kit.Must(sim.FromPilot(study, -3))
	kit.Near(t, "the variance at the last visit", scenario.NoiseSD*scenario.NoiseSD, 45.258, 0.005)

	const n = 60_000
	drawn := kit.Must(drawOf(kit.Must(scenario.WithDropoutShares(0, 0)), ecx.Sizes{Treated: n, Control: n}).Frame())
	baseline := floatsOf(drawn, "BASVAL")[n:]
	var residuals [][]float64
	for j := range 4 {
		y := floatsOf(drawn, fmt.Sprintf("visit %d", j+1))
		treated := slices.DeleteFunc(y[:n], math.IsNaN) // one of the pilot's missed a visit, and came back
		kit.Near(t, "the effect at a visit", stat.Mean(treated, nil)-stat.Mean(y[n:], nil), -0.75*float64(j+1), 0.1)
		_, slope := stat.LinearRegression(baseline, y[n:], nil, false)
		residuals = append(residuals, floats.AddScaledTo(y[n:], y[n:], -slope, baseline))
	}
	for j, want := range []float64{16.356, 26.182, 33.892, 45.258} {
		kit.Near(t, "a covariance with the last visit", stat.Covariance(residuals[j], residuals[3], nil), want, 0.025)
	}
}

func TestADrawHasItsPilotsAttendance(t *testing.T) {
	for _, study := range []*ecx.Study{visitsPilot(func(*ecx.Columns) {}), binaryVisitsPilot()} {
		const n = 20_000
		pilot := study.Summary()
		draw := drawOf(kit.Must(sim.FromPilot(study, 0)), ecx.Sizes{Treated: n, Control: n, External: n})
		for j, got := range kit.Must(draw.Study()).Summary().Attendance.Visits {
			want := pilot.Attendance.Visits[j]
			near := func(what string, got, want, of int) {
				kit.Near(t, what, float64(got)/n, float64(want)/float64(of), 0.025)
			}
			near("the treated who have left", got.DroppedOut.Treated, want.DroppedOut.Treated, pilot.N.Treated)
			near("the controls who have", got.DroppedOut.Control, want.DroppedOut.Control, pilot.N.Control)
			near("the external ones", got.DroppedOut.External, want.DroppedOut.External, pilot.N.External)
			near("their gaps", got.Gaps.External, want.Gaps.External, pilot.N.External)
		}
	}
}

// The pilot's controls leave when they do badly, so those who stay have a lower mean than all would.
func TestDropoutDependsOnEarlierOutcomesAndTheTruthOnTheAssumption(t *testing.T) {
	const n = 40_000
	scenario := kit.Must(kit.Must(sim.FromPilot(visitsPilot(func(*ecx.Columns) {}), -4)).WithDropoutShares(0.5, 0.2))
	draw := drawOf(scenario, ecx.Sizes{Treated: n, Control: n, External: n})
	visits := kit.Must(draw.Study()).Summary().Attendance.Visits
	kit.Near(t, "the controls who are seen", float64(visits[3].Seen.Control)/n, 0.5, 0.01)
	kit.Near(t, "the external ones", float64(visits[3].Seen.External)/n, 0.8, 0.01)
	kit.Between(t, "the bias of completers", *visits[3].ControlMean-stat.Mean(draw.Y[n:2*n], nil), -3, -0.3)

	// The effect grows by 1 at each visit, so a patient who is still in keeps 1 more for each.
	jump, copied := -4*float64(visits[3].Seen.Treated)/n, 0.0
	for _, visit := range visits {
		copied -= 1 - float64(visit.DroppedOut.Treated)/n
	}
	for dropout, want := range map[ecx.DropoutAssumption]float64{
		"": -4, ecx.MissingAtRandom: -4, ecx.JumpToReference: jump, ecx.CopyIncrements: copied,
	} {
		truth := kit.Must(scenario.Truth(ecx.Options{Dropout: dropout}))
		kit.Near(t, "the truth under "+string(dropout), truth, want, 0.01)
	}
}

// The pilot is a Markov chain whose state changes with a chance of 0.2, so k visits apart its correlation is 0.6^k.
func TestBinaryVisitsKeepTheirCorrelation(t *testing.T) {
	var arm []float64
	visits := make([][]float64, 3)
	for i := range 200 {
		state := i / 2 % 2
		for j, changes := range []bool{false, i/4%5 == 0, i/20%5 == 0} {
			if changes {
				state = 1 - state
			}
			visits[j] = append(visits[j], float64(state))
		}
		arm = append(arm, float64(i%2))
	}
	data := kit.Must(frame.New(frame.Numbers("arm", arm),
		frame.Numbers("y1", visits[0]), frame.Numbers("y2", visits[1]), frame.Numbers("y3", visits[2])))
	study := kit.Must(ecx.NewStudy(data, ecx.Columns{
		Arm: ecx.Level("arm", "1"), Visits: ecx.Visits{Outcomes: []string{"y1", "y2", "y3"}},
	}))

	const n = 50_000
	drawn := kit.Must(drawOf(kit.Must(sim.FromPilot(study, 0.2)), ecx.Sizes{Treated: n, Control: n}).Frame())
	first, second, last := floatsOf(drawn, "visit 1"), floatsOf(drawn, "visit 2"), floatsOf(drawn, "visit 3")
	kit.Near(t, "one visit apart", stat.Correlation(second[n:], last[n:], nil), 0.6, 0.012)
	kit.Near(t, "two apart", stat.Correlation(first[n:], last[n:], nil), 0.36, 0.012)
	kit.Near(t, "the treated risk at the last", stat.Mean(last[:n], nil), 0.7, 0.007)
	kit.Near(t, "and at the first", stat.Mean(first[:n], nil), 1/(1+math.Cbrt(3.0/7)), 0.007)
}

// R's Poisson regression on the arm has the control rate 0.003023105, and the moment dispersion 1.005633.
func TestAPilotWithCountsKeepsItsRateExposureAndDispersion(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(frame.ReadFile(kit.Shared(t, "data/cgd_counts.csv"))), ecx.Columns{
		Arm: ecx.Level("treat", "rIFN-g"), Outcome: "infections", Exposure: "days",
	}))
	const rate, n = 0.003023105, 100_000
	scenario := kit.Must(sim.RatioFromPilot(study, 0.6))
	kit.Near(t, "the difference", kit.Must(scenario.Truth(ecx.Options{}))/rate, -0.4, 1e-6)
	kit.Near(t, "the ratio from a difference",
		kit.Must(kit.Must(sim.FromPilot(study, -0.4*rate)).Truth(ecx.Options{Scale: ecx.RiskRatio})), 0.6, 1e-6)

	drawn := kit.Must(drawOf(scenario, ecx.Sizes{Treated: n, Control: n}).Frame())
	counts, days := floatsOf(drawn, "count"), floatsOf(drawn, "exposure")
	var excess, squares float64
	for i := n; i < 2*n; i++ {
		mean := rate * days[i]
		excess, squares = excess+(counts[i]-mean)*(counts[i]-mean)-mean, squares+mean*mean
	}
	kit.Near(t, "the dispersion", excess/squares, 1.005633, 0.05)
	kit.Near(t, "the mean exposure", stat.Mean(days, nil), 37477.0/128, 0.003)
	kit.Near(t, "the treated rate", floats.Sum(counts[:n])/floats.Sum(days[:n])/rate, 0.6, 0.012)
}

func TestARatioOfMeansIsNeverNegativeAndKeepsTheSpread(t *testing.T) {
	columns := datasets.PBCColumns()
	columns.Outcome, columns.Event, columns.Covariates = "bili", "", nil
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), columns))
	data, rows := study.Patients()
	var external []float64
	for _, i := range rows[len(rows)-study.Summary().N.External:] {
		external = append(external, floatsOf(data, "bili")[i])
	}

	const n = 100_000
	y := drawOf(kit.Must(sim.RatioFromPilot(study, 0.5)), ecx.Sizes{Treated: n, Control: n, External: n}).Y
	kit.Between(t, "the least outcome", floats.Min(y), 0, 1)
	kit.Near(t, "the ratio", stat.Mean(y[:n], nil)/stat.Mean(y[n:2*n], nil), 0.5, 0.01)
	kit.Near(t, "the external mean", stat.Mean(y[2*n:], nil), stat.Mean(external, nil), 0.015)
	kit.Near(t, "its SD", stat.StdDev(y[2*n:], nil), stat.PopStdDev(external, nil), 0.02)

	_, err := sim.Run(t.Context(), kit.Must(sim.FromPilot(study, 1)), sim.Config{}, ecx.Options{Scale: ecx.RiskRatio})
	kit.Fails(t, err, "can be negative", "RatioFromPilot")
}

// In the first pilot the outcome is ±3 by stratum and ±1 within it. In the second, 100 strata of four patients
// explain no more than chance would.
func TestStrataPredictAsFarAsThePilotShows(t *testing.T) {
	pilot := func(of func(i int) (stratum int, y float64)) sim.Scenario {
		var arm, strata, outcome []float64
		for i := range 400 {
			stratum, y := of(i / 2)
			arm, strata, outcome = append(arm, float64(i%2)), append(strata, float64(stratum)), append(outcome, y)
		}
		data := kit.Must(frame.New(frame.Numbers("arm", arm), frame.Numbers("s", strata), frame.Numbers("y", outcome)))
		columns := ecx.Columns{Arm: ecx.Level("arm", "1"), Outcome: "y", StratifiedBy: []string{"s"}}
		return kit.Must(sim.FromPilot(kit.Must(ecx.NewStudy(data, columns)), 1))
	}

	strong := pilot(func(i int) (int, float64) { return i % 2, float64(6*(i%2) + 2*(i/2%2)) })
	kit.Near(t, "the SD within strata", strong.NoiseSD, 1, 0.03)

	const n = 3000
	drawn := kit.Must(drawOf(strong, ecx.Sizes{Treated: 2 * n, Control: n}).Frame())
	stratum, y := floatsOf(drawn, "stratum"), floatsOf(drawn, "y10")
	kit.Near(t, "the whole SD", stat.StdDev(y, nil), math.Sqrt(10), 0.02)
	kit.Between(t, "the imbalance", floats.Sum(stratum[:2*n])-2*floats.Sum(stratum[2*n:]), -6, 6)

	// Here each stratum's mean is ±0.5 and its patients are ±1 from it, so that F is 3/4.
	chance := pilot(func(i int) (int, float64) { return i / 2, float64(i/2%2 + 2*(i%2)) })
	kit.Near(t, "the SD with strata that F does not support", chance.NoiseSD, math.Sqrt(1.25), 0.01)
}

// Whatever the strata are given, the counts or outcomes must vary as much in all as the pilot's do. Here 100 strata
// have the means 6 or 14 and their patients are ±4 from those, for a variance of 32.
func TestStrataLeaveTheWholeSpreadOfALogLinearOutcome(t *testing.T) {
	var arm, strata, y []float64
	for i := range 400 {
		arm, strata = append(arm, float64(i%2)), append(strata, float64(i/4))
		y = append(y, float64(2+8*(i/4%2)+8*(i/2%2)))
	}
	data := kit.Must(frame.New(frame.Numbers("arm", arm), frame.Numbers("s", strata), frame.Numbers("y", y),
		frame.Numbers("years", slices.Repeat([]float64{1}, 400))))

	for _, exposure := range []string{"", "years"} {
		study := kit.Must(ecx.NewStudy(data, ecx.Columns{
			Arm: ecx.Level("arm", "1"), Outcome: "y", Exposure: exposure, StratifiedBy: []string{"s"},
		}))
		draw := drawOf(kit.Must(sim.RatioFromPilot(study, 1)), ecx.Sizes{Treated: 30_000, Control: 30_000})
		kit.Near(t, "the variance", stat.Variance(draw.Y, nil), 32, 0.025)
	}
}

func TestADesignWithVisitsAndStrataIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	study := visitsPilot(func(c *ecx.Columns) { c.StratifiedBy = []string{"SEVERITY"} })
	plan := sim.Plan{
		Scenario: kit.Must(sim.FromPilot(study, -3)), Treated: 60, Controls: []int{30}, External: []int{80},
		B: []float64{1}, Analyses: []ecx.Options{{Comparator: "mmrm"}, {}},
	}

	var designs []*sim.Design
	for _, cores := range []int{1, 4} {
		runtime.GOMAXPROCS(cores)
		designs = append(designs, kit.Must(plan.Evaluate(t.Context(), sim.Config{Replicates: 10, Seed: 3})))
	}
	if diff := cmp.Diff(designs[0], designs[1]); diff != "" || designs[0].Points[0].B != 1 {
		t.Errorf("%+v\n%s", designs[0], diff)
	}
}

// In resamples of CTN-0051's patients the estimate has an SD of 0.069, and in its design one of 0.055.
func TestADesignWarnsIfItIsMorePreciseThanItsPilot(t *testing.T) {
	const warning = "more precise than the pilot"
	kit.Lacks(t, fmt.Sprint(kit.Must(sim.FromPilot(binaryVisitsPilot(), 0.1)).Warnings), warning)

	data := kit.Must(frame.ReadFile(kit.Shared(t, "data/visits/ctn_visits.csv")))
	data = kit.Must(data.Derive("clean", func(r frame.Row) float64 { return math.Floor(r.Float("neg_share")) }))
	study := kit.Must(ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("project", "51"), Arm: ecx.Level("arm", "1"), DropExternalTreated: true, ID: "who",
		Covariates: []string{"age", "is_male", "injects"}, Outcome: "clean", Visits: ecx.Visits{Column: "week"},
	}))
	kit.Contains(t, fmt.Sprint(kit.Must(sim.FromPilot(study, 0.1)).Warnings), warning)
}

func TestAPilotRefusesWhatADesignLacks(t *testing.T) {
	for flag, change := range map[string]func(*ecx.Columns){
		"--cluster":          func(c *ecx.Columns) { c.Cluster = "SITEID" },
		"--crossover":        func(c *ecx.Columns) { c.Visits.Crossover = "Week 8" },
		"--trial-covariates": func(c *ecx.Columns) { c.TrialCovariates = []string{"SITEID"} },
	} {
		_, err := sim.FromPilot(visitsPilot(change), 1)
		kit.Fails(t, err, "a design cannot have", flag)
	}

	_, err := sim.RatioFromPilot(visitsPilot(func(*ecx.Columns) {}), 0.8)
	kit.Fails(t, err, "at one visit")
	_, err = kit.Must(sim.Sim1.Scenario(0, 1)).WithDropoutShares(0.1, 0.1)
	kit.Fails(t, err, "--dropout-share", "visits")
}
