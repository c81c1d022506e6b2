package ecx

import "github.com/ecxstats/go-ecx/ecx/internal/text/fault"

// checkVisits finds what is wrong with the visits whatever the data.
func (c Columns) checkVisits() error {
	v := c.Visits
	if !v.isGiven() {
		return v.refuseStated()
	}

	switch {
	case v.Column != "" && len(v.Outcomes) > 0:
		return fault.Options("both a long file's visit (Visits.Column, --visit) and a wide file's columns " +
			"(Visits.Outcomes, --visit-columns) are given; give one")
	case c.TimeToEvent.isGiven():
		return fault.Options("a time to an event (Columns.TimeToEvent, --time) is not measured at visits; " +
			"leave the visits unset, and give one row for each patient")
	case c.Exposure != "":
		return fault.Options("a count with an exposure (Columns.Exposure, --exposure) cannot be analysed by visit; " +
			"leave the visits unset, and sum each patient's counts and exposures")
	case len(v.Outcomes) > 0 && c.Outcome != "":
		return fault.Options("the visits' columns (Visits.Outcomes, --visit-columns) are the outcome; " +
			"name no other (Columns.Outcome, --outcome)")
	case c.ID == "" && v.Column != "":
		return fault.Options("a file with a row for each visit needs the column that identifies patients " +
			"(Columns.ID, --id)")
	case c.ID == "" && v.Intercurrent != nil:
		return fault.Options("intercurrent events need the column that identifies patients (Columns.ID, --id)")
	case c.MissingOutcome != "":
		return fault.Options("with visits, a patient who lacks an outcome always stays in the study; leave the " +
			"policy unset (Columns.MissingOutcome, --missing-outcome), and choose an assumption " +
			"(Options.Dropout, --dropout)")
	case v.Change && v.Baseline == "":
		return fault.Options("a change (Visits.Change, --change) needs the visit that it is from " +
			"(Visits.Baseline, --baseline)")
	case v.Change && (c.Event != "" || len(c.Events) > 0):
		return fault.Options("a binary outcome has no change from baseline; leave that unset (Visits.Change, --change)")
	}
	return nil
}

// refuseStated names an option that means nothing without visits.
func (v Visits) refuseStated() error {
	for _, option := range []struct {
		stated bool
		name   string
	}{
		{v.At != "", "the visit to analyse (Visits.At, --at)"},
		{v.Baseline != "", "a baseline visit (Visits.Baseline, --baseline)"},
		{v.Change, "a change from baseline (Visits.Change, --change)"},
		{v.Intercurrent != nil, "a list of intercurrent events (Visits.Intercurrent, --intercurrent-file)"},
		{v.Crossover != "", "a crossover (Visits.Crossover, --crossover)"},
	} {
		if option.stated {
			return fault.Options("%s needs visits; name a long file's column of them (Visits.Column, --visit), or a "+
				"wide file's outcomes (Visits.Outcomes, --visit-columns)", option.name)
		}
	}
	return nil
}
