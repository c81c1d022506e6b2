package chart

import (
	"cmp"
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// MissingSensitivity draws the effect against the shift in each group's missing outcomes, with the tipping points.
func MissingSensitivity(s *ecx.MissingSensitivity) *plot.Plot {
	if s == nil || len(s.Groups) == 0 {
		return notice("There are no missing outcomes to shift")
	}
	if slices.ContainsFunc(s.Groups, func(g ecx.MissingShifts) bool { return len(g.Points) < 2 }) {
		return notice("A tipping figure needs at least two shifts")
	}

	a := describe(s.Study).by(s.Estimator)
	title := fmt.Sprintf("Sensitivity of the %s to missing outcomes", say.Estimand(string(s.Estimand)))
	p := a.newPlot(title, "Shift in one group's missing outcomes "+a.units(), a.contrast(s.Scale))
	nameDropout(p, naming.Assumptions[s.Dropout])
	legend := addKey(p)
	null := cmp.Or(s.Null, s.Scale.Null())

	// The shading goes under every line, and the tipping points over them.
	var lines, tips []plot.Plotter
	for _, g := range s.Groups {
		style := max(slices.Index(groupNames, g.Group), 0)
		estimate, lower, upper := shiftLines(g.Points, style)
		p.Add(shadeBetween(lower.XYs, upper.XYs, tint(style, 26)))
		lines = append(lines, lower, upper, estimate)
		group := shorten(naming.Group(a.summary, g.Group), longestRow)
		legend.add(fmt.Sprintf("%s (%d missing)", group, g.Missing), estimate)
		for _, tip := range g.Tipping {
			tips = append(tips, tippingMark(style, plotter.XY{X: tip.Shift, Y: null}))
		}
	}
	p.Add(lines...)
	legend.add(say.Level(s.Level)+" interval", shade(nil, tint(black, 26)))

	p.Add(rule{s.Scale.Null(), false, guideLine})
	if p.X.Min < 0 && p.X.Max > 0 {
		p.Add(rule{0, true, guideLine})
	}
	addMargin(p, legend, rule{null, false, marginLine}, s.Scale)
	if tips != nil {
		p.Add(tips...)
		legend.add("tipping point", tippingMark(black))
	}

	effectAxis(&p.Y, s.Scale)
	return p
}

func shiftLines(shifts []ecx.ShiftPoint, style int) (estimate, lower, upper *plotter.Line) {
	trace := func(value func(ecx.ShiftPoint) float64) *plotter.Line {
		var x, y []float64
		for _, point := range shifts {
			x, y = append(x, point.Shift), append(y, value(point))
		}
		return &plotter.Line{XYs: points(x, y), LineStyle: lineStyle(style)}
	}

	estimate = trace(func(p ecx.ShiftPoint) float64 { return p.Estimate })
	lower = trace(func(p ecx.ShiftPoint) float64 { return p.Lower })
	upper = trace(func(p ecx.ShiftPoint) float64 { return p.Upper })
	lower.Width, upper.Width = 0.6, 0.6
	return estimate, lower, upper
}

func tippingMark(style int, at ...plotter.XY) *plotter.Scatter {
	mark := &plotter.Scatter{XYs: at, GlyphStyle: glyphStyle(1)}
	mark.Color, mark.Radius = tint(style, 255), 4.5
	return mark
}
