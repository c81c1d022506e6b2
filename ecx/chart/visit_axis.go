package chart

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A visitAxis places visits by their numbers or, if they have none, evenly.
type visitAxis struct {
	names []string
	x     []float64
}

// newVisitAxis takes the visits of the study or, for effects that have none, their own.
func newVisitAxis(s ecx.Summary, otherwise []ecx.VisitPoint) visitAxis {
	var v visitAxis
	if s.Attendance == nil {
		for _, p := range otherwise {
			v.names = append(v.names, p.Visit)
		}
	} else {
		for _, count := range s.Attendance.Visits {
			v.names = append(v.names, count.Visit)
			if count.Number != nil && (v.x == nil || *count.Number > v.x[len(v.x)-1]) {
				v.x = append(v.x, *count.Number)
			}
		}
	}

	if len(v.x) < len(v.names) {
		v.x = nil
		for k := range v.names {
			v.x = append(v.x, float64(k))
		}
	}
	return v
}

// at is NaN for a visit that the axis lacks.
func (v visitAxis) at(visit string) float64 {
	if k := slices.Index(v.names, visit); k >= 0 {
		return v.x[k]
	}
	return math.NaN()
}

// extent is the distance from the first visit to the last, and the least between two. Both are 1 for a single visit.
func (v visitAxis) extent() (span, closest float64) {
	if len(v.x) == 1 {
		return 1, 1
	}

	span = v.x[len(v.x)-1] - v.x[0]
	closest = span
	for k := 1; k < len(v.x); k++ {
		closest = min(closest, v.x[k]-v.x[k-1])
	}
	return span, closest
}

// finish labels the visits, and marks a crossover half way to the next one.
func (v visitAxis) finish(p *plot.Plot, s ecx.Summary) {
	span, _ := v.extent()
	p.X.Min, p.X.Max = v.x[0]-0.07*span, v.x[len(v.x)-1]+0.07*span
	p.X.Tick.Marker = v.ticks(p, s)

	if s.Attendance == nil {
		return
	}
	if k := slices.Index(v.names, s.Attendance.Crossover); k >= 0 && k+1 < len(v.x) {
		line := rule{(v.x[k] + v.x[k+1]) / 2, true, marginLine}
		p.Add(line)
		addKey(p).add("controls cross over", line)
	}
}

// ticks slants labels that would touch, and leaves out those that would even so.
func (v visitAxis) ticks(p *plot.Plot, s ecx.Summary) plot.ConstantTicks {
	// The visits take about this many points in the narrowest figure, and a slanted label needs that many.
	const width, slanted = 270, 15

	span, _ := v.extent()
	apart := func(j, k int) vg.Length { return vg.Length(width * (v.x[k] - v.x[j]) / span) }

	ticks, style, touch := make([]plot.Tick, len(v.x)), &p.X.Tick.Label, false
	for k, name := range v.names {
		ticks[k] = plot.Tick{Value: v.x[k], Label: shortVisit(naming.VisitLabel(s, name))}
		lettersOf(p).Name(ticks[k].Label, shortVisit(name), fmt.Sprint("visit ", k+1))
		if k > 0 && (style.Width(ticks[k-1].Label)+style.Width(ticks[k].Label))/2+4 > apart(k-1, k) {
			touch = true
		}
	}
	if !touch {
		return ticks
	}

	style.Rotation, style.XAlign, style.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	next := len(ticks) - 1
	for k := next; k >= 0; k-- {
		if k < next && apart(k, next) < slanted {
			ticks[k].Label = ""
		} else {
			ticks[k].Label, next = ticks[k].Label+"  ", k // the spaces keep it clear of its tick
		}
	}
	return ticks
}

// shortVisit keeps both ends of a long name, since either may have the visit's number.
func shortVisit(name string) string {
	const start, end = 10, 9
	letters := []rune(say.OneLine(name))
	if len(letters) <= start+3+end {
		return string(letters)
	}
	return string(letters[:start]) + "..." + string(letters[len(letters)-end:])
}
