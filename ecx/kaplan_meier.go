package ecx

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// KaplanMeier is the unadjusted account of a time to an event, over the whole of follow-up.
type KaplanMeier struct {
	Level float64 `json:"level"`
	// Competing says that there is a competing event. The curves are then Aalen-Johansen
	// cumulative incidences, and the hazard ratios and tests are cause-specific.
	Competing bool `json:"competing"`

	// Each group has a step for every time at which someone's follow-up ended.
	Treated  []KaplanMeierStep `json:"treated"`
	Control  []KaplanMeierStep `json:"control"`
	External []KaplanMeierStep `json:"external"`

	// Whole compares the trial's arms over all their follow-up, and ToHorizon with
	// follow-up cut at the horizon. They are nil without trial controls, or without events.
	Whole     *HazardComparison `json:"whole"`
	ToHorizon *HazardComparison `json:"to_horizon"`

	Study    *Study    `json:"-"`
	Warnings []string  `json:"warnings"`
	Findings []Finding `json:"-"`
}

// A KaplanMeierStep is what happened in one group at one time.
type KaplanMeierStep struct {
	Time float64 `json:"time"`
	// AtRisk counts the patients who were followed until Time or longer.
	AtRisk    int `json:"at_risk"`
	Events    int `json:"events"`
	Competing int `json:"competing"`
	Censored  int `json:"censored"`
	// Risk is the chance of the event by Time. Lower and Upper are its pointwise
	// limits, from Greenwood's variance on the log-log scale.
	Risk  float64 `json:"risk"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// A HazardComparison is the customary comparison of the trial's two arms. It uses no covariates and no external rows.
type HazardComparison struct {
	// Events counts those of both arms.
	Events int `json:"events"`
	// HazardRatio is the treated's against the controls', from a Cox model with Efron's method for
	// ties, and has a Wald interval. It is nil if it has no finite estimate, as when an arm has no events.
	HazardRatio *Interval `json:"hazard_ratio"`
	// LogRank is the log-rank test's chi-squared statistic, and LogRankP its two-sided p-value.
	LogRank  float64 `json:"log_rank"`
	LogRankP float64 `json:"log_rank_p"`
}

// KaplanMeier gives each group's unadjusted curve, and the trial's own hazard ratio and log-rank test.
// level is the confidence level, and zero means 0.95.
func (s *Study) KaplanMeier(level float64) (*KaplanMeier, error) {
	censored, err := s.censored("Kaplan-Meier curves")
	if err != nil {
		return nil, err
	}
	level = cmp.Or(level, 0.95)
	if err := checkLevel(level); err != nil {
		return nil, err
	}

	cohortOf := func(g sample.Group) *survival.Cohort { return censored.Cohort(s.sample, s.sample.Rows(g), nil) }
	treated, controls := cohortOf(sample.Treated), cohortOf(sample.TrialControls)
	km := &KaplanMeier{
		Level: level, Competing: slices.Contains(censored.Status, survival.Competing),
		Treated: stepsOf(treated, level), Control: stepsOf(controls, level),
		External:  stepsOf(cohortOf(sample.ExternalControls), level),
		Whole:     compareHazards(survival.NewTwoArms(treated, controls, math.Inf(1)), level),
		ToHorizon: compareHazards(survival.NewTwoArms(treated, controls, censored.Horizon), level),
		Study:     s,
	}

	switch {
	case km.Whole == nil && !s.sample.SingleArm():
		km.Findings = warning("no-hazard-ratio",
			"The trial has no hazard ratio or log-rank test, since no event happened "+
				"while both arms were at risk.")
	case km.Whole != nil && km.Whole.HazardRatio == nil:
		km.Findings = warning("no-hazard-ratio",
			"The trial's hazard ratio has no finite estimate, since one arm had all the "+
				"events while both were at risk; use the log-rank test, or the difference in risks.")
	}
	km.Findings, km.Warnings = gather(s.summary.Findings, km.Findings)
	return km, nil
}

func stepsOf(cohort *survival.Cohort, level float64) []KaplanMeierStep {
	z := infer.Quantile((1+level)/2, 0)

	steps := make([]KaplanMeierStep, len(cohort.Steps))
	for k, incidence := range cohort.Incidences() {
		step := cohort.Steps[k]
		steps[k] = KaplanMeierStep{
			Time: step.Time, AtRisk: int(step.AtRisk), Events: int(step.Ended[survival.Event]),
			Competing: int(step.Ended[survival.Competing]), Censored: int(step.Ended[survival.Censored]),
			Risk: incidence.Risk,
		}
		steps[k].Lower, steps[k].Upper = incidence.Limits(z)
	}
	return steps
}

// compareHazards is nil if no event happened while both arms were at risk.
func compareHazards(arms survival.TwoArms, level float64) *HazardComparison {
	logRank, exists := arms.LogRank()
	if !exists {
		return nil
	}

	c := &HazardComparison{Events: arms.Events(), LogRank: logRank, LogRankP: distuv.ChiSquared{K: 1}.Survival(logRank)}
	if estimate, se, finite := arms.LogHazardRatio(); finite {
		wald := infer.Uncertainty{SE: se}.Test(estimate, level, family.RiskRatio, infer.Hypothesis{})
		c.HazardRatio = new(Interval(wald))
	}
	return c
}
