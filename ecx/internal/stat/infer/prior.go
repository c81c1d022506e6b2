package infer

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/bayes"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// WithPrior is the [Method] of aug-prior, which has a flat prior on the effect and the plan's prior on b.
//
// Let t be aug-const's estimate, b the sources' weighted b's, B their covariance and c their
// covariances with t. Under a normal prior with covariance P, and with λ = (B + P)⁻¹ c, the posterior has
//
//	mean = t − λ′b,   variance = Var(t − λ′b) + λ′Pλ = Var(t) − c′ (B + P)⁻¹ c
//
// Written the first way, the variance is that of an estimate with an influence function, plus a known
// term. So it takes the corrections of aug-const, and becomes aug-const's as P grows and λ falls to 0.
// Any other prior is a mixture of normal ones: see package bayes. docs/method.md describes the method.
type WithPrior struct{}

// Analyse implements [Method].
func (WithPrior) Analyse(fits *nuisance.Fitter, plan *Plan) (a *Analysis, err error) {
	sample.WithWorkspace(func(work *sample.Workspace) {
		var posteriors *Posteriors
		if posteriors, err = NewPosteriors(fits, plan, work); err == nil {
			a, err = posteriors.At(plan.Prior)
		}
	})
	return a, err
}

// Statistic implements [Method]. It is the posterior mean, with the posterior's weights found afresh.
func (WithPrior) Statistic(fits *nuisance.Fitter, plan *Plan) (float64, error) {
	e, err := newEvidence(fits, plan, fits.Memory)
	if err != nil {
		return 0, err
	}

	mean := 0.0
	for _, part := range e.data.Posterior(e.withDefaults(plan.Prior)) {
		shrunk, _, _ := e.shrink(part.S)
		mean += part.Weight * (plan.Scale.ExtendedLink(shrunk.Psi1) - plan.Scale.ExtendedLink(shrunk.Psi0))
	}
	return mean, nil
}

// evidence is what the data say of the two mean outcomes and of the b's.
type evidence struct {
	sample *sample.Sample
	// means is aug-const, with its means not yet contrasted.
	means      *estimator.Estimate
	correction *Correction
	bs         *SourceBs
	// covariance is that of the b's, and data has both in the posterior's coordinates.
	covariance *mat.SymDense
	data       *bayes.Data
	// errors has those of ψ1, of ψ0 and then of each b. c1 and c0 are the two means' covariances with the b's.
	errors []design.Quantity
	c1, c0 []float64
	// coordinates has, if the method is corrected, each row's error in each coordinate of the data.
	coordinates [][]float64
}

// newEvidence is good for as long as the workspace is.
func newEvidence(fits *nuisance.Fitter, plan *Plan, work *sample.Workspace) (e *evidence, err error) {
	e = &evidence{sample: fits.Sample}
	if e.means, err = estimator.Means(estimator.WithTrialTerms(estimator.ConstantB), fits, &plan.Plan); err != nil {
		return nil, err
	}
	if e.bs, err = NewSourceBs(fits, plan, work); err != nil {
		return nil, err
	}

	c := newCorrection(e.sample, e.means.Models, plan.SE.Analytic(), work)
	treated, control := c.Quantity(0, e.means.Influence(1, 0), work), c.Quantity(0, e.means.Influence(0, 1), work)
	for _, b := range e.bs.Errors {
		e.c1, e.c0 = append(e.c1, c.Covariance(treated, b)), append(e.c0, c.Covariance(control, b))
	}

	e.correction, e.errors = c, append([]design.Quantity{treated, control}, e.bs.Errors...)
	e.covariance = c.Covariances(e.bs.Errors)
	if e.data, err = bayes.NewData(e.bs.Values, e.covariance); err != nil || !c.on {
		return e, err
	}

	for k := range e.bs.Values {
		weights, _ := e.data.Coordinate(k)
		errors := design.Combine(weights, e.bs.Errors, work).Total
		e.coordinates = append(e.coordinates, design.Of(e.sample).Apart(errors))
	}
	return e, nil
}

// outcomeSD is that of all the controls' outcomes.
func (e *evidence) outcomeSD() float64 {
	return stat.StdDev(e.sample.Rows(sample.AllControls).Of(e.sample.Y), nil)
}

func (e *evidence) withDefaults(prior bayes.Prior) bayes.Prior {
	prior.VagueSD = cmp.Or(prior.VagueSD, e.outcomeSD())
	return prior
}

// shrink gives the posterior means of ψ1 and ψ0 under the normal prior s J, and the λ of each.
func (e *evidence) shrink(s float64) (shrunk estimator.Estimate, lambda1, lambda0 []float64) {
	shrunk, lambda1, lambda0 = *e.means, e.data.Shrinkage(s, e.c1), e.data.Shrinkage(s, e.c0)
	shrunk.Psi1 -= floats.Dot(lambda1, e.bs.Values)
	shrunk.Psi0 -= floats.Dot(lambda0, e.bs.Values)
	return shrunk, lambda1, lambda0
}

// posteriorOfMeanB gives the mean and the SD of the sources' b's, weighted by their sizes.
func (e *evidence) posteriorOfMeanB(components []bayes.Component) (mean, sd float64) {
	return e.data.PosteriorOfB(components, e.sample.SourceShares()).Moments()
}

// ofContrast combines something of ψ1 with the same of ψ0, by an estimate's delta method.
func ofContrast(est *estimator.Estimate, of1, of0 []float64) []float64 {
	combined := sample.Heap.Scaled(est.C1, of1)
	floats.AddScaled(combined, est.C0, of0)
	return combined
}

// Posteriors gives aug-prior under any number of priors, and does their common work once.
type Posteriors struct {
	// Shared is the part of an analysis that does not depend on the prior. Its effect is aug-const's.
	Shared   *Analysis
	evidence *evidence
	// plan has a standard error by formula, whatever was asked for.
	plan *Plan
	// trial is nil if no price is wanted, and simulated unless that must be simulated.
	trial     *likeTrial
	simulated *simulatedTrial
}

// NewPosteriors ignores the plan's own prior. It is good for as long as the workspace is.
func NewPosteriors(fits *nuisance.Fitter, plan *Plan, work *sample.Workspace) (*Posteriors, error) {
	analytic := *plan
	analytic.SE, analytic.KeepsEffect = plan.SE.Analytic(), false
	shared, err := Direct(estimator.WithTrialTerms(estimator.ConstantB)).Analyse(fits, &analytic)
	if err != nil {
		return nil, err
	}
	e, err := newEvidence(fits, plan, work)
	if err != nil {
		return nil, plan.named(err)
	}

	p := &Posteriors{Shared: shared, evidence: e, plan: &analytic}
	if !IntervalsOnly(fits.Context()) {
		if p.trial, err = p.likeTrial(); err != nil {
			return nil, plan.named(err)
		}
		if p.needsSimulation() {
			p.simulated = p.simulatedTrial(fits.Context())
		}
	}
	return p, nil
}

// At is the analysis under a prior.
func (p *Posteriors) At(prior bayes.Prior) (*Analysis, error) {
	e, a := p.evidence, *p.Shared
	prior = e.withDefaults(prior)
	components := e.data.Posterior(prior)

	var parts posteriorOfEffect
	a.TreatedMean, a.ControlMean = 0, 0
	for _, component := range components {
		part, err := p.under(component)
		if err != nil {
			return nil, p.plan.named(err)
		}
		parts = append(parts, part)
		a.TreatedMean += part.weight * part.psi1
		a.ControlMean += part.weight * part.psi0
	}

	a.Effect = parts.interval(p.plan)
	a.BMean, a.BMeanSE = e.posteriorOfMeanB(components)
	a.Posterior = &Posterior{
		Prior: prior, Components: components, Data: e.data, Bs: e.bs.Intervals(p.plan.Level),
		ProbabilityAbove: parts.probabilityAbove(p.plan.Hypothesis.Null),
		trial:            p.trial, simulated: p.simulated, plan: p.plan,
	}
	if err := CheckInterval(a.Effect, p.plan.Scale, e.sample); err != nil {
		return nil, p.plan.named(err)
	}
	return &a, nil
}

// under is the posterior of the effect under one normal component.
//
// The plain sandwich takes a ratio's logarithm as a straight line through aug-const's means, as
// large-sample theory does. With few events borrowing may double a risk, and that line is then
// far out. So the corrected method moves the two means first, and takes the logarithm where they land.
func (p *Posteriors) under(component bayes.Component) (part partOfEffect, err error) {
	e, est := p.evidence, p.Shared.Estimate
	shrunk, lambda1, lambda0 := e.shrink(component.S)
	if e.correction.on {
		if est, err = shrunk.Contrasted(e.sample, &p.plan.Plan); err != nil {
			return part, err
		}
	}

	lambda := ofContrast(est, lambda1, lambda0)
	part = partOfEffect{weight: component.Weight, psi1: shrunk.Psi1, psi0: shrunk.Psi0, mean: est.Contrast}
	if !e.correction.on {
		part.mean -= floats.Dot(lambda, e.bs.Values)
	}

	sample.WithWorkspace(func(work *sample.Workspace) {
		errorsOf := func(c1, c0 float64, lambda []float64, times float64) design.Quantity {
			return design.Combine(slices.Concat([]float64{c1, c0}, work.Scaled(-times, lambda)), e.errors, work)
		}
		c, effect := e.correction, contrast{whole: errorsOf(est.C1, est.C0, lambda, 1)}
		bias, variance := e.costOfShrinkage(component.S, effect.whole)
		unsure := bayes.VarianceOfBias(component.S, lambda) + variance
		effect.whole.Outside = map[string]float64{"prior": math.Sqrt(unsure)}

		// What comes of borrowing belongs to the controls.
		if scale := p.plan.Scale; c.usesScore() {
			treated, controls := errorsOf(est.C1, 0, lambda1, est.C1), errorsOf(0, -est.C0, lambda0, -est.C0)
			treated.Value, controls.Value = scale.Link(est.Psi1), scale.Link(est.Psi0)+bias
			controls.Outside = effect.whole.Outside
			effect.terms = []design.Quantity{treated, controls}
		}

		u := c.uncertaintyOfEffect(effect, p.plan.Scale, est.Psi1, est.Psi0)
		if !p.Shared.AllowsForSkew {
			u.skew = Skew{}
		}
		part.uncertainty = e.lessFittedDF(u, component.S, effect.whole).withBias(bias)
		part.noise = variance + noiseOfSE(part.uncertainty, p.plan.Level)
	})
	return part, nil
}
