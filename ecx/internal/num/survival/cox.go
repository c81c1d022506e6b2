package survival

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// HitsPerCoefficient is the least that a model needs to use its covariates. With fewer, its coefficients stay at 0.
const HitsPerCoefficient = 5

// A CoxFit is a proportional-hazards model for one kind of ending, with one set of
// coefficients and a baseline for each cohort. Ties are handled by Breslow's method.
type CoxFit struct {
	Coef []float64
	// Hazards has one for each cohort.
	Hazards []Hazard
}

// A Hazard is a model's fit to one cohort. A patient's increment at a step is relative × baseline.
type Hazard struct {
	// relative has each sorted patient, and baseline each step.
	relative, baseline []float64
}

// FitCox fits the hazard of one status, with follow-up cut at the horizon. The covariates should be standardized.
//
// A coefficient that the data cannot determine stays at 0. One that has no finite
// estimate, as for a level without events, goes on until the fitted hazards no longer change.
func FitCox(cohorts []*Cohort, status Status, horizon float64) CoxFit {
	model := coxModel{cohorts: cohorts, status: status, horizon: horizon}
	for _, c := range cohorts {
		model.hits += c.Hits(status, horizon)
	}

	best := model.at(make([]float64, len(cohorts[0].sorted.X)))
	if needed := HitsPerCoefficient * float64(len(best.fit.Coef)); needed > 0 && model.hits >= needed {
		best = model.maximise(best)
	}
	return best.fit
}

// A coxModel is what is to be fitted.
type coxModel struct {
	cohorts       []*Cohort
	status        Status
	horizon, hits float64
}

// A coxPoint is the model at some coefficients.
type coxPoint struct {
	fit           CoxFit
	logLikelihood float64
}

// maximise is Newton's method, with the step halved whenever it would lower the likelihood.
func (m coxModel) maximise(point coxPoint) coxPoint {
	const mostSteps, mostHalvings, converged = 40, 30, 1e-10

	for range mostSteps {
		score, information := m.derivatives(point.fit)
		step := solveWhereDetermined(information, score, m.hits)
		expectedGain := floats.Dot(step, score) / 2

		var next coxPoint
		for range mostHalvings {
			next = m.at(floats.AddTo(make([]float64, len(step)), point.fit.Coef, step))
			if next.logLikelihood >= point.logLikelihood-converged*m.hits {
				point = next
				break
			}
			floats.Scale(0.5, step)
		}
		if !(expectedGain > converged) {
			break
		}
	}
	return point
}

// at gives the hazards and the partial log-likelihood. With r = exp(x′β), and S the sum of w r over those at risk,
//
//	baseline = hits / S        log-likelihood = Σ over hits of w log(r / S)
func (m coxModel) at(coef []float64) coxPoint {
	// This keeps r, and products of it, finite.
	const largestLog = 200

	point := coxPoint{fit: CoxFit{Coef: coef}}
	for _, c := range m.cohorts {
		w := c.sorted.Weight
		h := Hazard{relative: make([]float64, c.Len()), baseline: make([]float64, len(c.Steps))}
		if len(coef) > 0 {
			glm.Combine(h.relative, c.sorted.X, coef)
		}
		for i, logRelative := range h.relative {
			logRelative = min(max(logRelative, -largestLog), largestLog)
			h.relative[i] = math.Exp(logRelative)
			if m.isHit(c, i) {
				point.logLikelihood += w[i] * logRelative
			}
		}

		m.overRiskSets(c, h.relative, func(k int, total float64) {
			hits := c.Steps[k].Ended[m.status]
			h.baseline[k] = hits / total
			point.logLikelihood -= hits * math.Log(total)
		})
		point.fit.Hazards = append(point.fit.Hazards, h)
	}
	return point
}

func (m coxModel) isHit(c *Cohort, i int) bool {
	return c.sorted.Status[i] == m.status && m.status.countsBy(c.sorted.Time[i], m.horizon)
}

// overRiskSets visits each step that has hits, the last first, with the weighted sum of the values over those at risk.
func (m coxModel) overRiskSets(c *Cohort, values []float64, visit func(step int, total float64)) {
	total, summedFrom := 0.0, c.Len()
	for k := c.stepsBy(m.horizon) - 1; k >= 0; k-- {
		if step := &c.Steps[k]; step.counts(m.status, m.horizon) {
			first := step.firstAtRisk(m.status)
			total += floats.Dot(c.sorted.Weight[first:summedFrom], values[first:summedFrom])
			summedFrom = first
			visit(k, total)
		}
	}
}

// derivatives gives the score and the information. With E a patient's expected
// hits, and x̄ the mean of x over those at risk when each is weighted by w r,
//
//	score       = Σ w (hit − E) x
//	information = Σ w E x x′  −  Σ over hits of x̄ x̄′
func (m coxModel) derivatives(fit CoxFit) (score []float64, information *mat.SymDense) {
	p := len(fit.Coef)
	score, information = make([]float64, p), mat.NewSymDense(p, nil)

	for g, c := range m.cohorts {
		h, x := fit.Hazards[g], c.sorted.X
		expected, residual, product := m.expectedHits(c, h), make([]float64, c.Len()), make([]float64, c.Len())
		for i, w := range c.sorted.Weight {
			residual[i] = -expected[i]
			if m.isHit(c, i) {
				residual[i] += w
			}
		}

		// means[j] has √hits × x̄ of covariate j, at each step with hits.
		means := make([][]float64, p)
		for j := range p {
			m.overRiskSets(c, floats.MulTo(product, h.relative, x[j]), func(k int, total float64) {
				means[j] = append(means[j], total*h.baseline[k]/math.Sqrt(c.Steps[k].Ended[m.status]))
			})

			score[j] += floats.Dot(residual, x[j])
			floats.MulTo(product, expected, x[j])
			for l := range j + 1 {
				information.SetSym(j, l, information.At(j, l)+floats.Dot(product, x[l])-floats.Dot(means[j], means[l]))
			}
		}
	}
	return score, information
}

// expectedHits is w r times the sum of the baseline over the steps at which each patient was at risk.
func (m coxModel) expectedHits(c *Cohort, h Hazard) []float64 {
	expected, before := make([]float64, c.Len()), 0.0
	for k, step := range c.Steps {
		for i := step.first; i < step.end; i++ {
			cumulative := before
			if i >= step.firstAtRisk(m.status) {
				cumulative += h.baseline[k]
			}
			expected[i] = c.sorted.Weight[i] * h.relative[i] * cumulative
		}
		before += h.baseline[k]
	}
	return expected
}

// solveWhereDetermined is information⁻¹ score, leaving out each direction in which there is next to no information.
func solveWhereDetermined(information *mat.SymDense, score []float64, hits float64) []float64 {
	const leastPerHit = 1e-10

	step := make([]float64, len(score))
	var eigen mat.EigenSym
	if !eigen.Factorize(information, true) {
		return step
	}

	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for j, value := range eigen.Values(nil) {
		if value > leastPerHit*hits {
			direction := mat.Col(nil, j, &vectors)
			floats.AddScaled(step, floats.Dot(direction, score)/value, direction)
		}
	}
	return step
}
