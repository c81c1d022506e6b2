package ecx

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
)

// A Comparison is several estimators applied to one study.
type Comparison struct {
	Data    Summary   `json:"data"`
	Results []*Result `json:"estimates"`
	// Warnings gathers those of the study and the results, each once, with the results' alerts first.
	Warnings []string `json:"warnings"`
}

// Compare applies each estimator with the same options. With none, it applies
// the options' own and those of md, mdp, aug-me, aug-const and aug-flex that
// exist for these data, and warns of any that could not be fitted.
func (s *Study) Compare(ctx context.Context, options Options, estimators ...Estimator) (*Comparison, error) {
	if s == nil || s.sample == nil {
		return nil, errNoStudy
	}
	required := estimators
	if len(estimators) == 0 {
		estimators, required = s.standardEstimators(options)
	}
	analyses := make([]Options, len(estimators))
	for i, estimator := range estimators {
		if estimator == nil {
			return nil, badOptions("estimator %d is nil; give a Bias or a Comparator", i+1)
		}
		if analyses[i] = options.With(estimator); options.Label != "" && len(estimators) > 1 {
			analyses[i].Label += ", " + estimator.Name()
		}
	}
	results, errs := s.EstimateEach(ctx, analyses...)
	c := &Comparison{Data: s.Summary(), Warnings: cloneList(s.summary.Warnings)}
	for i, err := range errs {
		switch {
		case err == nil:
			c.Results, c.Warnings = append(c.Results, results[i]), lists.Add(c.Warnings, results[i].Warnings...)
		case i >= len(estimators)-len(required), errors.Is(err, ErrOptions), ctx.Err() != nil:
			return nil, err
		default:
			c.Warnings = append(c.Warnings, fmt.Sprintf("Left out %v.", err))
		}
	}
	if c.Results == nil {
		return nil, cmp.Or(errs...)
	}
	c.Warnings = lists.Add(cloneList(c.Alerts()), c.Warnings...)
	if s.summary.N.External == 0 {
		c.Warnings = append(c.Warnings, "There are no external controls, so only the trial's own comparison is given; check the source's coding.")
	}
	return c, nil
}

// Alerts gathers those of the results, each once.
func (c *Comparison) Alerts() []string {
	var alerts []string
	for _, r := range c.Results {
		alerts = lists.Add(alerts, r.Alerts...)
	}
	return alerts
}

// standardEstimators ends with the options' own, which is required, if that is not the default.
func (s *Study) standardEstimators(o Options) (all, required []Estimator) {
	if o.Comparator != "" || o.Bias.kind != constantBias {
		required = []Estimator{o.Estimator()}
	}
	estimand := o.withDefaults(s.summary.Binary).Estimand
	for _, estimator := range []Estimator{MD, MDP, ZeroBias(), ConstantBias(), FreeBias()} {
		one := o.With(estimator)
		switch {
		case required != nil && required[0].Name() == estimator.Name():
		case one.trialOnly() && estimand != ATT:
		case s.summary.N.Control == 0 && one.needsTrialControls():
		case s.summary.N.External == 0 && !one.trialOnly() && estimand == ATT:
		default:
			all = append(all, estimator)
		}
	}
	return append(all, required...), required
}
