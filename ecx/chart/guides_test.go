package chart_test

import (
	"image/png"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

var diagonal = chart.Series{Name: "diagonal", X: []float64{0, 1}, Y: []float64{0, 1}}

func svg(p *plot.Plot) string { return render(p, chart.Options{Format: "svg"}).String() }

func TestAMarkIsInViewAndInTheKey(t *testing.T) {
	p := chart.MarkX(chart.MarkY(chart.Lines(chart.Labels{}, diagonal), 95, "the aim"), -2, "the truth")

	kit.Between(t, "the top of the y axis", p.Y.Max, 95.01, 96)
	kit.Between(t, "the left of the x axis", p.X.Min, -2.1, -2.01)
	kit.Contains(t, svg(p), "diagonal", "the aim", "the truth")
}

func TestAMarkThatTheAxisCannotShowIsLeftOut(t *testing.T) {
	ratio := kit.Must(pbc("death").Estimate(ecx.Options{Scale: ecx.RiskRatio}))
	plain := svg(chart.Forest(ratio))

	for _, x := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		if svg(chart.MarkX(chart.Forest(ratio), x, "truth")) != plain {
			t.Errorf("a mark at %g changed a figure of ratios", x)
		}
	}
	kit.Fails(t, chart.Save("f.png", chart.MarkX(nil, 0, "truth")), "nil")
}

func TestScatterNamesASeriesOnceForItsDotsAndItsCurve(t *testing.T) {
	other := chart.Series{Name: "another", X: []float64{0, 4}, Y: []float64{0, 0}}
	p := chart.Scatter(chart.Labels{}, []chart.Series{diagonal}, other, diagonal)

	kit.Between(t, "entries for the diagonal", float64(strings.Count(svg(p), "diagonal")), 1, 1)
	kit.Between(t, "entries for the other curve", float64(strings.Count(svg(p), "another")), 1, 1)
	kit.Between(t, "the right of the x axis", p.X.Max, 4, 4.5)
}

// Estimates in two heaps must be drawn as two, with nothing between them. A range would join them.
func TestSamplingDrawsTheShapeOfADistribution(t *testing.T) {
	heaps := sim.Performance{Intervals: make([]ecx.Interval, 100)}
	for i := range 50 {
		heaps.Intervals[i].Estimate = 10
	}
	p := chart.Sampling(&sim.Simulation{Analyses: []sim.Performance{heaps}})
	picture := kit.Must(png.Decode(render(p, chart.Options{DPI: 72})))

	// A heap is a run of columns that have many blue pixels.
	count, inHeap := 0, false
	for x := range picture.Bounds().Dx() {
		height := 0
		for y := range picture.Bounds().Dy() {
			if red, _, blue, _ := picture.At(x, y).RGBA(); blue > red {
				height++
			}
		}
		if height > 10 && !inHeap {
			count++
		}
		inHeap = height > 10
	}
	kit.Between(t, "heaps", float64(count), 2, 2)
}
