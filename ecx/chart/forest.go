package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Forest draws each result's estimate and interval in a row.
func Forest(results ...*ecx.Result) *plot.Plot {
	return forest([]string{""}, [][]*ecx.Result{results})
}

// CrossForest is [Forest] for all the directions of a cross-augmentation.
func CrossForest(cross *ecx.Cross) *plot.Plot {
	if cross == nil || slices.ContainsFunc(cross.All(), func(d ecx.Direction) bool { return d.Comparison == nil }) {
		return notice("There is no cross-augmentation to draw")
	}
	var names []string
	var groups [][]*ecx.Result
	for _, d := range cross.All() {
		names, groups = append(names, naming.Trial(cmp.Or(d.Data.Names.Trial, d.Trial))), append(groups, d.Results)
	}
	return forest(names, groups)
}

func forest(names []string, groups [][]*ecx.Result) *plot.Plot {
	all := slices.Concat(groups...)
	if len(all) == 0 || slices.Contains(all, nil) {
		return notice("There are no results to draw")
	}

	first, leastSE := all[0], math.Inf(1)
	differ := func(of func(*ecx.Result) string) bool {
		return slices.ContainsFunc(all, func(r *ecx.Result) bool { return of(r) != of(first) })
	}
	if differ(func(r *ecx.Result) string { return string(r.Scale) }) {
		return notice("Results on different scales cannot share a figure")
	}

	estimand := func(r *ecx.Result) string { return say.Estimand(string(r.Estimand)) }
	a, title, mixed := describe(first.Study), "Treatment effect", differ(estimand)
	if slices.ContainsFunc(all, func(r *ecx.Result) bool { return !describe(r.Study).outcome.Same(a.outcome) }) {
		a.outcome = naming.Outcome{} // the axis then names none
	}
	if !mixed {
		title += " (" + estimand(first) + ")"
	}
	if !differ(func(r *ecx.Result) string { return say.Level(r.Level) }) && first.SEMethod != ecx.NoSE {
		title += " with " + say.Level(first.Level) + " " + naming.Interval(all...) + "s"
	}

	for _, r := range all {
		if r.SE < leastSE {
			leastSE = r.SE
		}
	}

	p := a.newPlot(title, a.contrast(first.Scale), "")
	for g, name := range names {
		lettersOf(p).Name(name, "Trial "+strings.Join(sourceOf(groups[g]), ", "), fmt.Sprint("Trial ", g+1))
	}
	p.Add(rule{first.Scale.Null(), true, guideLine})
	legend := addKey(p)
	if !differ(func(r *ecx.Result) string { return say.Exact(r.Null) }) {
		addMargin(p, legend, rule{cmp.Or(first.Null, first.Scale.Null()), true, marginLine}, first.Scale)
	}

	var labels, figures []string
	for g, results := range groups {
		if g > 0 {
			labels, figures = append(labels, ""), append(figures, "")
		}
		for i, r := range results {
			dot := addWhisker(p, len(labels), r.Interval, g)
			if i == 0 && names[g] != "" {
				legend.add(names[g], dot)
			}

			suffix := ""
			if r.Credible && naming.Interval(all...) != naming.Interval(r) {
				suffix += " (credible)"
			}
			if mixed {
				suffix += ", " + estimand(r)
			}
			labels = append(labels, estimatorRow(r.Label, suffix))
			figures = append(figures, inFigures(r.Interval, say.Decimals(leastSE)))
		}
	}

	p.Add(margin{figures, p.Y.Tick.Label})
	setFittedRows(p, labels)
	effectAxis(&p.X, first.Scale)
	if a.outcome.IsRate() && first.Scale == ecx.Difference {
		p.X.Tick.Marker = plot.TickerFunc(sparseTicks)
	} else if first.Scale == ecx.Difference {
		p.X.Tick.Marker = plot.TickerFunc(fewTicks)
	}
	return p
}

// sourceOf lists the values that mark the trial of some results.
func sourceOf(results []*ecx.Result) []string {
	if len(results) == 0 || results[0].Study == nil {
		return nil
	}
	return results[0].Study.Columns().Source.One
}

func inFigures(i ecx.Interval, decimals int) string {
	if math.IsNaN(i.Lower) {
		return say.Fixed(i.Estimate, decimals)
	}
	return fmt.Sprintf("%s (%s to %s)",
		say.Fixed(i.Estimate, decimals), say.Fixed(i.Lower, decimals), say.Fixed(i.Upper, decimals))
}
