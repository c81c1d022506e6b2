package prepare

import "github.com/ecxstats/go-ecx/ecx/internal/stat/family"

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
	Family  family.Family
	// ByCox and SharedSlopes say which censoring model it is.
	ByCox, SharedSlopes bool
}
