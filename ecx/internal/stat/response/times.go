package response

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

func isTimeToEvent(s *prepare.Selection) bool { return s.Status != nil }

// readTimeToEvent checks the times, the statuses and the horizon.
func readTimeToEvent(s *prepare.Selection) (Reading, error) {
	t := s.Columns.TimeToEvent
	parameter, err := oneParameter(s)
	if err != nil {
		return Reading{}, err
	}
	times, err := readTimes(s)
	if err != nil {
		return Reading{}, err
	}
	status, codes, err := readStatus(s)
	if err != nil {
		return Reading{}, err
	}

	r := &Censored{
		Time: times, Status: status, Horizon: t.Horizon,
		ByCox: t.ByCox, SharedSlopes: t.SharedSlopes,
	}
	followUp := r.FollowUp(s.Sizes, s.SeveralSources())
	doubt := doubtUnits(s, "times", r.Time, r.isStretched)
	if err := followUp.checkHorizon(s.Outcome.Name(), doubt); err != nil {
		return Reading{}, err
	}
	r.hasEndedCurve = followUp.endedCurves()
	if followUp.Events.Of(sample.Everyone) == 0 {
		return Reading{}, fmt.Errorf("nobody has the event by the horizon %s; check which values of %q are the event, "+
			"and that the horizon is in the units of %q", say.Exact(t.Horizon), codes.column, s.Outcome.Name())
	}

	if !t.Family.IsRisk() && !r.losesTime() {
		return Reading{}, fmt.Errorf("every event by the horizon %s is at that very time, so all the restricted means "+
			"equal it; use a later horizon, or the risk", say.Exact(t.Horizon))
	}

	s.Record.Describe("Time %q: from %s to %s, with the horizon at %s.", s.Outcome.Name(),
		say.Short(slices.Min(times)), say.Short(slices.Max(times)), say.Exact(t.Horizon))
	s.Record.Describe("%s", codes.describe())
	isZero := func(value string) bool { return prepare.CodeOf(s.Status, value) == "0" }
	if isNamed(codes.column, censoringFlag) && slices.ContainsFunc(codes.with(survival.Censored), isZero) {
		s.Record.Warn("censoring-coding",
			"In CDISC's %s, 0 is the event, and here it is taken for censoring; check the coding.",
			censoringFlag)
	}
	if !t.MarksCensored && len(t.EventValues) == 0 && suspect.CensoringColumn(codes.column) {
		s.Record.Warn("censoring-coding",
			"Column %q is named for censoring, yet its %s is taken for the event. If that means censored, "+
				"give it so (TimeToEvent.Censored, --censored %s).",
			codes.column, say.List(codes.with(survival.Event)), say.ForShell(codes.column))
	}
	s.CheckTimeCodes(times, func(i int) bool { return status[i] == survival.Censored })
	followUp.warn(&s.Record, doubt)
	r.warnOfNearMisses(s)
	if err := s.RefuseFollowUpCopies(times, r.eventsBy(largestOutcome)); err != nil {
		return Reading{}, err
	}

	return Reading{
		Response: r, Name: cmp.Or(parameter, eventName(s, codes)), Recorded: r.eventsBy(t.Horizon),
		IsParameter: parameter != "", Events: codes.with(survival.Event), Competing: codes.with(survival.Competing),
		EventIsYes: eventName(s, codes) == codes.column,
		Family:     t.Family,
		Review:     func(completed *sample.Sample) { followUp.review(completed, &s.Record) },
	}, nil
}

// losesTime reports whether anyone has the event before the horizon.
func (r *Censored) losesTime() bool {
	for i, time := range r.Time {
		if r.Status[i] == survival.Event && time < r.Horizon {
			return true
		}
	}
	return false
}

// date matches the start of one, with its year first or last, in a column that has too few to be one of dates.
var date = regexp.MustCompile(`^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?-?[A-Za-z]{3}-?\d{4})`)

// readTimes allows a time of zero, and none below.
func readTimes(s *prepare.Selection) ([]float64, error) {
	if first := s.FrameRows[0]; s.Outcome.IsDate() || date.MatchString(s.Outcome.Text(first)) {
		return nil, fmt.Errorf("%s: column %q holds dates, such as %s; give the time since the start of each "+
			"patient's follow-up, as CDISC's AVAL does",
			s.Outcome.Where(first), s.Outcome.Name(), say.Quote(s.Outcome.Text(first)))
	}

	times, err := s.Numbers(s.Outcome)
	if err != nil {
		return nil, err
	}
	tieTimes(s, times)

	if i := slices.IndexFunc(times, func(time float64) bool { return time < 0 }); i >= 0 {
		return nil, fmt.Errorf("%s: the time %q is negative, %s; correct it. If nothing is known of the patient's "+
			"follow-up, list it as missing %s", s.Outcome.Where(s.FrameRows[i]), s.Outcome.Name(), say.Exact(times[i]),
			listAsMissing)
	}
	if longest := slices.Max(times); longest > largestOutcome {
		return nil, fmt.Errorf("the time %q reaches %g, too extreme to compute with; change its units",
			s.Outcome.Name(), longest)
	}
	return times, nil
}

// tieTimes makes equal the times that differ only by round-off.
// The trial's come first, so that no external row moves them.
func tieTimes(s *prepare.Selection, times []float64) {
	given, horizon := slices.Clone(times), s.Columns.TimeToEvent.Horizon
	trial, external := s.Sizes.Rows(sample.Trial).Of(times), s.Sizes.Rows(sample.ExternalControls).Of(times)
	survival.TieTimes(trial, horizon, nil)
	if len(external) > 0 {
		survival.TieTimes(external, horizon, trial)
	}

	for i := range times {
		if times[i] != given[i] {
			s.Record.Describe("Times that differ only by round-off are taken as equal, as %s is to %s.",
				say.Exact(given[i]), say.Exact(times[i]))
			return
		}
	}
}

// oneParameter refuses a CDISC file that still has several endpoints, and so several
// rows for each patient. It returns the trial's endpoint, or "" for any other file.
func oneParameter(s *prepare.Selection) (string, error) {
	column := s.Optional("PARAMCD")
	if column == nil {
		return "", nil
	}

	var ofTrial []string
	for _, source := range []sample.Group{sample.Trial, sample.ExternalControls} {
		values := s.ValuesOf(column, s.RowsOf(source))
		switch {
		case len(values) > 1:
			return "", fmt.Errorf("column %q holds several endpoints, %s, so patients would count more than once; "+
				"keep the one that you mean (Frame.Filter, as in --where %s)", column.Name(), say.List(values),
				say.Argument(column.Name(), values[0]))
		case source == sample.Trial:
			ofTrial = values
		case values != nil && ofTrial != nil && fold.Value(values[0]) != fold.Value(ofTrial[0]):
			s.Record.Warn("endpoints-differ",
				"Column %q is %s in the trial and %s in the external rows; check that they are one endpoint.",
				column.Name(), say.List(ofTrial), say.List(values))
		}
	}
	return strings.Join(ofTrial, ""), nil
}

// eventName is the status column's name if that says it all, as "death" does, and otherwise adds the event's values.
func eventName(s *prepare.Selection, codes *statusCodes) string {
	events := codes.with(survival.Event)
	affirmatives := slices.Collect(maps.Values(store.Affirmatives))
	isYes := !slices.ContainsFunc(events, func(v string) bool { return !slices.Contains(affirmatives, fold.Value(v)) })

	if isYes && codes.with(survival.Competing) == nil && !s.Columns.TimeToEvent.MarksCensored {
		return codes.column
	}
	return codes.column + "=" + strings.Join(events, ",")
}

// warnIfCensored is for a time-to-event file whose time or censoring flag is analysed as a plain outcome.
func warnIfCensored(s *prepare.Selection) {
	// The name is checked first, since a failed lookup searches all the columns for one to suggest.
	name, flag, time := s.Outcome.Name(), s.Outcome, "COL"
	switch {
	case isNamed(name, "AVAL"):
		flag = s.Optional(censoringFlag)
	case !isNamed(name, censoringFlag) && !suspect.CensoringColumn(name):
		return
	}
	if flag == nil {
		return
	}

	if s.Optional("AVAL") != nil {
		time = "AVAL"
	}

	// Only CDISC's flag has a fixed meaning. In many a file, a column named censor is 1 for the event.
	otherwise := ""
	if !isNamed(flag.Name(), censoringFlag) {
		otherwise = fmt.Sprintf(" That is if its 1 or yes means censored; if it means the event, give it so "+
			"(TimeToEvent.Event, --event %s).", say.ForShell(flag.Name()))
	}
	s.Record.Warn("censoring-ignored",
		"The data have the censoring flag %q, yet %q is analysed as if nobody were censored. "+
			"Analyse the time to the event (Columns.TimeToEvent, --time %s --censored %s --horizon T).%s",
		flag.Name(), name, time, say.ForShell(flag.Name()), otherwise)
}
