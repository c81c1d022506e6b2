package chart_test

import (
	"math"
	"testing"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestValuesThatDifferOnlyByRoundingAreDrawnAsEqual(t *testing.T) {
	values := []float64{0.5, math.Nextafter(0.5, 1)}
	flat := chart.Series{X: values, Y: values}

	for _, p := range []*plot.Plot{chart.Lines(chart.Labels{}, flat), chart.Scatter(chart.Labels{}, nil, flat)} {
		// Looking for ticks on so short an axis would never end.
		if min(p.X.Max-p.X.Min, p.Y.Max-p.Y.Min) < 0.01 {
			t.Fatalf("the axes run from %v to %v, and from %v to %v", p.X.Min, p.X.Max, p.Y.Min, p.Y.Max)
		}
		kit.Contains(t, svgOf(p), ">0.5<")
	}
}
