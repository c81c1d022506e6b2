package show

import (
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

func kaplanMeierTables(km *ecx.KaplanMeier) []*Table {
	tables := []*Table{riskTable(km, func(risk float64) cell { return fixed(risk, 3) })}
	if km.Whole != nil || km.ToHorizon != nil {
		tables = append(tables, hazardTable(km))
	}
	tables = append(tables, modelsTable(km), mediansTable(km))
	tables = slices.DeleteFunc(tables, func(t *Table) bool { return t == nil })
	for _, t := range tables {
		t.Title = withSource(t.Title, summaryOf(km.Study).Name)
	}
	tables[len(tables)-1].Warnings = slices.Clone(km.Warnings)
	return tables
}

// A followedGroup is one group's steps, under its name for people and that for programs.
type followedGroup struct {
	name, key string
	steps     []ecx.KaplanMeierStep
	median    *ecx.MedianTime
}

const notWeighted = "The external controls are not weighted to resemble the trial's patients."

func followedGroups(km *ecx.KaplanMeier) []followedGroup {
	return []followedGroup{
		{"treated", "treated", km.Treated, km.Medians.Treated},
		{"trial controls", "control", km.Control, km.Medians.Control},
		{"external controls", "external", km.External, km.Medians.External},
	}
}

func riskTable(km *ecx.KaplanMeier, rounded func(risk float64) cell) *Table {
	method, measure := "Kaplan-Meier", "Risk"
	if km.Competing {
		method, measure = "Aalen-Johansen", "Incidence"
	}
	s := summaryOf(km.Study)
	t := NewTable(riskOf(km.Study, km.Competing)+", unadjusted, by "+method,
		"Group", naming.Time(s), "At risk", "Events", measure, say.Level(km.Level)+" interval")
	t.tidy = func() *Table { return tidyKaplanMeier(km) }

	times := roundTimes(km)
	for _, g := range followedGroups(km) {
		for _, time := range times {
			// After a group's last time nothing is known of its risk.
			if state, followed := stateAt(g.steps, time); followed {
				interval := figures("%s to %s", rounded(state.Lower), rounded(state.Upper))
				if state.Events == 0 || math.IsNaN(state.Lower) {
					interval = cell{} // Greenwood's variance is 0, which is no measure of the uncertainty
				}
				t.Add(naming.Group(s, g.name), timeCell(time), state.AtRisk, state.Events,
					rounded(state.Risk), interval)
			}
		}
	}

	t.Notes = []string{"At risk counts the patients followed until that time or longer, and Events those by then."}
	t.Notes = append(t.Notes, ignoresClusters(km.Study)...)
	if km.Competing {
		t.Notes = append(t.Notes, competes(km.Study)+".")
	}
	if len(km.External) > 0 {
		t.Notes = append(t.Notes, notWeighted)
	}
	return t
}

// roundTimes are the horizon, and a few round times within the trial's follow-up.
func roundTimes(km *ecx.KaplanMeier) []float64 {
	const steps = 6
	end := 0.0
	for _, arm := range [][]ecx.KaplanMeierStep{km.Treated, km.Control} {
		if len(arm) > 0 {
			end = max(end, arm[len(arm)-1].Time)
		}
	}

	var times []float64
	if end > 0 {
		times = slices.DeleteFunc(search.Grid(0, end, steps)[1:], func(time float64) bool { return time > end })
	}
	if outcome := outcomeOf(km.Study); outcome.Timed() {
		times = append(times, outcome.Horizon)
	}
	slices.Sort(times)
	return slices.Compact(times)
}

// stateAt is a group's step function at any time, with Events counting all those by then.
func stateAt(steps []ecx.KaplanMeierStep, time float64) (state ecx.KaplanMeierStep, followed bool) {
	for _, step := range steps {
		if step.Time <= time {
			state.Risk, state.Lower, state.Upper = step.Risk, step.Lower, step.Upper
			state.Events += step.Events
		}
		if step.Time >= time {
			state.AtRisk = step.AtRisk
			return state, true
		}
	}
	return state, false
}

func tidyKaplanMeier(km *ecx.KaplanMeier) *Table {
	t := NewTable("", "group", "time", "at_risk", "events", "competing", "censored", "risk", "lower", "upper", "level")
	for _, g := range followedGroups(km) {
		for _, s := range g.steps {
			t.Add(g.key, s.Time, s.AtRisk, s.Events, s.Competing, s.Censored, s.Risk, s.Lower, s.Upper, km.Level)
		}
	}
	return t
}

func hazardTable(km *ecx.KaplanMeier) *Table {
	title, outcome := "Hazard ratio and log-rank test", outcomeOf(km.Study)
	if km.Competing {
		title = "Cause-specific hazard ratio and log-rank test"
	}
	t := NewTable(title+", trial only",
		"Follow-up", "Events", "Hazard ratio", say.Level(km.Level)+" interval", "Log-rank chi-squared", "Log-rank p")
	tidy := NewTable("", "follow_up", "horizon", "events", "hazard_ratio", "log_se", "lower", "upper", "wald_p",
		"log_rank", "log_rank_p", "level", "cause_specific")
	t.tidy = func() *Table { return tidy }

	add := func(h *ecx.HazardComparison, period, key string, horizon float64) {
		if h == nil {
			return
		}
		ratio, shown := ratioOrNaN(h), figures("not estimable")
		if h.HazardRatio != nil {
			shown = fixed(ratio.Estimate, 2)
		}
		t.Add(period, h.Events, shown, limits(ratio, 2), fixed(h.LogRank, 2), pValue(h.LogRankP))
		tidy.Add(key, horizon, h.Events, ratio.Estimate, ratio.SE, ratio.Lower, ratio.Upper, ratio.P,
			h.LogRank, h.LogRankP, km.Level, km.Competing)
	}
	add(km.Whole, "all", "whole", math.NaN())
	if outcome.Timed() {
		add(km.ToHorizon, "to "+outcome.HorizonInWords(), "to_horizon", outcome.Horizon)
	} else {
		add(km.ToHorizon, "to the horizon", "to_horizon", math.NaN())
	}

	s := summaryOf(km.Study)
	t.Notes = []string{inProse(s, "Treated") + " against " + inProse(s, "trial controls") +
		", with no covariates and no external controls. " +
		"The ratio is from a Cox model, which assumes proportional hazards. p is two-sided."}
	if km.Competing {
		t.Notes = append(t.Notes, aside("A competing event", outcome.Competing)+
			" ends follow-up here, so these compare the rates among patients "+
			"still free of both events, and not the cumulative incidences.")
	}
	t.Notes = append(t.Notes, ignoresClusters(km.Study)...)
	return t
}
