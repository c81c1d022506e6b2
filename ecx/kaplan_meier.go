package ecx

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

	Study    *Study   `json:"-"`
	Warnings []string `json:"warnings"`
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
