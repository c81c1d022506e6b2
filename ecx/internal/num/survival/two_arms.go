package survival

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// TwoArms are a trial's patients, with a cohort for each stratum. A competing event counts as censoring.
type TwoArms struct {
	// Strata have no weights. Their last column of X is the arm, 1 if treated and otherwise 0.
	// Any other columns are standardized covariates.
	Strata []*Cohort
	// Horizon is where follow-up is cut, and may be infinite.
	Horizon float64
}

// Events counts those of both arms.
func (arms TwoArms) Events() int {
	total := 0.0
	for _, c := range arms.Strata {
		total += c.Hits(Event, arms.Horizon)
	}
	return int(total)
}

// LogRank is Mantel's chi-squared statistic. With d events among n at risk, of whom a share p are treated,
//
//	(Σ treated events − d p)² / Σ d p (1 − p) (n − d) / (n − 1)
//
// The sums are over the times of every stratum. It does not exist if no event happened while both arms were at risk.
func (arms TwoArms) LogRank() (statistic float64, exists bool) {
	var excess, variance float64
	for _, c := range arms.Strata {
		arm := c.sorted.X[len(c.sorted.X)-1]
		treated := floats.Sum(arm)

		for _, step := range c.Steps[:c.stepsBy(arms.Horizon)] {
			n, d := step.AtRisk, step.Ended[Event]
			p := treated / n

			excess += floats.Sum(arm[step.first:step.first+int(d)]) - d*p
			variance += d * p * (1 - p) * (n - d) / max(n-1, 1)
			treated -= floats.Sum(arm[step.first:step.end])
		}
	}

	if variance == 0 {
		return 0, false
	}
	return excess * excess / variance, true
}

// A HazardRatio is the arm's part in a Cox model.
type HazardRatio struct {
	// Log and SE hold only if Finite. It is not if one arm has all the events, or the covariates give away the arm.
	Log, SE float64
	Finite  bool

	// Redundant lists the covariates that the strata and the earlier covariates determine, and that are left out.
	// Unbounded lists those whose coefficients go to infinity, as for a level without events. Log is then its limit.
	Redundant, Unbounded []int
}

// HazardRatio maximises Cox's partial likelihood, with Efron's method for ties and a baseline for each stratum.
func (arms TwoArms) HazardRatio() HazardRatio {
	// Along a direction in which the likelihood rises for ever, the information dies away.
	const diedAway, widestSE = 1e-6, 100

	arm := len(arms.Strata[0].sorted.X) - 1
	start := arms.efron(make([]float64, arm+1))
	best, converged := arms.maximise(start)

	var ratio HazardRatio
	for j := range arm {
		switch {
		case start.pivots[j] == 0:
			ratio.Redundant = append(ratio.Redundant, j)
		case best.pivots[j] < diedAway*start.pivots[j]:
			ratio.Unbounded = append(ratio.Unbounded, j)
		}
	}

	// The arm comes last, so its pivot is the reciprocal of its variance.
	if se := 1 / math.Sqrt(best.pivots[arm]); converged && se < widestSE {
		ratio.Log, ratio.SE, ratio.Finite = best.coef[arm], se, true
	}
	return ratio
}
