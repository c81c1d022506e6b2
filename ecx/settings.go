package ecx

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Version is the release of go-ecx.
const Version = "0.1.0"

// A Setting is one choice behind a result, in words.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Settings spells out the options behind the result, defaults included, for a
// record of the analysis. It leaves out the estimator, which the result names.
func (r *Result) Settings() []Setting {
	o := r.Options.withDefaults(r.Study.kind())

	arm, ratio, se := o.ArmModel.describe(), say.Exact(cmp.Or(o.VarianceRatio, 1)), string(o.SE)
	if o.Allocation != 0 {
		arm = "known allocation " + say.Exact(o.Allocation)
	}
	if o.EstimateVarianceRatio {
		ratio = "estimated"
	}
	if o.allowsRandomizationFormula() {
		const perEstimator = "%s where b is estimated (aug-const, aug-linear, aug-flex), otherwise %s"
		ratio = fmt.Sprintf(perEstimator, "0", ratio)
		if !r.Options.statesArmModel() {
			arm = fmt.Sprintf(perEstimator, "the treated share", arm)
		}
	}
	if o.SE == Bootstrap {
		se += fmt.Sprintf(", %d replicates, BCa %t, fractional weights %t", o.Replicates, o.BCa, o.Fractional)
	}

	settings := []Setting{
		{"estimand", string(o.Estimand)},
		{"scale", string(o.Scale)},
		{"fit", string(o.Fit)},
		{"outcome model", o.OutcomeModel.describe()},
		{"source model", o.SourceModel.describe()},
		{"arm model", arm},
		{"U model", o.UModel.describe()},
		{"V model", o.VModel.describe()},
		{"variance ratio", ratio},
		{"standard error", se},
		{"level", say.Exact(o.Level)},
		{"folds", fmt.Sprint(o.Folds)},
		{"seed", fmt.Sprint(o.Seed)},
		{"null", say.Exact(o.Null)},
		{"alternative", string(o.Alternative)},
	}
	if o.RandomizationTest > 0 {
		settings = append(settings,
			Setting{"randomization test", say.Count(o.RandomizationTest, "permutation")},
			Setting{"strata", say.ListUpTo(o.Strata, prepare.MaxTerms)})
	}
	if r.Study != nil && r.Study.columns.BySource {
		settings = append(settings, Setting{"sources", "each with its own b"})
	}
	if r.Posterior != nil {
		settings = append(settings, r.Posterior.settings()...)
	}
	return append(settings, r.Study.outcomeSettings()...)
}

// settings have the prior in full precision.
func (p *Posterior) settings() []Setting {
	family := "normal:"
	if p.Prior.Exchangeable {
		family = "exchangeable:"
	}
	return []Setting{
		{"prior", family + say.Exact(p.Prior.Scale)},
		{"vague weight", say.Exact(p.Prior.VagueWeight)}, {"vague SD", say.Exact(p.Prior.VagueSD)},
	}
}

// outcomeSettings say how a censored or missing outcome was completed.
func (s *Study) outcomeSettings() []Setting {
	switch {
	case s == nil:
		return nil
	case s.summary.FollowUp != nil:
		f := s.summary.FollowUp
		model := string(f.CensoringModel)
		if names := s.columns.TimeToEvent.Covariates; len(names) > 0 {
			model += " on " + say.ListUpTo(names, prepare.MaxTerms)
		}
		return []Setting{
			{"horizon", say.Exact(f.Horizon)}, {"summary", string(f.Summary)},
			{"censoring model", model},
		}
	case s.columns.MissingOutcome == WeightOutcomes:
		return []Setting{{"missing outcomes", string(WeightOutcomes)}}
	}
	return nil
}

func (m Model) describe() string {
	name := fmt.Sprintf("%T", m.Learner)
	if builtIn, ok := strings.CutPrefix(strings.TrimPrefix(name, "*"), "learn."); ok {
		name = builtIn + strings.TrimSuffix(strings.TrimPrefix(fmt.Sprintf("%+v", m.Learner), "&"), "{}")
	}

	switch {
	case m.InterceptOnly:
		return name + ", intercept only"
	case len(m.Covariates) > 0:
		return name + " on " + say.ListUpTo(m.Covariates, prepare.MaxTerms)
	}
	return name + " on all covariates"
}
