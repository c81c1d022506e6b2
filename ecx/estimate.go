package ecx

import (
	"context"
	"fmt"
)

// An estimate is one estimator's value on one sample, with the means to find its error.
type estimate struct {
	psi1, psi0 float64
	// contrast is the effect, or its logarithm on a ratio scale; c1 and c0 are its derivatives in ψ1 and ψ0.
	contrast, c1, c0 float64
	// influence is that of c1 ψ1 + c0 ψ0. With modelsKnown it ignores the fitting of the models.
	influence func(c1, c0 float64, modelsKnown bool) *influence

	// bMean is the trial's mean of b(X), and bInfluence is nil if that is assumed.
	bMean      float64
	bInfluence func() *influence
	theta      *thetaFit
	controls   *controlFit

	// models gave the outcome's residuals. helpers are the other fits, or nil.
	models, helpers []*model
	// weightingModel is the arm model, if it alone weights the residuals.
	weightingModel *model
	fitted         fittedValues
	varianceRatio  float64
}

// means fits the estimator as far as ψ1 and ψ0.
func (e *engine) means(p *plan) (*estimate, error) {
	switch p.Comparator {
	case PS:
		return e.weightByPropensity(p)
	case ANCOVA:
		return e.trialANCOVA(p)
	case ANCOVAME, ANCOVAConst:
		return e.pooledANCOVA(p)
	}
	return e.augment(p)
}

// evaluate fits the estimator, and contrasts its two means on the plan's scale.
func (e *engine) evaluate(p *plan) (*estimate, error) {
	est, err := e.means(p)
	if err != nil {
		return nil, err
	}

	if !p.Scale.admits(est.psi1) || !p.Scale.admits(est.psi0) {
		return nil, fmt.Errorf("the estimated risks are %.3g with treatment and %.3g without, which have no %s; "+
			"use the difference", est.psi1, est.psi0, p.Scale)
	}
	treated, c1 := p.Scale.link(est.psi1)
	control, c0 := p.Scale.link(est.psi0)
	est.contrast, est.c1, est.c0 = treated-control, c1, -c0
	return est, nil
}

// Estimate runs one analysis.
func (s *Study) Estimate(options Options) (*Result, error) {
	return s.EstimateContext(context.Background(), options)
}

// EstimateContext is [Study.Estimate] for a bootstrap or a learner that may need to be cancelled.
func (s *Study) EstimateContext(ctx context.Context, options Options) (*Result, error) {
	results, errs := s.EstimateEach(ctx, options)
	return results[0], errs[0]
}

// EstimateEach runs several analyses, fitting each model that they share once.
// For each it returns a result or an error, in order.
func (s *Study) EstimateEach(ctx context.Context, analyses ...Options) ([]*Result, []error) {
	results, errs := make([]*Result, len(analyses)), make([]error, len(analyses))
	session, err := s.newSession(ctx)
	if err != nil {
		for i := range errs {
			errs[i] = err
		}
		return results, errs
	}
	defer session.close()
	var bootstraps []*bootstrapJob
	for i, options := range analyses {
		var job *bootstrapJob
		if results[i], job, errs[i] = session.answer(options); job != nil {
			job.index, bootstraps = i, append(bootstraps, job)
		}
	}
	session.bootstrapAll(bootstraps)
	for _, job := range bootstraps {
		if job.err != nil {
			results[job.index], errs[job.index] = nil, job.err
		}
	}
	return results, errs
}

// A session is the analyses of one call, which share their fits.
type session struct {
	*engine
	plan func(Options) (*plan, error)
}

func (s *Study) newSession(ctx context.Context) (*session, error) {
	if s == nil || s.sample == nil {
		return nil, errNoStudy
	}
	return &session{engine: s.newEngine(ctx), plan: (&planner{study: s}).plan}, nil
}

// startTool opens a session for a diagnostic tool, with its first analysis planned.
func (s *Study) startTool(ctx context.Context, options Options) (*session, *plan, error) {
	session, err := s.newSession(ctx)
	if err != nil {
		return nil, nil, err
	}
	p, err := session.plan(options)
	if err != nil {
		session.close()
		return nil, nil, err
	}
	return session, p, nil
}

// answer is analyse for a result that the caller sees, with its alerts and its randomization test.
func (s *session) answer(options Options) (*Result, *bootstrapJob, error) {
	p, err := s.plan(options)
	if err != nil {
		return nil, nil, err
	}
	r, job, err := s.analyse(p)
	if err != nil {
		return nil, nil, err
	}

	s.addAlerts(r, p)
	if p.RandomizationTest > 0 {
		if err := s.addRandomizationTest(r, p); err != nil {
			return nil, nil, fmt.Errorf("%s: %w", r.Estimator, err)
		}
	}
	return r, job, nil
}

// analyse returns a finished result or, for a bootstrap, one that its job will finish.
func (s *session) analyse(p *plan) (*Result, *bootstrapJob, error) {
	defer s.scratch.releaseTo(s.scratch.used)
	if p.Bias.kind == boundedBias {
		r, err := s.boundedResult(p)
		return r, nil, err
	}
	est, err := s.evaluate(p)
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", p.Estimator().Name(), err)
	}
	r := s.newResult(p, est)
	if p.SE == NoSE {
		return r, nil, nil
	}
	if err := s.addIntervals(r, p, est); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", r.Estimator, err)
	}
	if p.SE == Bootstrap {
		return r, s.newBootstrapJob(r, p, est), nil
	}
	return r, nil, nil
}

// resultOf is analyse for options that ask for no bootstrap.
func (s *session) resultOf(options Options) (*Result, error) {
	p, err := s.plan(options)
	if err != nil {
		return nil, err
	}
	r, _, err := s.analyse(p)
	return r, err
}

// analytic returns the options with the corrected interval in place of a
// bootstrap, a plug-in or none, for tools that need a formula that holds.
// It leaves out the randomization test, which no tool reports.
func (o Options) analytic() Options {
	o.RandomizationTest, o.Strata = 0, nil
	if o.SE == Bootstrap || o.SE == Plugin || o.SE == NoSE {
		o.SE, o.BCa, o.Fractional = Corrected, false, false
	}
	return o
}
