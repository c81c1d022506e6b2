package prepare

// A TimeToEvent says how to read a time to an event. See ecx.TimeToEvent, from which it comes.
type TimeToEvent struct {
	// Status is the column that says how follow-up ended, or "" for any other outcome. The times are Columns.Outcome.
	Status string
	// MarksCensored says that the column was given as one that marks the censored.
	MarksCensored bool
	// These are the column's values that the user named.
	EventValues, CompetingValues, CensoredValues []string

	// Horizon is 0 if none was given.
	Horizon float64
	Summary TimeSummary
	// ByCox and SharedSlopes say which censoring model it is.
	ByCox, SharedSlopes bool
}

// A TimeSummary is what is measured of a time to an event. See ecx.TimeSummary.
type TimeSummary string

// The summaries besides the risk.
const (
	RestrictedMean TimeSummary = "rmst"
	AverageHazard  TimeSummary = "average-hazard"
)
