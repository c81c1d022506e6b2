package ecx

// A weightedBKey is what the weighted b depends on.
type weightedBKey struct {
	outcome, source, u, v string
	corrected             bool
}

type weightedBOutcome struct {
	value  float64
	spread spread
	err    error
}

// weightedB is the doubly robust mean of b(X) over the trial. The outcome model's
// own b is not 0 under mean exchangeability if that model is wrong, so tests of
// an assumed b use this one. With o = e_Z / (1 − e_Z),
//
//	b_w = mean of (μ10 − μ00) over the trial + mean of R10 over its controls − Σ o R00 / Σ o
//
// It is computed once for all the analyses that share their models.
func (e *engine) weightedB(p *plan) (Interval, error) {
	key := weightedBKey{p.outcome.key, p.source.key, p.u.key, p.v.key, p.SE != Sandwich}
	b, done := e.weightedBs[key]
	if !done {
		b.value, b.spread, b.err = e.fitWeightedB(p, key.corrected)
		if e.weightedBs == nil {
			e.weightedBs = map[weightedBKey]weightedBOutcome{}
		}
		e.weightedBs[key] = b
	}

	if b.err != nil {
		return Interval{}, b.err
	}
	if err := e.checkInterval(Interval{SE: b.spread.se}, Difference); err != nil {
		return Interval{}, err
	}
	return b.spread.interval(b.value, p.Level), nil
}

func (e *engine) fitWeightedB(p *plan, corrected bool) (float64, spread, error) {
	defer e.scratch.releaseTo(e.scratch.used)

	// Either fit of a constant b would do, and the joint one always has a solution.
	constant := p.with(ConstantBias())
	constant.Fit = Joint
	if p.outcome.kind == adaptiveKind {
		constant.Fit = FWL
	}
	controls, err := e.fitControls(constant)
	if err != nil {
		return 0, spread{}, err
	}
	source, err := e.sourceModel(p.source, everyone)
	if err != nil {
		return 0, spread{}, err
	}

	// The three terms of b_w.
	eZ, mu10, mu00 := source.mean, controls.mu10, controls.mu00
	inTrial, trialControlCount := float64(e.trial), float64(e.trial-e.treated)
	odds := func(i int) float64 { return eZ[i] / (1 - eZ[i]) }
	var modelled, trialResidual, externalResidual, totalOdds float64
	for i := range e.trial {
		modelled += (mu10[i] - mu00[i]) / inTrial
		trialResidual += (1 - e.a[i]) * (e.y[i] - mu10[i]) / trialControlCount
	}
	for i := e.trial; i < e.n; i++ {
		externalResidual += odds(i) * (e.y[i] - mu00[i])
		totalOdds += odds(i)
	}
	externalResidual /= totalOdds
	if !finite(externalResidual) {
		return 0, spread{}, errInfiniteWeight
	}

	// Each row's own part of the influence, and the derivatives in the three models' predictions.
	inf, by10, by00, byZ := e.newInfluence(), e.temp(), e.temp(), e.temp()
	for i := range e.trial {
		inf.base[i] = (mu10[i] - mu00[i] - modelled) / inTrial
		inf.slope[i] = (1 - e.a[i]) / trialControlCount
		inf.outcome[i] = inf.slope[i] * (e.y[i] - mu10[i] - trialResidual)
		by10[i], by00[i] = 1/inTrial-inf.slope[i], -1/inTrial
	}
	c := e.newCorrection(&estimate{models: controls.models, theta: controls.theta}, corrected)
	for i := e.trial; i < e.n; i++ {
		share, residual := odds(i)/totalOdds, e.y[i]-mu00[i]-externalResidual
		inf.slope[i], inf.outcome[i] = -share, -share*residual
		by00[i] = share
		byZ[i] = -residual / (totalOdds * (1 - eZ[i]) * (1 - eZ[i]))
		if corrected {
			c.room[i] *= 1 - share // a row's leverage in a weighted mean is its share of the weight
		}
	}
	controls.back(by10, by00, inf)
	e.throughMean(source, byZ, inf)

	b, errors := modelled+trialResidual-externalResidual, c.apply(inf)
	return b, c.allowForSkew(c.spread(errors), errors, trialControls, externalControls, nil), nil
}

// bothEstimatesOfB gives the outcome model's constant b, and the weighted b.
func (s *session) bothEstimatesOfB(options Options) (modelled, weighted *Interval, err error) {
	p, err := s.plan(options.With(ConstantBias()))
	if err != nil {
		return nil, nil, err
	}
	est, err := s.evaluate(p)
	if err != nil {
		return nil, nil, err
	}

	b := s.biasInterval(est, p)
	bw, err := s.weightedB(p)
	if err != nil {
		return &b, nil, err
	}
	return &b, &bw, nil
}

// biasInterval is that of the trial's mean of an estimated b(X).
func (e *engine) biasInterval(est *estimate, p *plan) Interval {
	defer e.scratch.releaseTo(e.scratch.used)
	c := e.newCorrection(est, p.SE == Corrected)
	return c.spread(c.apply(est.bInfluence())).interval(est.bMean, p.Level)
}
