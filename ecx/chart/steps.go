package chart

import (
	"sort"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ecxstats/go-ecx/ecx"
)

// A stepCurve is one group's Kaplan-Meier curve, with marks where patients were censored.
type stepCurve struct {
	group string
	steps []ecx.KaplanMeierStep
	// until is the time at which the drawing stops.
	until float64
	// height turns a risk into a value on the axis.
	height func(risk float64) float64
	style  draw.LineStyle
	// thinned leaves a gap between the marks of censoring.
	thinned bool
}

// upTo is the steps at or before a time.
func (s *stepCurve) upTo(time float64) []ecx.KaplanMeierStep {
	return s.steps[:sort.Search(len(s.steps), func(i int) bool { return s.steps[i].Time > time })]
}

func (s *stepCurve) riskAt(time float64) float64 {
	if past := s.upTo(time); len(past) > 0 {
		return past[len(past)-1].Risk
	}
	return 0
}

// atRisk counts the patients who were followed until a time or longer.
func (s *stepCurve) atRisk(time float64) int {
	if i := sort.Search(len(s.steps), func(i int) bool { return s.steps[i].Time >= time }); i < len(s.steps) {
		return s.steps[i].AtRisk
	}
	return 0
}

// lastTimeWith is the last time at which the given share of the group is at risk.
func (s *stepCurve) lastTimeWith(share float64) float64 {
	least := share * float64(s.steps[0].AtRisk)
	return lastTime(s.steps[:sort.Search(len(s.steps), func(i int) bool { return float64(s.steps[i].AtRisk) < least })])
}

// crowded reports whether a mark for every time of censoring would hide the curve.
func (s *stepCurve) crowded() bool {
	const mostMarks = 100
	marks := 0
	for _, step := range s.upTo(s.until) {
		marks += min(step.Censored, 1)
	}
	return marks > mostMarks
}

func (s *stepCurve) Plot(c draw.Canvas, p *plot.Plot) {
	// Steps closer than the finest that print can show are merged, which keeps a large study's file small.
	const finest, thinnedGap = 0.1, 9
	toX, toY := p.Transforms(&c)
	at := func(time, risk float64) vg.Point { return vg.Point{X: toX(time), Y: toY(s.height(risk))} }

	path := []vg.Point{at(0, 0)}
	stepTo := func(next vg.Point) { path = append(path, vg.Point{X: next.X, Y: path[len(path)-1].Y}, next) }
	var marks []vg.Point

	for _, step := range s.upTo(s.until) {
		here := at(step.Time, step.Risk)
		if drop := here.Y - path[len(path)-1].Y; max(drop, -drop) > finest {
			stepTo(here)
		}
		if step.Censored > 0 && (!s.thinned || marks == nil || here.X-marks[len(marks)-1].X >= thinnedGap) {
			marks = append(marks, here)
		}
	}
	stepTo(at(s.until, s.riskAt(s.until)))

	c.StrokeLines(s.style, c.ClipLinesXY(path)...)
	for _, mark := range marks {
		if c.Contains(mark) {
			strokeCensorMark(&c, s.style, mark)
		}
	}
}

func (s *stepCurve) Thumbnail(c *draw.Canvas) { rule{LineStyle: s.style}.Thumbnail(c) }

// strokeCensorMark draws a tick that stands on a curve, where it leaves the dashes legible.
func strokeCensorMark(c *draw.Canvas, curve draw.LineStyle, at vg.Point) {
	c.StrokeLine2(draw.LineStyle{Color: curve.Color, Width: 0.7}, at.X, at.Y, at.X, at.Y+4)
}

// censorMark is the key's entry for such a tick.
type censorMark struct{}

func (censorMark) Thumbnail(c *draw.Canvas) {
	curve := draw.LineStyle{Color: tint(black, 255), Width: 1}
	rule{LineStyle: curve}.Thumbnail(c)
	strokeCensorMark(c, curve, c.Center())
}
