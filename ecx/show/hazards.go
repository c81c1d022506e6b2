package show

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// This file has the medians and the stratified and adjusted hazard ratios, of one analysis or of a trial's plan.

// mediansTable is nil if there are none.
func mediansTable(km *ecx.KaplanMeier) *Table {
	rows := medianRows(km, timeCell)
	if rows == nil {
		return nil
	}

	outcome := outcomeOf(km.Study)
	t := NewTable(say.WithUnits("Median time to "+cmp.Or(outcome.Name, "the event"), outcome.Units)+", unadjusted",
		"Group", "Patients", "Events", "Median", say.Level(km.Level)+" interval")
	for _, row := range rows {
		t.Add(row...)
	}
	t.Notes, t.late = medianNotes(km), true

	t.tidy = func() *Table {
		orNaN := func(time *float64) float64 { return *cmp.Or(time, new(math.NaN())) }
		tidy := NewTable("", "group", "patients", "events", "median", "lower", "upper", "level")
		for _, g := range followedGroups(km) {
			if m := g.median; m != nil {
				tidy.Add(g.key, m.Patients, m.Events, orNaN(m.Median), orNaN(m.Lower), orNaN(m.Upper), km.Level)
			}
		}
		return tidy
	}
	return t
}

func medianRows(km *ecx.KaplanMeier, rounded func(time float64) cell) (rows [][]any) {
	orElse := func(time *float64, words string) cell {
		if time == nil {
			return figures("%s", words)
		}
		return rounded(*time)
	}

	for _, g := range followedGroups(km) {
		m := g.median
		if m == nil {
			continue
		}

		// A curve that falls at once to 0 has a median, and no limits there.
		interval := figures("%s to %s", orElse(m.Lower, ""), orElse(m.Upper, "not reached"))
		switch {
		case m.Lower == nil && m.Median == nil:
			interval = figures("not reached")
		case m.Lower == nil:
			interval = figures("not estimable")
		}
		rows = append(rows, []any{
			naming.Group(summaryOf(km.Study), g.name), m.Patients, m.Events, orElse(m.Median, "not reached"), interval,
		})
	}
	return rows
}

func medianNotes(km *ecx.KaplanMeier) []string {
	notes := []string{"Medians are over all follow-up, with Brookmeyer and Crowley's limits on the log scale."}
	if km.Competing {
		notes = append(notes, competes(km.Study)+", so a median is when the cumulative incidence reaches a half.")
	}
	if km.Medians.External != nil {
		notes = append(notes, notWeighted)
	}
	return append(notes, ignoresClusters(km.Study)...)
}

// A coxModel is one comparison of the trial's arms over all follow-up. An adjusted one has no log-rank test.
type coxModel struct {
	name string
	ecx.HazardComparison
}

// furtherModels are those with strata or covariates.
func furtherModels(km *ecx.KaplanMeier) (models []coxModel) {
	if km.Stratified != nil {
		models = append(models, coxModel{"stratified", *km.Stratified})
	}
	if a := km.Adjusted; a != nil {
		name := "adjusted"
		if len(km.Strata) > 0 {
			name = "stratified and adjusted"
		}
		models = append(models, coxModel{name, ecx.HazardComparison{
			Events: a.Events, HazardRatio: a.HazardRatio, LogRank: math.NaN(), LogRankP: math.NaN(),
		}})
	}
	return models
}

func ratioOrNaN(h *ecx.HazardComparison) ecx.Interval {
	none := math.NaN()
	return *cmp.Or(h.HazardRatio, &ecx.Interval{Estimate: none, SE: none, Lower: none, Upper: none, P: none})
}

func (m coxModel) row(s stated) []any {
	row := []any{m.name, m.Events, figures("not estimable"), nil, nil, nil, nil}
	if r := m.HazardRatio; r != nil {
		row[2], row[3], row[4] = s.ratio(r.Estimate), figures("%s to %s", s.ratio(r.Lower), s.ratio(r.Upper)), s.p(r.P)
	}
	if !math.IsNaN(m.LogRank) {
		row[5], row[6] = statedCell(m.LogRank, s.Ratio), s.p(m.LogRankP)
	}
	return row
}

func modelHeader(interval string) []string {
	return []string{"Model", "Events", "Hazard ratio", interval, "Wald p", "Log-rank chi-squared", "Log-rank p"}
}

// modelsTable is nil without strata or covariates.
func modelsTable(km *ecx.KaplanMeier) *Table {
	models := furtherModels(km)
	if models == nil {
		return nil
	}

	title := "Hazard ratio"
	if km.Competing {
		title = "Cause-specific hazard ratio"
	}
	t := NewTable(title+", "+models[len(models)-1].name+", trial only", modelHeader(say.Level(km.Level)+" interval")...)
	tidy := NewTable("", "model", "events", "hazard_ratio", "log_se", "lower", "upper", "wald_p",
		"log_rank", "log_rank_p", "level", "cause_specific")
	t.tidy = func() *Table { return tidy }

	s := stated{Decimals: shown.Decimals{Ratio: 2, P: 3}, levels: []float64{1 - km.Level}}
	for _, m := range models {
		t.Add(m.row(s)...)
		r := ratioOrNaN(&m.HazardComparison)
		tidy.Add(m.name, m.Events, r.Estimate, r.SE, r.Lower, r.Upper, r.P,
			m.LogRank, m.LogRankP, km.Level, km.Competing)
	}
	t.dropEmpty("Log-rank chi-squared", "Log-rank p")
	t.Notes, t.late = modelNotes(km), true
	return t
}

func modelNotes(km *ecx.KaplanMeier) []string {
	s := summaryOf(km.Study)
	list := func(names []string, label func(ecx.Summary, string) string) string {
		labels := make([]string, len(names))
		for k, name := range names {
			labels[k] = label(s, name)
		}
		return say.List(labels)
	}

	notes := []string{"The ratios are from Cox models of all follow-up, with Efron's method for ties. p is two-sided."}
	if len(km.Strata) > 0 {
		notes = append(notes, "The strata are those of "+list(km.Strata, naming.Column)+".")
	}
	if a := km.Adjusted; a != nil {
		notes = append(notes, "The adjusted ratio's covariates: "+list(a.Terms, naming.Term)+".")
		if len(a.LeftOut) > 0 {
			notes[len(notes)-1] += " Left out, as adding nothing in the trial: " + list(a.LeftOut, naming.Term) + "."
		}
	}
	return append(notes, ignoresClusters(km.Study)...)
}

// trialMediansTable is nil if none of the analyses is of a time to an event.
func trialMediansTable(results *trial.Results, analyses ...*trial.Result) *Table {
	rounded := timeCell
	if decimals := results.Plan.Report.TimeDecimals; decimals != nil {
		rounded = func(time float64) cell { return statedCell(time, *decimals) }
	}

	t := NewTable("Median times to the event, unadjusted",
		"Analysis", "Group", "Patients", "Events", "Median", "Interval")
	return t.ofTimedAnalyses(analyses, func(a *trial.Result) (name string, rows [][]any, notes []string) {
		km := a.KaplanMeier
		return say.WithUnits(a.Name, outcomeOf(km.Study).Units), medianRows(km, rounded), medianNotes(km)
	})
}

// trialHazardsTable is nil if none of the analyses compares times to an event between randomized arms.
func trialHazardsTable(results *trial.Results, analyses ...*trial.Result) *Table {
	t := NewTable("Hazard ratios and log-rank tests, trial only",
		slices.Insert(modelHeader("Interval"), 0, "Analysis")...)
	return t.ofTimedAnalyses(analyses, func(a *trial.Result) (name string, rows [][]any, notes []string) {
		km := a.KaplanMeier
		if km.Whole == nil {
			return "", nil, nil
		}
		for _, m := range slices.Insert(furtherModels(km), 0, coxModel{"unadjusted", *km.Whole}) {
			rows = append(rows, m.row(statedFor(results, a)))
		}

		notes = modelNotes(km)
		notes[0] += " Nothing here is adjusted for multiplicity."
		if km.Competing {
			notes = append(notes, competes(km.Study)+", so the ratios and tests are cause-specific.")
		}
		return a.Name, rows, notes
	})
}

// ofTimedAnalyses fills a table with a group of rows for each time to an event, and is nil if there are none.
// A note that not all of them have follows the names of those that do.
func (t *Table) ofTimedAnalyses(analyses []*trial.Result, of func(*trial.Result) (string, [][]any, []string)) *Table {
	var all, levels []string
	who := map[string][]string{}

	for _, a := range analyses {
		if a.KaplanMeier == nil {
			continue
		}
		name, rows, notes := of(a)
		if rows == nil {
			continue
		}

		for _, row := range rows {
			t.addIn(name, row...)
		}
		level := say.Level(a.KaplanMeier.Level)
		all, levels = append(all, a.Name), vec.Union(levels, level)
		for _, note := range append(notes, "The intervals are at "+level+".") {
			t.Notes, who[note] = vec.Union(t.Notes, note), append(who[note], a.Name)
		}
	}
	if all == nil {
		return nil
	}

	if len(levels) == 1 {
		t.Header[slices.Index(t.Header, "Interval")] = levels[0] + " interval"
		t.Notes = slices.DeleteFunc(t.Notes, func(note string) bool { return strings.HasPrefix(note, "The intervals") })
	}
	for k, note := range t.Notes {
		if len(who[note]) < len(all) {
			t.Notes[k] = strings.Join(who[note], ", ") + ": " + note
		}
	}
	return t
}
