package sim

import (
	"cmp"
	"fmt"
	"math"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/search"
)

// A design asks what happens in other worlds than its scenario's: with another b, or another effect.

// leastRisk is the nearest to 0 or 1 that a shift may take a mean risk.
const leastRisk = 0.001

// trialMean is the mean of f over the trial's population.
func (s Scenario) trialMean(f Func) float64 {
	var total, sum float64
	s.Covariates.each(func(x []float64, weight float64) {
		weight *= s.Source(x)
		total, sum = total+weight, sum+weight*f(x)
	})
	return sum / total
}

// meanB is the trial's mean of b(X). Rounding gives back a value that was asked for, so that rows can
// be grouped by it.
func (s Scenario) meanB() float64 {
	if s.B == nil {
		return 0
	}
	b, _ := strconv.ParseFloat(strconv.FormatFloat(s.trialMean(s.B), 'g', 6, 64), 64)
	return b
}

// byLogOdds is the risk Control with a constant added to its log odds.
func (s Scenario) byLogOdds(change float64) Func {
	return func(x []float64) float64 { return glm.Expit(glm.Logit(s.Control(x)) + change) }
}

// shifted is Control moved so that its trial mean changes by the given amount: by a constant, in log odds if binary.
func (s Scenario) shifted(change float64) (Func, error) {
	if !s.Binary || change == 0 {
		return func(x []float64) float64 { return s.Control(x) + change }, nil
	}

	risk := s.trialMean(s.Control)
	target := risk + change
	if !(target > leastRisk && target < 1-leastRisk) {
		return nil, fmt.Errorf("the controls' risk of %.3g would become %.3g; use a smaller change", risk, target)
	}
	gap := func(logOdds float64) float64 { return s.trialMean(s.byLogOdds(logOdds)) - target }
	guess := glm.Logit(target) - glm.Logit(risk)
	return s.byLogOdds(search.Root(gap, 0, 10*guess, 1e-10)), nil
}

// withEachB gives the scenario with each value of b in place of its own.
func (s Scenario) withEachB(values []float64) ([]Scenario, error) {
	var worlds []Scenario
	for _, b := range values {
		external, err := s.shifted(-b)
		if err != nil {
			return nil, fmt.Errorf("with b = %g, %w", b, err)
		}
		world := s
		world.B = func(x []float64) float64 { return s.Control(x) - external(x) }
		worlds = append(worlds, world)
	}
	return worlds, nil
}

// endsOfB lists the least and the greatest b that an analysis allows, if it has a
// known or bounded one. For a binary outcome they stop where the external risk would leave 0 to 1.
func (s Scenario) endsOfB(analysis ecx.Options) []float64 {
	low, high, ok := analysis.Bias.Range()
	if !ok || !(low <= high) {
		return nil // the analysis itself refuses a negative bound
	}
	if s.Binary {
		risk := s.trialMean(s.Control)
		possible := func(b float64) float64 { return min(max(b, risk-1+2*leastRisk), risk-2*leastRisk) }
		low, high = possible(low), possible(high)
	}
	if low == high {
		return []float64{low}
	}
	return []float64{low, high}
}

// A nullEffect is the effect under a null hypothesis. The zero value is no effect, which is the same on every scale.
type nullEffect struct {
	margin   float64
	scale    ecx.Scale
	estimand ecx.Estimand
	tilt     *ecx.Tilt
}

func nullEffectOf(o ecx.Options) nullEffect {
	if testOf(o).null == o.Scale.Null() {
		return nullEffect{}
	}
	return nullEffect{o.Null, cmp.Or(o.Scale, ecx.Difference), o.Estimand, o.Tilt}
}

// withEffect gives the scenario in which treatment moves Control by a constant,
// in log odds if binary, so that the effect is the null one.
func (s Scenario) withEffect(null nullEffect) (Scenario, error) {
	world := s
	if !s.Binary || null == (nullEffect{}) {
		world.Treated = func(x []float64) float64 { return s.Control(x) + null.margin }
		return world, nil
	}

	var err error
	gap := func(logOdds float64) float64 {
		var truth float64
		world.Treated = s.byLogOdds(logOdds)
		truth, err = world.Truth(ecx.Options{Scale: null.scale, Estimand: null.estimand, Tilt: null.tilt})
		if null.scale == ecx.Difference {
			return truth - null.margin
		}
		return math.Log(truth / null.margin)
	}
	const farthest = 10
	missed := gap(search.Root(gap, -farthest, farthest, 1e-10))
	if err == nil && !(math.Abs(missed) < 1e-6) {
		err = fmt.Errorf("no risk under treatment gives the null value %g in scenario %q; use a smaller margin",
			null.margin, s.Name)
	}
	return world, err
}
