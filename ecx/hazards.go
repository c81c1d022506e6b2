package ecx

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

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

// AdjustedHazards compares the trial's two arms among patients with the same covariates. It uses no external rows.
type AdjustedHazards struct {
	// Events and HazardRatio are as in [HazardComparison], with the covariates in the Cox model too.
	Events      int       `json:"events"`
	HazardRatio *Interval `json:"hazard_ratio"`

	// Terms are the model's columns, named as in [Study.DesignMatrix]. LeftOut has those that add nothing
	// in the trial, such as a covariate that is also a stratum, or a level that only external patients have.
	Terms   []string `json:"terms"`
	LeftOut []string `json:"left_out"`
}

// compareArms sets the comparisons of the trial's arms, and gives the warnings about them.
func (km *KaplanMeier) compareArms(censored *response.Censored, names []string) ([]Finding, error) {
	s, whole := km.Study, math.Inf(1)
	if s.sample.SingleArm() {
		if len(names) > 0 {
			return warning(finding.UnusedOption,
				"The strata were not used, since a single-arm trial has no log-rank test or hazard ratio."), nil
		}
		return nil, nil
	}

	strata := [][]int{s.sample.CanonicalOrder()[:s.sample.Sizes.Of(sample.Trial)]}
	km.Whole = compareHazards(censored.TwoArms(s.sample, strata, nil, whole), km.Level)
	km.ToHorizon = compareHazards(censored.TwoArms(s.sample, strata, nil, censored.Horizon), km.Level)
	findings, unadjusted := noHazardRatio(km.Whole, "", "both arms"), km.Whole

	if len(names) > 0 {
		var err error
		if strata, err = prepare.Strata(s.data, names, s.sample, s.frameRows); err != nil {
			return nil, err
		}
		km.Strata = slices.Clone(names)
		km.Stratified = compareHazards(censored.TwoArms(s.sample, strata, nil, whole), km.Level)

		if findings == nil {
			findings = noHazardRatio(km.Stratified, "stratified ", "both arms of a stratum")
		}
		findings, unadjusted = append(findings, s.oneArmStrata(strata, names)...), km.Stratified
	}

	if unadjusted != nil && len(s.sample.X) > 0 {
		ofAdjusted := km.adjust(censored.TwoArms(s.sample, strata, s.sample.X, whole))
		if unadjusted.HazardRatio != nil {
			findings = append(findings, ofAdjusted...)
		}
	}
	return append(findings, km.fewEvents()...), nil
}

// fewEvents warns where the normal approximations are poor. It goes by the events that the smaller
// arm would have if treatment did nothing, since the count that it does have depends on the result.
func (km *KaplanMeier) fewEvents() []Finding {
	const enough = 10 // the usual rule, for an arm and for a coefficient
	if km.Whole == nil {
		return nil
	}

	n, events := km.Study.sample.Sizes, km.Whole.Events
	if events*min(n.Treated, n.Control) < enough*(n.Treated+n.Control) {
		return warning("few-events-for-hazards", "With %s among %d treated and %d trial controls, the log-rank test "+
			"and the hazard ratios can err in one direction well over their stated rate; confirm a finding with "+
			"a randomization test (Options.RandomizationTest, --randomization-test N).",
			say.Count(events, "event"), n.Treated, n.Control)
	}
	if a := km.Adjusted; a != nil && a.HazardRatio != nil && events < enough*(1+len(a.Terms)) {
		return warning("few-events-for-hazards", "The trial's adjusted hazard ratio rests on %s for %d coefficients, "+
			"so its interval may be too narrow; prefer the one without covariates.",
			say.Count(events, "event"), 1+len(a.Terms))
	}
	return nil
}

// compareHazards is nil if no event happened while both arms were at risk.
func compareHazards(arms survival.TwoArms, level float64) *HazardComparison {
	logRank, exists := arms.LogRank()
	if !exists {
		return nil
	}
	return &HazardComparison{
		Events: arms.Events(), HazardRatio: waldInterval(arms.HazardRatio(), level),
		LogRank: logRank, LogRankP: distuv.ChiSquared{K: 1}.Survival(logRank),
	}
}

func waldInterval(ratio survival.HazardRatio, level float64) *Interval {
	if !ratio.Finite {
		return nil
	}
	return new(Interval(infer.Uncertainty{SE: ratio.SE}.Test(ratio.Log, level, family.RiskRatio, infer.Hypothesis{})))
}

// adjust sets Adjusted, and gives the warnings about it.
func (km *KaplanMeier) adjust(arms survival.TwoArms) []Finding {
	ratio := arms.HazardRatio()
	a := &AdjustedHazards{
		Events: arms.Events(), HazardRatio: waldInterval(ratio, km.Level), Terms: []string{}, LeftOut: []string{},
	}
	km.Adjusted = a

	var unbounded []string
	for j, term := range km.Study.sample.Terms {
		if slices.Contains(ratio.Redundant, j) {
			a.LeftOut = append(a.LeftOut, term.Name)
		} else {
			a.Terms = append(a.Terms, term.Name)
		}
		if slices.Contains(ratio.Unbounded, j) {
			unbounded = vec.Union(unbounded, term.Covariate)
		}
	}

	switch {
	case !ratio.Finite:
		return warning("no-hazard-ratio", "The trial's adjusted hazard ratio has no finite estimate, since the "+
			"covariates give away the arm or the order of the events; use the one without covariates.")
	case unbounded != nil:
		return warning("infinite-coefficient", "In the Cox model of the trial's adjusted hazard ratio, a coefficient "+
			"of %s is infinite, as when a level has no events. The ratio is its limit, in which the patients so set "+
			"apart are not compared with the rest; merge rare levels to avoid that.", say.List(unbounded))
	}
	return nil
}

func noHazardRatio(c *HazardComparison, kind, arms string) []Finding {
	switch {
	case c == nil:
		return warning("no-hazard-ratio",
			"The trial has no %shazard ratio or log-rank test, since no event happened while %s were at risk.",
			kind, arms)
	case c.HazardRatio == nil:
		return warning("no-hazard-ratio",
			"The trial's %shazard ratio has no finite estimate, since one arm had all the "+
				"events while both were at risk; use the log-rank test, or the difference in risks.", kind)
	}
	return nil
}

// oneArmStrata warns of patients who have nobody in the other arm to be compared with.
func (s *Study) oneArmStrata(strata [][]int, names []string) []Finding {
	var lone, patients int
	for _, rows := range strata {
		if !s.sample.HasBothArms(rows) {
			lone, patients = lone+1, patients+len(rows)
		}
	}
	if lone == 0 {
		return nil
	}
	return warning("one-arm-strata", "Only one arm is found in %d of the %d strata of %s, so the stratified "+
		"log-rank test and hazard ratios compare nobody with their %s; pool small strata.",
		lone, len(strata), say.List(names), say.Count(patients, "patient"))
}
