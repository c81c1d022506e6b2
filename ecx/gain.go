package ecx

// A Gain is what the external controls add to one estimator of the ATT, beside the trial-only ancova.
type Gain struct {
	Estimator string `json:"estimator"`
	// Assumption is what the gain rests on.
	Assumption  string  `json:"assumption"`
	SE          float64 `json:"se"`
	TrialOnlySE float64 `json:"trial_only_se"`
	// ExtraControls is the number of randomized controls that ancova would need to
	// gain, or if negative could lose, to be as precise.
	ExtraControls float64 `json:"extra_controls"`
	// Unmatched says that no number of controls would do, and ExtraControls is then 0.
	Unmatched bool `json:"unmatched"`
}

func (s *session) addGains(d *Diagnostics, options Options) error {
	estimators := []Estimator{ZeroBias(), ConstantBias(), FreeBias()}
	if kind := options.Bias.kind; kind != zeroBias && kind != constantBias && kind != freeBias {
		estimators = append(estimators, options.Bias)
	}
	options.Estimand, options.Tilt = ATT, nil
	trialOnly, err := s.resultOf(options.With(ANCOVA))
	if err != nil {
		return err
	}
	fromControls, err := s.controlVariance(options.With(ANCOVA))
	if err != nil {
		return err
	}
	fromRest, controls := trialOnly.SE*trialOnly.SE-fromControls, float64(s.study.summary.N.Control)
	if learner := options.OutcomeModel.Learner; learner != nil && kindOf(learner) == adaptiveKind {
		d.Warnings = append(d.Warnings, "The gains are measured against ancova on main effects, "+
			"so they include what the outcome's learner would add without any external controls.")
	}
	for _, estimator := range estimators {
		r, err := s.resultOf(options.With(estimator))
		if err != nil {
			d.Warnings = append(d.Warnings, "The gains leave out "+err.Error()+".")
			continue
		}
		g := Gain{Estimator: r.Estimator, Assumption: r.Options.Bias.String(), SE: r.SE, TrialOnlySE: trialOnly.SE}
		// The bounded interval is longer than its standard error implies, by its allowance for bias.
		se := r.SE
		if r.Bound != nil {
			quantile := spread{df: r.DF}.distribution().Quantile((1 + r.Level) / 2)
			se += (r.Bound.BiasAbove + r.Bound.BiasBelow) / (2 * quantile)
		}
		// Only the controls' part of ancova's variance falls as controls are added.
		if room := se*se - fromRest; room > 0 {
			g.ExtraControls = controls*fromControls/room - controls
		} else {
			g.Unmatched = true
		}
		d.Gains = append(d.Gains, g)
	}
	return nil
}

// controlVariance is the part of an estimator's variance that comes from the trial controls' outcomes.
func (s *session) controlVariance(options Options) (float64, error) {
	defer s.scratch.releaseTo(s.scratch.used)
	p, err := s.plan(options)
	if err != nil {
		return 0, err
	}
	est, err := s.evaluate(p)
	if err != nil {
		return 0, err
	}
	c := s.newCorrection(est, p.SE == Corrected)
	r := c.apply(est.influence(est.c1, est.c0, false))
	clear(r.outcome[:s.treated])
	clear(r.slope[:s.treated])
	r.total = r.outcome
	return c.covariance(r, r), nil
}
