package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// logLinear is what the outcomes that are never negative share: treatment and b multiply their means.
type logLinear struct{ single }

func (logLinear) moved(mean Func, change float64) Func {
	ratio := math.Exp(change)
	return func(x []float64) float64 { return ratio * mean(x) }
}

func (logLinear) multiplies() {}

// isLogLinear reports whether the scenario's means are positive, and are moved by a factor.
func (s Scenario) isLogLinear() bool {
	_, is := s.kind.(interface{ multiplies() })
	return is
}

// counted is a count of events in an exposure, and the scenario's means are then rates. The count is negative
// binomial, with the mean μ = exposure × rate and the variance μ + dispersion × μ².
type counted struct {
	logLinear
	// exposures are drawn from, whatever the covariates and the arm.
	exposures                bySource[[]float64]
	meanExposure, dispersion bySource[float64]
}

// countColumns follow a draw's own if the outcome is a count.
var countColumns = []string{"count", "exposure"}

func (counted) family() family.Family { return family.Count }

func (counted) begin(d *Draw, n int) { d.begin(len(countColumns), n) }

// draw gives each potential outcome as its count over the source's mean exposure, so that its mean is the rate.
func (c counted) draw(rng *rand.Rand, _ *Scenario, d *Draw, i int, _ []float64, p patient) {
	inTrial := d.Z[i] == 1
	exposures := *c.exposures.of(inTrial)
	exposure := exposures[rng.IntN(len(exposures))]
	count := func(rate, dispersion float64) float64 {
		mean := exposure * rate
		if dispersion > 0 {
			mean *= distuv.Gamma{Alpha: 1 / dispersion, Beta: 1 / dispersion, Src: rng}.Rand()
		}
		if !(mean > 0) {
			return 0
		}
		return distuv.Poisson{Lambda: mean, Src: rng}.Rand()
	}

	treated, control := count(p.treated, c.dispersion.trial), count(p.control, c.dispersion.trial)
	external := count(p.external, c.dispersion.external)
	d.more[0][i], d.more[1][i] = d.own(i, treated, control, external), exposure

	per := *c.meanExposure.of(inTrial)
	d.Y11[i], d.Y10[i], d.Y00[i] = treated/per, control/per, external/per
}

func (counted) recorded(d *Draw) []*frame.Column { return numbers(countColumns, d.more) }

func (counted) name(_ *Draw, c *ecx.Columns) {
	c.Outcome, c.Exposure = countColumns[0], countColumns[1]
}

func (c counted) notes(s *Scenario) []string {
	treated, control := s.trialMean(s.Treated), s.trialMean(s.Control)
	spread := func(inTrial bool) string {
		return fmt.Sprintf("the mean exposure is %s and the dispersion %s",
			say.Short(*c.meanExposure.of(inTrial)), say.Short(*c.dispersion.of(inTrial)))
	}
	counts := "Counts are negative binomial, in the pilot's exposures. In the trial " + spread(true)
	if s.Sizes.External > 0 {
		counts += "; outside it " + spread(false)
	}

	return []string{
		fmt.Sprintf("The trial's rate for each unit of exposure is %s with treatment and %s without, a ratio of %s. "+
			"b is a difference in rates.", say.Short(treated), say.Short(control), say.Short(treated/control)),
		counts + ". A dispersion of 0 is Poisson.",
	}
}

// proportional is an outcome that is never negative: its mean times a factor whose own mean is 1.
type proportional struct {
	logLinear
	factors bySource[factors]
}

// factors are drawn from with unequal chances, of which upTo has the running total.
type factors struct{ values, upTo []float64 }

func (f factors) draw(rng *rand.Rand) float64 {
	k, _ := slices.BinarySearch(f.upTo, rng.Float64()*f.upTo[len(f.upTo)-1])
	return f.values[k]
}

func (o proportional) draw(rng *rand.Rand, _ *Scenario, d *Draw, i int, _ []float64, p patient) {
	d.Y11[i], d.Y10[i] = p.treated*o.factors.trial.draw(rng), p.control*o.factors.trial.draw(rng)
	d.Y00[i] = p.external * o.factors.external.draw(rng)
}

func (proportional) notes(s *Scenario) []string {
	return []string{fmt.Sprintf("Treatment multiplies each outcome, and so its spread too. The trial's mean is %s "+
		"with treatment and %s without. b is a difference in means.",
		say.Short(s.trialMean(s.Treated)), say.Short(s.trialMean(s.Control)))}
}
