package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// Sampling draws a histogram of each analysis's estimates, against the truth. All are drawn equally tall.
func Sampling(s *sim.Simulation) *plot.Plot {
	isEmpty := func(a sim.Performance) bool { return len(a.Intervals) == 0 }
	if s == nil || len(s.Analyses) == 0 || slices.ContainsFunc(s.Analyses, isEmpty) {
		return notice("There is no simulation to draw")
	}

	units := simulatedUnits(s.Endpoint)
	if slices.ContainsFunc(s.Analyses, func(a sim.Performance) bool { return a.Scale != ecx.Difference }) {
		units += ", or ratio"
	}
	p := newPlot("Sampling distributions: "+s.Scenario, simulatedWith(s.Endpoint, s.Replicates),
		"Estimate ("+units+")", "")

	// Each histogram takes three rows, and has its label in the middle one.
	var labels, figures []string
	for _, a := range s.Analyses {
		labels = append(labels, "", a.Label, "")
		figures = append(figures, "", "SD "+say.Fixed(a.SD.Value, say.Decimals(a.SD.Value)), "")
		floor := rowY(len(labels)-1) - 0.5

		outline := estimatesOutline(a, floor, 2.6)
		edge := &plotter.Line{XYs: outline, LineStyle: lineStyle(0)}
		edge.Width = 1
		truth := points([]float64{a.Truth, a.Truth}, []float64{floor, floor + 3})
		p.Add(shade(outline, tint(0, 45)), edge, &plotter.Line{XYs: truth, LineStyle: markLine})
	}

	p.Add(margin{figures, p.Y.Tick.Label})
	addKey(p).add("truth", rule{LineStyle: markLine})
	setRows(p, labels)
	loosen(&p.X)
	p.X.Tick.Marker = plot.TickerFunc(fewTicks)
	return p
}

// estimatesOutline is the histogram of an analysis's estimates, standing on floor and height tall.
func estimatesOutline(a sim.Performance, floor, height float64) plotter.XYs {
	estimates := make([]float64, len(a.Intervals))
	for i, interval := range a.Intervals {
		estimates[i] = interval.Estimate
	}

	edges, shares := bin([]Series{{X: estimates}})
	if edges == nil {
		return nil
	}

	outline, tallest := histogramOutline(edges, shares[0]), slices.Max(shares[0])
	for i := range outline {
		outline[i].Y = floor + height*outline[i].Y/tallest
	}
	return outline
}
