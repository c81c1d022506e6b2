package ecx

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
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

func moments(values []float64) Moments {
	switch len(values) {
	case 0:
		return Moments{}
	case 1:
		return Moments{Mean: values[0]}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return Moments{mean, sd}
}

func (e *engine) balance(p *plan, eZ []float64) []Balance {
	defer e.scratch.releaseTo(e.scratch.used)
	weights, values, reference := e.temp(), e.temp(), e.temp()
	for i, p1 := range eZ {
		weights[i] = p.tilt.Weight(p1) / (e.z[i]*p1 + (1-e.z[i])*(1-p1))
	}
	balances := []Balance{}
	for j, t := range e.study.terms {
		for i, v := range e.x[j] {
			values[i] = t.restore(v)
		}
		balances = append(balances, e.compareGroups(t.name, values, weights))
		if t.level == "" {
			continue
		}
		// A category of more than two levels also shows its reference level.
		floats.Add(reference, values)
		if last := j+1 == len(e.x) || e.study.terms[j+1].covariate != t.covariate; last {
			if !floats.Equal(reference, values) {
				balances = append(balances, e.compareGroups(t.covariate+"="+t.reference, floats.SubTo(reference, e.ones, reference), weights))
			}
			clear(reference)
		}
	}
	return balances
}

func (e *engine) compareGroups(name string, values, weights []float64) Balance {
	trial, external := e.rows(theTrial), e.rows(externalControls)
	inTrial := moments(trial.of(values))
	b := Balance{
		Term: name, Share: !slices.ContainsFunc(values, func(v float64) bool { return math.Abs(v) > 1e-12 && math.Abs(v-1) > 1e-12 }),
		Treated: moments(e.rows(theTreated).of(values)), Control: moments(e.rows(trialControls).of(values)), External: moments(external.of(values)),
	}
	if pooled := math.Hypot(inTrial.SD, b.External.SD) / math.Sqrt2; pooled > 0 {
		b.Before = (inTrial.Mean - b.External.Mean) / pooled
		b.After = (stat.Mean(trial.of(values), trial.of(weights)) - stat.Mean(external.of(values), external.of(weights))) / pooled
	}
	return b
}

func (e *engine) overlap(p *plan, eZ []float64) Overlap {
	o := Overlap{Trial: eZ[:e.trial:e.trial], External: eZ[e.trial:]}
	o.FewInTrial, o.FewExternal = e.unmatched(p.tilt, eZ)
	return o
}

func (e *engine) groupWeights(est *estimate) []GroupWeights {
	defer e.scratch.releaseTo(e.scratch.used)
	all := est.influence(1, 1, true).slope
	var groups []GroupWeights
	for _, g := range threeGroups {
		rows := e.rows(g)
		weights := rows.of(all)
		total := floats.Sum(weights)
		if !(total > 0) {
			continue
		}
		group := GroupWeights{Group: g.String(), N: rows.size(), Effective: total * total / floats.Dot(weights, weights)}
		for range min(3, len(weights)) {
			k := floats.MaxIdx(weights)
			group.Largest = append(group.Largest, RowWeight{e.study.used[0].Where(e.study.frameRows[rows.lo+k]), weights[k] / total})
			weights[k] = -1
		}
		groups = append(groups, group)
	}
	return groups
}
