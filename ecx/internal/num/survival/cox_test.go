package survival

import (
	"fmt"
	"math"
	"path/filepath"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// pbcCohorts are the treated, the trial's controls and the external patients, with times in whole units of days.
func pbcCohorts(t *testing.T, unit float64, weighted bool) []*Cohort {
	groups := make([]Patients, 3)
	for _, r := range kit.Records(t, filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv")) {
		p := &groups[map[string]int{"11": 0, "10": 1, "00": 2, "0": 2}[r["randomized"]+r["arm"]]]
		p.Time = append(p.Time, math.Ceil(r.Float("time")/unit))
		p.Status = append(p.Status, map[string]Status{"0": Censored, "1": Competing, "2": Event}[r["status"]])
		if weighted {
			p.Weight = append(p.Weight, 1+math.Mod(r.Float("id"), 3))
		}

		if p.X == nil {
			p.X = make([][]float64, 3)
		}
		for j, name := range []string{"age", "bili", "albumin"} {
			p.X[j] = append(p.X[j], r.Float(name))
		}
	}
	return []*Cohort{NewCohort(groups[0]), NewCohort(groups[1]), NewCohort(groups[2])}
}

func TestCoxEqualsCoxph(t *testing.T) {
	for unit, horizon := range map[float64]float64{1: 1826, 365: 5} {
		for name, fit := range map[string]CoxFit{
			"event":     FitCox(pbcCohorts(t, unit, false), Event, horizon),
			"censoring": FitCox(pbcCohorts(t, unit, false), Censored, horizon),
			"weighted":  FitCox(pbcCohorts(t, unit, true), Event, horizon),
		} {
			name = fmt.Sprint("cox ", name, " ", unit)
			for j, want := range kit.FromSurvivalR(t, name) {
				kit.Near(t, fmt.Sprint(name, ", coefficient ", j), fit.Coef[j], want, 1e-8)
			}
		}
	}
}

func TestAalenJohansenEqualsSurvfit(t *testing.T) {
	for g, c := range pbcCohorts(t, 1, false) {
		name := "aj " + []string{"treated", "control", "external"}[g]
		got, want := c.Incidences()[c.stepsBy(1826)-1], kit.FromSurvivalR(t, name)
		kit.Near(t, name+" risk", got.Risk, want[0], 1e-10)
		kit.Near(t, name+" SE", math.Sqrt(got.Variance), want[1], 1e-10)
	}
}

// PBC has 13 deaths by day 179, under five for each of three coefficients.
func TestFewHitsLeaveTheCoefficientsAtZero(t *testing.T) {
	for j, coefficient := range FitCox(pbcCohorts(t, 1, false), Event, 179).Coef {
		kit.Near(t, fmt.Sprint("coefficient ", j), coefficient, 0, 0)
	}
}

// In these synthetic data nobody with the first covariate has the event, and the second is constant.
// The limit of the fit is that of the other 20 patients alone, whose last increment is 1.
func TestCoefficientsWithoutAnEstimate(t *testing.T) {
	p := Patients{X: make([][]float64, 2)}
	for i := range 40 {
		p.Time, p.Status = append(p.Time, float64(1+i)), append(p.Status, []Status{Censored, Event}[i%2])
		p.X[0], p.X[1] = append(p.X[0], float64(1-i%2)), append(p.X[1], 1)
	}

	fit := FitCox([]*Cohort{NewCohort(p)}, Event, 40)
	h := fit.Hazards[0]
	kit.Near(t, "the constant's coefficient", fit.Coef[1], 0, 1e-6)
	kit.Near(t, "the first increment without the covariate", h.relative[1]*h.baseline[1], 1.0/20, 1e-6)
	kit.Near(t, "the first increment with it", h.relative[2]*h.baseline[1], 0, 1e-6)
}

func TestSmallExpm1(t *testing.T) {
	for _, x := range []float64{-small, -1e-9, 1e-4, small} {
		kit.Near(t, fmt.Sprint("the series over math.Expm1 at ", x), smallExpm1(x)/math.Expm1(x), 1, 1e-12)
	}
}
