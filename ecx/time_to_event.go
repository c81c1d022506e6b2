package ecx

// A TimeToEvent is an outcome for which patients are followed until an event, or until they are censored.
//
// Each patient's outcome by the horizon is completed, so that censoring leaves its
// mean unchanged, and every estimator then applies to it. See docs/time-to-event.md.
type TimeToEvent struct {
	// Time is the column of times from the start of follow-up, in one unit for all sources.
	Time string
	// Event is the column that says how follow-up ended, with the values that mean the
	// event. They may be left out for 0/1, yes/no and true/false. The one value that
	// remains means censored; if several do, name them with [Coding.Versus].
	Event Coding
	// Censored is given in place of Event for a column that marks the censored, as CDISC's
	// CNSR does. Without values, 0 is the event and any positive code is censored.
	Censored Coding
	// Competing lists that column's values for an event which rules out the one of interest.
	Competing []string

	// Horizon is the time by which the outcome is measured. It has no default.
	Horizon float64
	// Summary defaults to [Risk].
	Summary TimeSummary
	// CensoringModel defaults to [CoxCensoring]. The comparator [MD] always uses [KMCensoring].
	CensoringModel CensoringModel
}

// A TimeSummary turns a time to an event into one number for each arm.
type TimeSummary string

// The summaries.
const (
	// Risk is the chance of the event by the horizon. With a competing event it is the cumulative incidence.
	Risk TimeSummary = "risk"
	// RestrictedMean is the mean time without the event, up to the horizon. With a
	// competing event it is the horizon less the time lost to the event of interest.
	RestrictedMean TimeSummary = "rmst"
	// AverageHazard is the risk over the restricted mean. The arms are compared by its
	// ratio unless [Options.Scale] says otherwise, and b is a difference in risks.
	AverageHazard TimeSummary = "average-hazard"
)

// A CensoringModel says what censoring may depend on.
type CensoringModel string

// The censoring models.
const (
	// CoxCensoring lets it depend on the group and the covariates, by Cox models of the event and of censoring.
	CoxCensoring CensoringModel = "cox"
	// KMCensoring lets it depend on the group alone, as Kaplan-Meier curves do.
	KMCensoring CensoringModel = "km"
)

// FollowUp describes a study's times to an event. Its counts add up to the patients analysed.
type FollowUp struct {
	// Time is the column of times.
	Time           string         `json:"time"`
	Horizon        float64        `json:"horizon"`
	Summary        TimeSummary    `json:"summary"`
	CensoringModel CensoringModel `json:"censoring_model"`

	// Events and Competing count those by the horizon, and CensoredEarly the patients censored before it.
	Events        Sizes `json:"events"`
	Competing     Sizes `json:"competing"`
	CensoredEarly Sizes `json:"censored_early"`
	// AtRisk counts the patients who were followed to the horizon, and had no event of either kind by then.
	AtRisk Sizes `json:"at_risk"`
	// Median is each group's median follow-up, by the reverse Kaplan-Meier method.
	Median Medians `json:"median_follow_up"`
}

// Medians has a time for each group. It is nil if the group is empty, or its median was not reached.
type Medians struct {
	Treated  *float64 `json:"treated"`
	Control  *float64 `json:"control"`
	External *float64 `json:"external"`
}
