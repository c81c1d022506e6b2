package ecx

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/diagnose"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Moments are a mean and a standard deviation.
type Moments struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
}

// Balance compares the groups on one numeric covariate, or one level of a category.
type Balance struct {
	Term string `json:"term"`
	// Share says that the term is 0 or 1, so that its means are proportions.
	Share    bool    `json:"share"`
	Treated  Moments `json:"treated"`
	Control  Moments `json:"control"`
	External Moments `json:"external"`
	// Before and After are the trial's mean minus the external one, in pooled
	// standard deviations, before and after both are weighted to the target population.
	Before float64 `json:"before"`
	After  float64 `json:"after"`
}

// Overlap describes e_Z, the fitted probability of being in the trial.
type Overlap struct {
	// Trial and External hold it for each source's patients.
	Trial    []float64 `json:"-"`
	External []float64 `json:"-"`
	// FewInTrial and FewExternal are the shares of the target population whose
	// odds of coming from that source are under a twentieth of its overall odds.
	FewInTrial  float64 `json:"few_in_trial"`
	FewExternal float64 `json:"few_external"`
}

// GroupWeights describes the weights that the paper's formula gives one group's residuals.
type GroupWeights struct {
	Group string `json:"group"`
	N     int    `json:"n"`
	// Effective is Kish's effective sample size, (Σw)² / Σw².
	Effective float64 `json:"effective"`
	// Largest has up to three rows, heaviest first.
	Largest []RowWeight `json:"largest"`
}

// A RowWeight is one row's share of its group's weight.
type RowWeight struct {
	// Where is the row's place in its file or frame.
	Where string  `json:"where"`
	Share float64 `json:"share"`
}

func newBalances(s *sample.Sample, tilt estimator.Tilt, eZ []float64) []Balance {
	balances := []Balance{}
	for _, b := range diagnose.Balances(s, tilt, eZ) {
		balances = append(balances, Balance{
			Term: b.Term, Share: b.Share, Before: b.Before, After: b.After,
			Treated: Moments(b.Treated), Control: Moments(b.Control), External: Moments(b.External),
		})
	}
	return balances
}

func newOverlap(s *sample.Sample, tilt estimator.Tilt, eZ []float64) Overlap {
	o := Overlap{Trial: slices.Clip(s.Rows(sample.Trial).Of(eZ)), External: s.Rows(sample.ExternalControls).Of(eZ)}
	o.FewInTrial, o.FewExternal = diagnose.FewCounterparts(s, tilt, eZ)
	return o
}

func (s *Study) groupWeights(est *estimator.Estimate) []GroupWeights {
	var groups []GroupWeights
	for _, g := range diagnose.ResidualWeights(s.sample, est) {
		groups = append(groups, s.newGroupWeights(g.Group.String(), s.sample.Sizes.Of(g.Group), g))
	}
	return groups
}

func (s *Study) newGroupWeights(name string, patients int, g diagnose.GroupWeights) GroupWeights {
	group := GroupWeights{Group: name, N: patients, Effective: g.Effective}
	for _, heavy := range g.Largest {
		group.Largest = append(group.Largest, RowWeight{Where: s.where(heavy.Row), Share: heavy.Share})
	}
	return group
}
