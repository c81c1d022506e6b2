package ecx

import (
	"errors"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/diagnose"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
)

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

// addGains measures the standard augmented estimators, and the options' own if it is another.
func (s *session) addGains(d *Diagnostics, options Options) error {
	if s.study.sample.Cluster != nil {
		return errors.New("it is counted in patients, and with clusters more patients may add no precision; " +
			"compare the estimators' standard errors")
	}

	biases := []Bias{ZeroBias(), ConstantBias(), FreeBias()}
	if !slices.ContainsFunc(biases, func(b Bias) bool { return b.Name() == options.Bias.Name() }) {
		biases = append(biases, options.Bias)
	}

	options.Estimand, options.Tilt = ATT, nil
	p, trialOnly, err := s.planAndAnalyse(options.With(ANCOVA))
	if err != nil {
		return err
	}
	yardstick := diagnose.NewYardstick(s.study.sample, trialOnly)
	if p.resolved.Outcome.CrossFitted() {
		d.Findings = append(d.Findings, warning("gain-includes-learner",
			"The gains are measured against ancova on main effects, "+
				"so they include what the outcome's learner would add without any external controls.")...)
	}

	for _, bias := range biases {
		other, a, err := s.planAndAnalyse(options.With(bias))
		if err != nil {
			d.Findings = append(d.Findings, warning("part-left-out", "The gains leave out %v.", err)...)
			continue
		}
		d.Gains = append(d.Gains, newGain(yardstick, trialOnly, other, a))
	}
	return nil
}

// newGain measures the plan's analysis against ancova's, by the yardstick that was made from that.
func newGain(yardstick diagnose.Yardstick, trialOnly *infer.Analysis, p *plan, a *infer.Analysis) Gain {
	extra, matched := yardstick.ExtraControls(a, p.options.Level)
	return Gain{
		Estimator: p.row.Name, Assumption: p.options.Bias.String(), SE: a.Effect.SE, TrialOnlySE: trialOnly.Effect.SE,
		ExtraControls: extra, Unmatched: !matched,
	}
}
