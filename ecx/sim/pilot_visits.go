package sim

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// takeVisits gives the scenario the pilot's means at each visit, the correlation between visits, and its dropout.
func (s *Scenario) takeVisits(p *pilot) (control, b []float64, err error) {
	r := repeated{single: single{s.Binary}, names: p.recorded.VisitNames, at: p.recorded.At}

	var fits bySource[visitsFit]
	for _, inTrial := range []bool{true, false} {
		if *fits.of(inTrial), err = p.fitVisits(inTrial); err != nil {
			return nil, nil, err
		}
	}

	// means has a trial control's and an external one's, for each visit and row.
	means, units := bySource[[][]float64]{fits.trial.control, fits.external.control}, bySource[float64]{1, 1}
	if len(p.controls) == 0 {
		means.trial = means.external
	}
	if s.Binary {
		means, err = r.takeRisks(p, fits)
	} else {
		units, err = r.takeErrors(p, fits, &means)
		s.NoiseSD, s.ExternalNoiseSD = units.trial, units.external
	}
	if err != nil {
		return nil, nil, err
	}

	for _, mean := range means.trial {
		r.control = append(r.control, p.hide(mean))
	}
	for group, rows := range [][]int{ofTreated: p.treated, ofControls: p.controls, ofExternal: p.external} {
		inTrial := group != ofExternal
		if len(rows) == 0 {
			rows = p.source(true)
		}
		r.leaving[group] = p.fitLeaving(rows, fits.of(inTrial).own, *units.of(inTrial))
	}

	s.kind = r
	return means.trial[r.at], difference(means.trial[r.at], means.external[r.at]), nil
}

// A visitsFit is one source's model of all the visits. Each field has a column for each visit, with the pilot's rows.
type visitsFit struct {
	// control is the mean without treatment, and own that in the row's own arm.
	control, own [][]float64
	normalFit
}

// fitVisits fits the usual model for repeated measures to one source: each visit has its own slopes and an
// intercept for each arm, and the covariance is unstructured. With too few patients it has no slopes.
func (p *pilot) fitVisits(inTrial bool) (visitsFit, error) {
	rows, visits := p.source(inTrial), len(p.recorded.Visits)
	y := sample.Heap.GatherColumns(p.recorded.Visits, rows)

	x := append(slices.Clone(p.x), p.indicator(p.treated))
	for j, column := range y {
		seen := len(rows) - floats.Count(math.IsNaN, column)
		if seen < visits+3 {
			return visitsFit{}, fmt.Errorf("one of the pilot's sources has %s with an outcome at %s, too few to fit "+
				"the correlation of %d visits; leave out that visit, or use a larger pilot",
				say.Count(seen, "patient"), say.Quote(p.recorded.VisitNames[j]), visits)
		}
		if seen < visits+2*len(x) {
			x = [][]float64{x[0], x[len(x)-1]}
		}
	}

	normal, err := fitNormal(sample.Heap.GatherColumns(x, rows), y)
	if err != nil {
		return visitsFit{}, fmt.Errorf("the pilot's visits cannot be fitted: %w", err)
	}

	fit := visitsFit{normalFit: normal}
	untreated := append(slices.Clone(x[:len(x)-1]), make([]float64, len(p.y)))
	for _, model := range normal.means {
		control, own := make([]float64, len(p.y)), make([]float64, len(p.y))
		model.Predict(control, untreated)
		model.Predict(own, x)
		fit.control, fit.own = append(fit.control, control), append(fit.own, own)
	}
	return fit, nil
}

// takeErrors sets the errors of a continuous outcome, and returns each source's SD at the analysed visit.
//
// The strata's effects are estimated at that visit, and move from its errors into the
// means. Each other visit takes the part of them that its regression on that visit gives it.
func (r *repeated) takeErrors(
	p *pilot, fits bySource[visitsFit], means *bySource[[][]float64],
) (sd bySource[float64], err error) {
	for _, inTrial := range []bool{true, false} {
		fit := fits.of(inTrial)
		covariance := mat.NewSymDense(len(r.names), nil)
		covariance.CopySym(fit.covariance)

		if inTrial || len(p.external) == 0 {
			total := covariance.At(r.at, r.at)
			effects := p.strataEffects(p.y, fit.own[r.at])
			slopes := floats.ScaleTo(make([]float64, len(r.names)), 1/total, mat.Row(nil, r.at, covariance))
			between := min(p.strataVariance(effects), mostBetweenStrata*total)
			covariance.SymRankOne(covariance, -between, mat.NewVecDense(len(slopes), slopes))

			moved := slices.Clone(*means.of(inTrial))
			for j, mean := range moved {
				moved[j] = floats.AddScaledTo(make([]float64, len(mean)), mean, slopes[j], effects)
			}
			*means.of(inTrial) = moved
		}

		variance := covariance.At(r.at, r.at)
		covariance.ScaleSym(1/variance, covariance)
		factor, isPositive := lowerFactor(covariance)
		if !isPositive {
			return sd, fmt.Errorf("the pilot's visits cannot be fitted: %w", errCollinearVisits)
		}
		*r.errors.of(inTrial), *sd.of(inTrial) = correlated{factor, fit.innovations}, math.Sqrt(variance)
	}
	return sd, nil
}

// takeRisks fits each visit's risks, and sets the correlations of the normal errors behind a binary outcome.
func (r *repeated) takeRisks(p *pilot, fits bySource[visitsFit]) (risks bySource[[][]float64], err error) {
	for j := range r.names {
		y := p.y
		if j != r.at {
			y = make([]float64, len(p.y))
			for _, inTrial := range []bool{true, false} {
				for k, i := range p.source(inTrial) {
					y[i] = fits.of(inTrial).completed[j][k]
				}
			}
		}
		control, external, err := p.fitShares(y)
		if err != nil {
			return risks, fmt.Errorf("at %s %w", say.Quote(r.names[j]), err)
		}
		risks.trial, risks.external = append(risks.trial, control), append(risks.external, external)
	}

	for _, inTrial := range []bool{true, false} {
		rows, fit := p.source(inTrial), fits.of(inTrial)
		means, risk := sample.Heap.GatherColumns(fit.control, rows), sample.Heap.GatherColumns(*risks.of(inTrial), rows)
		total := func(j, k int) float64 { return fit.covariance.At(j, k) + stat.Covariance(means[j], means[k], nil) }

		latent := mat.NewSymDense(len(r.names), nil)
		for j := range r.names {
			latent.SetSym(j, j, 1)
			for k := range j {
				latent.SetSym(j, k, latentCorrelation(risk[j], risk[k], total(j, k)/math.Sqrt(total(j, j)*total(k, k))))
			}
		}
		*r.errors.of(inTrial) = correlated{factorOfNearest(latent), make([][]float64, len(r.names))}
	}
	return risks, nil
}

// latentCorrelation is that of two normal errors which gives the events of patients with these risks a correlation.
// For thresholds h and k, Plackett's identity has the covariance of a patient's two events as
//
//	∫ exp(−(h² − 2hk sin θ + k²) / (2 cos² θ)) dθ / 2π,   for θ from 0 to arcsin ρ
func latentCorrelation(first, second []float64, correlation float64) float64 {
	spread := func(risks []float64) float64 { mean := stat.Mean(risks, nil); return math.Sqrt(mean * (1 - mean)) }
	wanted := correlation*spread(first)*spread(second) - stat.Covariance(first, second, nil)

	h, k := make([]float64, len(first)), make([]float64, len(first))
	for i := range first {
		h[i], k[i] = distuv.UnitNormal.Quantile(first[i]), distuv.UnitNormal.Quantile(second[i])
	}
	density := func(angle float64) (sum float64) {
		sin, cos := math.Sincos(angle)
		for i := range h {
			if term := math.Exp(-(h[i]*h[i] - 2*h[i]*k[i]*sin + k[i]*k[i]) / (2 * cos * cos)); term > 0 {
				sum += term
			}
		}
		return sum / (2 * math.Pi * float64(len(h)))
	}

	gap := func(angle float64) float64 {
		return angle*quad.Fixed(func(t float64) float64 { return density(t * angle) }, 0, 1, 12, nil, 1) - wanted
	}
	return math.Sin(search.Root(gap, -1.5, 1.5, 1e-4))
}

// factorOfNearest factors correlations that were found in pairs, and shrinks them until they are possible together.
func factorOfNearest(correlation *mat.SymDense) [][]float64 {
	for {
		if factor, isPositive := lowerFactor(correlation); isPositive {
			return factor
		}
		correlation.ScaleSym(0.99, correlation)
		for j := range correlation.SymmetricDim() {
			correlation.SetSym(j, j, 1)
		}
	}
}

// fitLeaving fits the dropout of some rows, whose outcomes depart from these means by multiples of unit.
// It depends on the outcome only if as many leave, and stay, as an analysis needs for a slope.
func (p *pilot) fitLeaving(rows []int, means [][]float64, unit float64) leaving {
	y := p.recorded.Visits
	l := leaving{logOdds: make([]float64, len(y)), gap: make([]float64, len(y))}
	end := make([]int, len(p.y)) // the place after a row's last outcome
	for j, column := range y {
		for _, i := range rows {
			if !math.IsNaN(column[i]) {
				end[i] = j + 1
			}
		}
	}

	// The regression has a row for each patient at each later visit at which some leave and some stay.
	var left, departure []float64
	var visitOf, modelled []int
	for j := range y {
		var leavers, departures []float64
		var remaining, gaps float64
		for _, i := range rows {
			if end[i] > j {
				remaining, gaps = remaining+1, gaps+vec.Indicator(math.IsNaN(y[j][i]))
			}
			if j == 0 {
				leavers = append(leavers, vec.Indicator(end[i] == 0))
			} else if last := y[j-1][i]; !math.IsNaN(last) {
				leavers = append(leavers, vec.Indicator(end[i] == j))
				departures = append(departures, (last-means[j-1][i])/unit)
			}
		}

		l.gap[j], l.logOdds[j] = gaps/max(remaining, 1), glm.Logit(floats.Sum(leavers)/float64(max(len(leavers), 1)))
		if j > 0 && vec.Finite(l.logOdds[j]) {
			left, departure = append(left, leavers...), append(departure, departures...)
			visitOf, modelled = append(visitOf, slices.Repeat([]int{j}, len(leavers))...), append(modelled, j)
		}
	}
	if leavers := int(floats.Sum(left)); min(leavers, len(left)-leavers) < survival.HitsPerCoefficient {
		return l
	}

	// The intercept is the first modelled visit's, and each other has its difference from that.
	problem := glm.Problem{Y: left, X: [][]float64{slices.Repeat([]float64{1}, len(left)), departure}}
	for _, j := range modelled[1:] {
		column := make([]float64, len(left))
		for k, visit := range visitOf {
			column[k] = vec.Indicator(visit == j)
		}
		problem.X = append(problem.X, column)
	}
	if fit, err := glm.Logistic(problem, nil, make([]float64, len(left)), make([]float64, len(left))); err == nil {
		l.slope, l.logOdds[modelled[0]] = fit.Coef[1], fit.Coef[0]
		for k, j := range modelled[1:] {
			l.logOdds[j] = fit.Coef[0] + fit.Coef[2+k]
		}
	}
	return l
}
