package infer

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/bayes"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// simulatedTrials is their number at each true b. It and latticeStep are neighbouring Fibonacci
// numbers, so that trial k, with the controls' k-th draw and the treated's k × latticeStep-th, covers the pairs evenly.
const simulatedTrials, latticeStep = 1597, 987

// Below these, normal theory is not trusted: trial controls, and their expected events or non-events.
const controlsForNormalTheory, eventsForNormalTheory = 20, 10

// controlsForOwnRisk is the fewest trial controls whose risk is taken as the trial's true one.
const controlsForOwnRisk = 10

// A simulatedTrial repeats the study by drawing each group's summary, and analysing those as aug-prior would.
// So it has what normal theory lacks: counts that are whole, errors that are skewed, and variances that are estimated.
//
// The groups are independent and have no covariates, but are as precise as the study's own are with theirs.
// Every b and every prior meets the same draws.
type simulatedTrial struct {
	plan          *Plan
	allowsForSkew bool
	// link is set for means with bounds, which are drawn as risks. unit is then a risk of 1 in the outcome's units.
	link *riskLink
	unit float64

	treated, controls groupSampler
	sources           []groupSampler
	// orders has, for each source, which of its draws each trial takes.
	orders [][]int

	// mean is the trial controls' at b = 0. If movesTrial, b is added to it and the sources stay as they were seen.
	mean       float64
	movesTrial bool
	// low and high are the least and the greatest true b.
	low, high float64
	// finest is the SD of the most precise source's mean.
	finest float64

	// done has the trials' posteriors in each world so far.
	done map[simulatedWorld][]drawnPosterior
}

// needsSimulation reports whether normal theory cannot be trusted for the price.
// The plain sandwich is normal theory by choice.
func (p *Posteriors) needsSimulation() bool {
	e := p.evidence
	controls := float64(e.sample.Sizes.Control)
	switch {
	case !e.correction.on:
		return false
	case len(e.bs.Values) > 1 || controls < controlsForNormalTheory:
		return true
	case e.correction.usesScore():
		test := e.bs.Uncertainties[0].score
		risk := test.link.risk(test.first.value)
		return controls*min(risk, 1-risk) < eventsForNormalTheory
	}
	return false
}

// simulatedTrial holds nothing of the workspace.
func (p *Posteriors) simulatedTrial(ctx context.Context) *simulatedTrial {
	rng := rand.New(rand.NewPCG(p.plan.Seed, 0x9c1ce))
	t := &simulatedTrial{
		plan: p.plan, allowsForSkew: p.Shared.AllowsForSkew, unit: 1, finest: math.Inf(1),
		low: p.trial.low, high: p.trial.high, done: map[simulatedWorld][]drawnPosterior{},
	}
	for range p.evidence.bs.Values {
		t.orders = append(t.orders, rng.Perm(simulatedTrials))
	}

	if p.evidence.correction.usesScore() {
		t.drawRisks(ctx, p, rng)
	} else {
		t.drawMeans(p.evidence, rng)
	}
	return t
}

// drawRisks gives each group the effective size that it has in the study's score intervals.
func (t *simulatedTrial) drawRisks(ctx context.Context, p *Posteriors, rng *rand.Rand) {
	e, effect := p.evidence, p.Shared.uncertainty.score
	t.link, t.unit = &effect.link, e.sample.GreatestMean()
	t.treated = binomialSampler(effect.apart[0], rng.Float64())
	t.controls = binomialSampler(effect.apart[1], rng.Float64())

	// A handful of controls, or controls who are all alike, say next to nothing of the trial's risk.
	controls := sample.Run{Rows: e.sample.Rows(sample.TrialControls)}
	stated, isStated := knownControlMean(ctx)
	t.movesTrial = !isStated && (controls.Rows.Len() < controlsForOwnRisk || e.correction.allAlike(controls))

	var ofSources float64
	for k, share := range e.sample.SourceShares() {
		b := e.bs.Uncertainties[k].score
		risk, size := b.link.risk(b.second.value), b.apart[1]
		ofSources, t.finest = ofSources+share*risk, min(t.finest, 0.5/math.Sqrt(size))

		sampler := binomialSampler(size, rng.Float64())
		if t.movesTrial {
			sampler = fixedSampler(risk, size)
		}
		t.sources = append(t.sources, sampler)
	}

	switch {
	case isStated:
		t.mean, t.low, t.high = stated/t.unit, stated-t.unit, stated
	case t.movesTrial:
		t.mean, t.low, t.high = ofSources, -ofSources*t.unit, (1-ofSources)*t.unit
	default:
		t.mean = min(max(e.bs.InTrial/t.unit, 0), 1)
	}
}

// drawMeans splits the variances of the effect and of the b's among the groups.
// Each keeps the weights that the study gives its outcomes, and draws from the residuals of its own side.
func (t *simulatedTrial) drawMeans(e *evidence, rng *rand.Rand) {
	s := e.sample
	residuals := make([]float64, s.N)
	for _, m := range e.means.Models.Outcome {
		floats.SubTo(m.Rows.Of(residuals), m.Rows.Of(m.Y), m.Fitted)
	}
	for _, run := range s.Runs() {
		glm.Standardize(run.Rows.Of(residuals))
	}

	// restOf is the variance of an estimate less the trial controls' part.
	controls := s.Rows(sample.TrialControls)
	restOf := func(r RowErrors) float64 {
		ofControls, _ := r.variances(controls)
		whole := e.correction.varianceOf(r)
		return max(whole-ofControls, 1e-6*whole)
	}
	sampler := func(r RowErrors, rows sample.Rows, side sample.Group, variance float64) groupSampler {
		pool := s.Rows(side).Of(residuals)
		if !vec.Varies(pool) {
			pool = residuals
		}
		return residualSampler(rng, rows.Of(r.DerivativeInY), pool, variance)
	}

	effect := Combine([]float64{1, -1}, e.errors[:2], sample.Heap)
	whole := e.correction.varianceOf(effect)
	ofTreated, ofControls := restOf(effect), max(whole-restOf(effect), 1e-6*whole)
	groups, _ := e.correction.groupErrorsOf(effect)
	ofControls *= towardPooled(groups.Treated, groups.Control, s.Rows(sample.Trial).Of(residuals))
	t.treated = sampler(effect, s.Rows(sample.Treated), sample.Trial, ofTreated)
	t.controls = sampler(effect, controls, sample.Trial, ofControls)
	for k, source := range s.Sources() {
		b := e.bs.Errors[k]
		t.sources = append(t.sources, sampler(b, s.RunOf(source).Rows, sample.ExternalControls, restOf(b)))
		t.finest = min(t.finest, math.Sqrt(restOf(b)))
	}
}

// towardPooled is the factor that takes the controls' variance to that of both arms, given their standardized
// residuals. Under the null hypothesis the arms spread alike, and a few controls tell that spread poorly. It is 1
// if the arms differ at the 5% level. The logarithm of a sample's variance has the variance (kurtosis − 1) / n.
func towardPooled(treated, controls groupErrors, residuals []float64) float64 {
	n1, n0, ratio := treated.size-1, controls.size-1, treated.variance/controls.variance
	se := math.Sqrt((stat.Moment(4, residuals, nil) - 1) * (1/n1 + 1/n0))
	if !(math.Abs(math.Log(ratio)) < z95*se) {
		return 1
	}
	return (n1*ratio + n0) / (n1 + n0)
}

// A simulatedWorld is what decides a set of simulated posteriors: the truth, and a prior with no vague part.
type simulatedWorld struct {
	// b is the true one, which the sources share by a pattern. delta is the true effect less the null value.
	b, delta float64
	among    *pattern
	prior    bayes.Prior
}

// truths gives the true means of the treated, the trial's controls and each source, as they are drawn.
// possible is false if no risk has the effect.
func (t *simulatedTrial) truths(w simulatedWorld) (treated, controls float64, sources []float64, possible bool) {
	controls, effect := t.mean, t.plan.Hypothesis.Null+w.delta
	if t.movesTrial {
		controls += w.b / t.unit
	} else if t.link != nil {
		// The trial's risk gives way when the sources' cannot.
		controls = min(max(controls, w.b/t.unit), 1+w.b/t.unit)
	}

	for k := range t.sources {
		sources = append(sources, controls-w.among.bOf(k, w.b)/t.unit)
	}
	if t.link == nil {
		return controls + effect, controls, sources, true
	}

	for k := range sources {
		sources[k] = min(max(sources[k], 0), 1)
	}
	controls = min(max(controls, 0), 1)
	value := t.link.scale.Link(t.link.mean(controls)) + effect
	least, most := t.link.ends()
	return t.link.risk(value), controls, sources, least <= value && value <= most
}

// posteriors has each trial's. One that cannot be analysed, for want of a ratio, decides nothing.
func (t *simulatedTrial) posteriors(w simulatedWorld) []drawnPosterior {
	if done, found := t.done[w]; found {
		return done
	}

	mean1, mean0, means, _ := t.truths(w)
	treated, controls, sources := t.treated(mean1), t.controls(mean0), make([][]groupDraw, len(means))
	for k, mean := range means {
		sources[k] = t.sources[k](mean)
	}

	prior := w.prior
	prior.Scale /= t.unit
	parts := prior.CoarseComponents(math.Abs(w.b)/t.unit, t.finest, len(means))

	// Nothing here can fail, and a block takes too little time to need cancelling.
	const blocks = 8
	posteriors := slices.Repeat([]drawnPosterior{{atMostNull: 0.5}}, simulatedTrials)
	_ = parallel.Each(context.Background(), blocks, nil, func(block int) error {
		trial, logs := drawnTrial{sources: make([]groupDraw, len(means))}, make([]float64, len(parts))
		z := func(b borrowedControls) float64 {
			if t.link != nil {
				return trial.scoreZ(b, *t.link, t.plan.Hypothesis.Null)
			}
			return trial.studentZ(b, t.plan.Hypothesis.Null, t.allowsForSkew)
		}

		for i := block * simulatedTrials / blocks; i < (block+1)*simulatedTrials/blocks; i++ {
			trial.treated, trial.controls = treated[i*latticeStep%simulatedTrials], controls[i]
			for k, order := range t.orders {
				trial.sources[k] = sources[k][order[i]]
			}
			if t.admits(trial.treated.mean) && t.admits(trial.controls.mean) {
				posteriors[i] = trial.posterior(parts, z, logs)
			}
		}
		return nil
	})

	t.done[w] = posteriors
	return posteriors
}

// admits reports whether an arm's drawn mean has a place on the plan's scale.
func (t *simulatedTrial) admits(mean float64) bool {
	return t.link == nil || vec.Finite(t.link.scale.Link(t.link.mean(mean)))
}

// rejections are the shares of the trials whose interval is wholly below, and wholly above, the null value.
// The prior's two parts are simulated apart, so that another vague weight costs nothing more.
func (t *simulatedTrial) rejections(prior bayes.Prior, among *pattern, b, delta float64) (below, above float64) {
	world := simulatedWorld{b: b, delta: delta, among: among}
	if _, _, _, possible := t.truths(world); !possible && delta == 0 {
		return 0, 0 // the null hypothesis cannot hold at this b
	}

	world.prior = bayes.Prior{Scale: prior.Scale, Exchangeable: prior.Exchangeable}
	informative := t.posteriors(world)
	vague := informative
	if prior.VagueWeight > 0 {
		world.prior = bayes.Prior{Scale: prior.VagueSD}
		vague = t.posteriors(world)
	}

	eachTail, priorLogOdds := (1-t.plan.Level)/2, glm.Logit(prior.VagueWeight)
	for i, own := range informative {
		weight := glm.Expit(priorLogOdds + vague[i].logEvidence - own.logEvidence)
		atMostNull := mix(own.atMostNull, vague[i].atMostNull, weight)
		below += vec.Indicator(atMostNull > 1-eachTail)
		above += vec.Indicator(atMostNull < eachTail)
	}
	return below / simulatedTrials, above / simulatedTrials
}

// trueBs are those of the sources in a world, within what their risks allow.
func (t *simulatedTrial) trueBs(among *pattern, b float64) []float64 {
	_, controls, bs, _ := t.truths(simulatedWorld{b: b, among: among})
	for k, mean := range bs {
		bs[k] = (controls - mean) * t.unit
	}
	return bs
}

// possibleDelta is the nearest to delta that the treated can be from the null value at b = 0.
func (t *simulatedTrial) possibleDelta(delta float64) float64 {
	treated, controls, _, possible := t.truths(simulatedWorld{delta: delta})
	if possible {
		return delta
	}
	scale := t.link.scale
	return scale.Link(t.link.mean(treated)) - scale.Link(t.link.mean(controls)) - t.plan.Hypothesis.Null
}
