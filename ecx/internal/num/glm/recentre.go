package glm

import (
	"math"
	"slices"

	roots "github.com/ecxstats/go-ecx/ecx/internal/num/search"
)

// leastRisk stands for the risk of a group without events, whose log odds must stay finite.
const leastRisk = 1e-9

// Copy returns a fit that later changes to f leave alone. mean must hold a copy of f's fitted values.
func (f *Fit) Copy(mean []float64) *Fit {
	other := *f
	other.Coef, other.mean = slices.Clone(f.Coef), mean
	return &other
}

// Recentre refits the intercept of a Firth fit by maximum likelihood, with the
// slopes held fixed, so that Σ w (y − mean) = 0. Firth's penalty alone pulls the
// mean risk toward a half: it turns no events in 25 patients with ten covariates
// into a risk of 15%. This is known as Firth's regression with intercept correction, or FLIC.
//
// Each indicator is a column of zeros and ones, whose zeros mark a group of rows
// that no other's do. The rows that are 1 in all of them are one more group. The
// indicators' coefficients are refitted too, so that each group keeps its own mean.
func (f *Fit) Recentre(indicators ...int) {
	p := f.problem
	if low, high := Range(p.Y); low == high {
		clear(f.Coef) // such slopes come from the penalty, and not from the data
	}
	logOdds := make([]float64, len(p.Y))
	Combine(logOdds, p.X, f.Coef)

	isAliased := func(j int) bool { return slices.Contains(f.Aliased, j) }
	indicators = slices.DeleteFunc(slices.Clone(indicators), isAliased)

	// A row's group is the indicator that is 0 there, or else the intercept.
	groups := make([]int, len(p.Y))
	for _, j := range indicators {
		for i, value := range p.X[j] {
			if value == 0 {
				groups[i] = j
			}
		}
	}

	rest := p.shiftToMean(logOdds, func(i int) bool { return groups[i] == 0 })
	f.Coef[0] += float64(1-len(indicators)) * rest
	for _, j := range indicators {
		own := p.shiftToMean(logOdds, func(i int) bool { return groups[i] == j })
		f.Coef[0] += own
		f.Coef[j] += rest - own
	}

	f.Predict(f.mean, p.X)
	f.held = slices.DeleteFunc(p.undetermined(groups), func(j int) bool {
		return j == 0 || slices.Contains(indicators, j)
	})
	f.stale = true
}

// undetermined lists the columns whose coefficients only a group of like responses could tell.
// Such a group's risks are all 0 or all 1 whatever its slopes, so those slopes have no error.
func (p Problem) undetermined(groups []int) []int {
	first, varies := map[int]float64{}, map[int]bool{}
	for i, g := range groups {
		if _, seen := first[g]; !seen {
			first[g] = p.Y[i]
		}
		varies[g] = varies[g] || p.Y[i] != first[g]
	}

	inVaryingGroups := Problem{W: make([]float64, len(groups))}
	for i, g := range groups {
		if varies[g] {
			inVaryingGroups.W[i] = 1
		}
	}
	return factorize(p.X, len(groups), nil, inVaryingGroups.rowWeights).aliased()
}

// shiftToMean is the constant to add to a group's log odds so that its mean risk is its mean response.
func (p Problem) shiftToMean(logOdds []float64, inGroup func(row int) bool) float64 {
	groupMean := func(value func(row int) float64) float64 {
		var sum, total float64
		for i := range p.Y {
			if !inGroup(i) {
				continue
			}
			w := 1.0
			if p.W != nil {
				w = p.W[i]
			}
			sum, total = sum+w*value(i), total+w
		}
		return sum / total
	}
	observed := groupMean(func(i int) float64 { return p.Y[i] })
	target := Logit(min(max(observed, leastRisk), 1-leastRisk))

	gap := func(shift float64) float64 {
		risk := groupMean(func(i int) float64 { return Expit(logOdds[i] + shift) })
		noRisk := groupMean(func(i int) float64 { return Expit(-logOdds[i] - shift) })
		return math.Log(risk/noRisk) - target
	}

	// At one end of this range every risk is below the target, and at the other above it.
	low, high := Range(logOdds)
	return roots.Root(gap, target-high, target-low, 1e-12)
}
