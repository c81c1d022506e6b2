package show

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file has the rows, columns and notes of a count with an exposure.

// addCounts adds the rows of a summary's table that are whole numbers.
func addCounts(s ecx.Summary, add func(string, ecx.Count)) {
	add("With an event", ecx.Count{Sizes: s.Rates.WithEvent})
	if s.Rates.Unexposed.Total() > 0 {
		add("With no exposure", ecx.Count{Sizes: s.Rates.Unexposed})
	}
	add(aside("Events", eventLabel(s)), ecx.Count{Sizes: s.Events})
}

// rateRows have each group's exposure and crude rate. A group without patients is left blank.
func rateRows(s ecx.Summary) [][]cell {
	exposure := naming.OutcomeOf(s).Exposure
	totals, rates := []cell{{text: exposure.Heading()}}, []cell{{text: "Crude rate " + exposure.Per(1)}}

	for _, group := range []ecx.CrudeRate{s.Rates.Treated, s.Rates.Control, s.Rates.External} {
		var total, rate cell
		if group.Exposure > 0 {
			total, rate = exposureCell(group), numberCell(group.Rate, say.Short(group.Rate))
		}
		totals, rates = append(totals, total), append(rates, rate)
	}
	return [][]cell{totals, rates}
}

func exposureCell(group ecx.CrudeRate) cell {
	return numberCell(group.Exposure, say.Short(group.Exposure))
}

// addObservedRates adds the rows of an analysis's table, which has a column for each group.
func addObservedRates(s stated, data ecx.Summary, add func(string, func(armColumn) any)) {
	exposure := naming.OutcomeOf(data).Exposure
	crude := func(c armColumn) ecx.CrudeRate { return c.crude(c.result.Data.Rates) }

	add("With an event", func(c armColumn) any { return c.of(c.result.Data.Rates.WithEvent) })
	add("Events", func(c armColumn) any { return crude(c).Events })
	add(exposure.Heading(), func(c armColumn) any { return exposureCell(crude(c)) })
	add("Crude rate", func(c armColumn) any { return s.mean(crude(c).Rate) })
}

// appendExposures adds, to a table for programs, the column that says what any rates are per unit of.
func appendExposures(t *Table, results []*ecx.Result) {
	if !slices.ContainsFunc(results, func(r *ecx.Result) bool { return outcomeOf(r.Study).PerExposure() }) {
		return
	}

	added := NewTable("", "exposure")
	for _, r := range results {
		if rates := summaryOf(r.Study).Rates; rates != nil {
			added.Add(rates.Exposure)
		} else {
			added.Add()
		}
	}
	t.addColumns(added)
}
