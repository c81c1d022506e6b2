package mmrm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/mmrm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// storedTrial is the synthetic one that ecx/testdata/mmrm.R wrote and fitted. Its first 45 patients of 70 are treated.
func storedTrial(t *testing.T) mmrm.Data {
	records := kit.Records(t, filepath.Join(kit.Root(t), "ecx", "testdata", "mmrm_trial.csv"))
	numbers := func(name string) (values []float64) {
		for _, r := range records {
			if values = append(values, math.NaN()); r[name] != "" {
				values[len(values)-1] = r.Float(name)
			}
		}
		return values
	}

	data := mmrm.Data{Visits: []string{"y1", "y2", "y3", "y4"}, Arm: numbers("arm")}
	for _, visit := range data.Visits {
		data.Outcomes = append(data.Outcomes, numbers(visit))
	}
	data.Covariates = []mmrm.Covariate{{Name: "age", Values: numbers("age")}}
	for _, site := range []string{"south", "west"} {
		indicator := mmrm.Covariate{Name: site}
		for _, r := range records {
			indicator.Values = append(indicator.Values, vec.Indicator(r["site"] == site))
		}
		data.Covariates = append(data.Covariates, indicator)
	}
	return data
}

// synthetic has complete outcomes whose neighbouring visits have the given correlation.
// Every second patient is treated.
func synthetic(patients, visits int, correlation float64) mmrm.Data {
	rng := rand.New(rand.NewPCG(1, 2))
	data := mmrm.Data{Outcomes: make([][]float64, visits)}
	for visit := range visits {
		data.Visits = append(data.Visits, fmt.Sprint(visit+1))
	}
	for i := range patients {
		data.Arm = append(data.Arm, float64(i%2))
		y := rng.NormFloat64()
		for visit := range visits {
			y = correlation*y + math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
			data.Outcomes[visit] = append(data.Outcomes[visit], y)
		}
	}
	return data
}

func miss(outcomes []float64, misses func(patient int) bool) {
	for i := range outcomes {
		if misses(i) {
			outcomes[i] = math.NaN()
		}
	}
}

func TestAgreesWithR(t *testing.T) {
	for _, model := range []string{"by visit", "common site"} {
		data := storedTrial(t)
		data.Covariates[1].Common, data.Covariates[2].Common = model == "common site", model == "common site"
		fit := kit.Must(mmrm.New(t.Context(), data))

		got := map[string][]float64{"deviance": {fit.Deviance}, "covariance": slices.Concat(fit.Covariance()...)}
		add := func(what string, values ...float64) { got[what] = append(got[what], values...) }
		for visit := range data.Visits {
			effect := fit.Effect(visit)
			treated, control := fit.Means(visit)
			add("means", control, treated)
			add("estimate", effect.Estimate)
			add("se", effect.SE)
			add("df", effect.DF)
			for other := range data.Visits {
				add("effects_covariance", effect.Covariance(fit.Effect(other)))
			}
		}

		for what, values := range got {
			for k, want := range kit.FromR(t, "mmrm.csv", model+" "+what) {
				kit.Near(t, model+" "+what, values[k], want, 1e-5*max(math.Abs(want), 1))
			}
		}

		average, want := fit.Contrast([]float64{0.25, 0.25, 0.25, 0.25}), kit.FromR(t, "mmrm.csv", model+" average")
		kit.Near(t, "average", average.Estimate, want[0], 1e-5)
		kit.Near(t, "its SE", average.SE, want[1], 1e-5)
		kit.Near(t, "its df", average.DF, want[5], 1e-3)
	}
}

// With no missed visit and no covariate, each visit has Student's two-sample t-test, however alike the visits are.
func TestCompleteDataGiveStudentsTest(t *testing.T) {
	for _, c := range []struct {
		visits      int
		correlation float64
	}{{1, 0}, {3, -0.5}, {10, 0.9}, {4, 1 - 1e-7}} {
		data := synthetic(30, c.visits, c.correlation)
		fit := kit.Must(mmrm.New(t.Context(), data))

		for visit, y := range data.Outcomes {
			isControl := make([]float64, len(y))
			floats.SubTo(isControl, vec.Fill(isControl, 1), data.Arm)
			mean1, variance1 := stat.MeanVariance(y, data.Arm)
			mean0, variance0 := stat.MeanVariance(y, isControl)

			effect := fit.Effect(visit)
			kit.Near(t, "estimate", effect.Estimate, mean1-mean0, 1e-6)
			kit.Near(t, "SE", effect.SE, math.Sqrt((variance1+variance0)/15), 1e-6)
			kit.Near(t, "df", effect.DF, 28, 1e-3)

			// A patient's influence is their residual over the size of their arm.
			kit.Near(t, "a control's influence", effect.Influence()[0], -(y[0]-mean0)/15, 1e-6)
			kit.Near(t, "a treated patient's", effect.Influence()[1], (y[1]-mean1)/15, 1e-6)
		}
	}
}

// Leaving a patient out undoes their influence, to first order. Σ moves too, so the match is not exact.
func TestInfluenceFollowsTheJackknife(t *testing.T) {
	data := storedTrial(t)
	whole := kit.Must(mmrm.New(t.Context(), data)).Effect(3)

	var changes []float64
	for i := range data.Arm {
		without := storedTrial(t)
		for _, outcomes := range without.Outcomes {
			outcomes[i] = math.NaN()
		}
		changes = append(changes, whole.Estimate-kit.Must(mmrm.New(t.Context(), without)).Effect(3).Estimate)
	}
	kit.Between(t, "correlation", stat.Correlation(whole.Influence(), changes, nil), 0.97, 1)
	kit.Near(t, "sum", floats.Sum(whole.Influence()), 0, 1e-9)
}

func TestUnitsChangeNothing(t *testing.T) {
	want := kit.Must(mmrm.New(t.Context(), storedTrial(t))).Effect(3)

	for _, unit := range []float64{1e-12, 1e12} {
		data := storedTrial(t)
		floats.AddConst(1e6, data.Outcomes[3])
		floats.Scale(unit, data.Outcomes[3])
		floats.AddConst(1e6, data.Covariates[0].Values)
		floats.Scale(unit, data.Covariates[0].Values)

		got := kit.Must(mmrm.New(t.Context(), data)).Effect(3)
		kit.Near(t, "estimate", got.Estimate/unit, want.Estimate, 1e-6)
		kit.Near(t, "SE", got.SE/unit, want.SE, 1e-6)
		kit.Near(t, "df", got.DF, want.DF, 1e-4)
	}
}

// The effect is the same whichever of two aliased columns gives way.
func TestASiteUnseenAtAVisitLosesItsSlopeThere(t *testing.T) {
	data := storedTrial(t)
	south, west := data.Covariates[1].Values, data.Covariates[2].Values
	miss(data.Outcomes[3], func(i int) bool { return south[i]+west[i] == 0 })

	fit := kit.Must(mmrm.New(t.Context(), data))
	if want := []mmrm.Alias{{Covariate: "west", Visit: "y4"}}; !slices.Equal(fit.Aliased, want) {
		t.Errorf("the aliased slopes are %v, want %v", fit.Aliased, want)
	}

	slices.Reverse(data.Covariates)
	other := kit.Must(mmrm.New(t.Context(), data))
	kit.Near(t, "estimate", other.Effect(3).Estimate, fit.Effect(3).Estimate, 1e-8)
	kit.Near(t, "SE", other.Effect(3).SE, fit.Effect(3).SE, 1e-8)
}

func TestWhatCannotBeFittedIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*mmrm.Data){
		`no trial control has an outcome at visit "y3"`: func(d *mmrm.Data) {
			miss(d.Outcomes[2], func(i int) bool { return d.Arm[i] == 0 })
		},
		`no treated patient has an outcome at visit "y3"`: func(d *mmrm.Data) {
			miss(d.Outcomes[2], func(i int) bool { return d.Arm[i] == 1 })
		},
		`at both visit "y1" and visit "y2"`: func(d *mmrm.Data) {
			miss(d.Outcomes[0], func(i int) bool { return i%2 == 0 })
			miss(d.Outcomes[1], func(i int) bool { return i%2 == 1 })
		},
		`the covariates determine the arm`: func(d *mmrm.Data) { d.Covariates[1].Values = d.Arm },
		`same outcome at visit "y1"`:       func(d *mmrm.Data) { vec.Fill(d.Outcomes[0], 0.1) },
		`visit "2" has 2 outcomes for 2 coefficients`: func(d *mmrm.Data) {
			*d = synthetic(20, 2, 0.5)
			miss(d.Outcomes[1], func(i int) bool { return i >= 2 })
		},
		`outcomes at visit "y2" exactly`: func(d *mmrm.Data) {
			floats.AddTo(d.Outcomes[1], d.Outcomes[0], d.Covariates[0].Values)
		},
		`fit the 5 outcomes at visit "4" exactly`: func(d *mmrm.Data) {
			*d = synthetic(20, 4, 0.5)
			miss(d.Outcomes[3], func(i int) bool { return i >= 5 })
		},
		// One residual cannot give both a variance and a covariance.
		`3 seen at visit "2"`: func(d *mmrm.Data) {
			*d = synthetic(20, 2, 0.5)
			miss(d.Outcomes[1], func(i int) bool { return i >= 3 })
			d.Outcomes[0][2] = d.Outcomes[0][0]
		},
		`70 visits with 140 coefficients are too many`: func(d *mmrm.Data) { *d = synthetic(200, 70, 0.5) },
	} {
		data := storedTrial(t)
		spoil(&data)
		_, err := mmrm.New(t.Context(), data)
		kit.Fails(t, err, want)
	}
}

func TestAFitCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mmrm.New(ctx, storedTrial(t)); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

// In tiny trials whose outcomes are mostly tied, the likelihood often has a ridge and no maximum.
// Steps stop on it too, with degrees of freedom near 0.
func TestTinyTrialsAreFittedOrRefused(t *testing.T) {
	rng, fitted := rand.New(rand.NewPCG(3, 4)), 0
	for range 400 {
		data := synthetic(16, 3, 0)
		for i := range data.Arm {
			y := float64(rng.IntN(3))
			for visit, outcomes := range data.Outcomes {
				switch chance := rng.Float64(); {
				case math.IsNaN(y) || (visit > 0 && chance < 0.3):
					y = math.NaN()
				case chance > 0.6 && y < 2:
					y++
				}
				outcomes[i] = y
			}
		}

		if fit, err := mmrm.New(t.Context(), data); err == nil {
			fitted++
			kit.Between(t, "SE", fit.Effect(2).SE, 0.05, 5)
			kit.Between(t, "df", fit.Effect(2).DF, 0.1, 30)
		}
	}
	kit.Between(t, "trials fitted", float64(fitted), 100, 390)
}
