package chart

import (
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
)

// A Series is a named run of points. A point that is not finite is not drawn.
type Series struct {
	Name string
	X, Y []float64
}

// Labels are a figure's words. Say the units in X and Y.
type Labels struct{ Title, X, Y string }

// Lines draws each series as a line, with markers if it has few points.
func Lines(labels Labels, series ...Series) *plot.Plot {
	return lines(newPlot(labels.Title, "", labels.X, labels.Y), series)
}

func lines(p *plot.Plot, series []Series) *plot.Plot {
	legend := addKey(p)
	for k, s := range series {
		addLine(p, legend, s, k)
	}
	if p.Y.Min > p.Y.Max {
		return notice("There are no points to draw")
	}
	widenFlat(&p.X)
	loosen(&p.Y)
	return p
}

// fewPoints is the most that a line has markers for.
const fewPoints = 16

func addLine(p *plot.Plot, legend *key, s Series, style int) {
	line := &plotter.Line{XYs: points(s.X, s.Y), LineStyle: lineStyle(style)}
	thumbs := []plot.Thumbnailer{line}
	p.Add(line)
	if len(line.XYs) <= fewPoints {
		dots := &plotter.Scatter{XYs: line.XYs, GlyphStyle: glyphStyle(style)}
		p.Add(dots)
		thumbs = append(thumbs, dots)
	}
	if s.Name != "" {
		legend.add(s.Name, thumbs...)
	}
}

// Scatter draws each series of dots as unjoined points, and each of curves as a line without markers.
// A curve has the colour of the dots with its name, and shares their entry in the key.
func Scatter(labels Labels, dots []Series, curves ...Series) *plot.Plot {
	p := newPlot(labels.Title, "", labels.X, labels.Y)
	var entries []keyEntry // each has the style of its place

	for k, s := range dots {
		cloud := &plotter.Scatter{XYs: points(s.X, s.Y), GlyphStyle: glyphStyle(k)}
		if len(cloud.XYs) > fewPoints {
			cloud.Radius, cloud.Color = 2, tint(k, 160)
		}
		p.Add(cloud)
		entries = append(entries, keyEntry{s.Name, []plot.Thumbnailer{&plotter.Scatter{GlyphStyle: glyphStyle(k)}}})
	}

	for _, s := range curves {
		k := slices.IndexFunc(entries, func(e keyEntry) bool { return e.label == s.Name })
		if k < 0 {
			k, entries = len(entries), append(entries, keyEntry{label: s.Name})
		}
		line := &plotter.Line{XYs: points(s.X, s.Y), LineStyle: lineStyle(k)}
		p.Add(line)
		entries[k].thumbs = append(entries[k].thumbs, line)
	}

	if p.Y.Min > p.Y.Max {
		return notice("There are no points to draw")
	}
	for _, e := range entries {
		if e.label != "" {
			addKey(p).add(e.label, e.thumbs...)
		}
	}
	loosen(&p.X)
	loosen(&p.Y)
	return p
}

// Distributions draws the distribution of each series' X as a line through the
// per cent in each bin. If a series has Y, those are the weights of its X.
func Distributions(labels Labels, series ...Series) *plot.Plot {
	var lineSeries []Series
	edges, shares := bin(series)
	for k, s := range series {
		line := Series{Name: s.Name, Y: shares[k]}
		for i := range line.Y {
			line.X = append(line.X, (edges[i]+edges[i+1])/2)
		}
		lineSeries = append(lineSeries, line)
	}
	p := Lines(labels, lineSeries...)
	p.Y.Min = 0
	return p
}

// bin gives the per cent of each series in common bins, or no bins if there are no values.
func bin(series []Series) (edges []float64, shares [][]float64) {
	shares = make([][]float64, len(series))
	weighted, low, high := make([]plotter.XYs, len(series)), math.Inf(1), math.Inf(-1)
	for k, s := range series {
		if s.Y == nil {
			s.Y = slices.Repeat([]float64{1}, len(s.X))
		}
		weighted[k] = points(s.X, s.Y)
		from, to, _, _ := plotter.XYRange(weighted[k])
		low, high = min(low, from), max(high, to)
	}

	if low > high {
		return nil, shares
	}
	if high-low < 1e-9*max(1, math.Abs(low)) {
		low, high = low-0.05*max(1, math.Abs(low)), high+0.05*max(1, math.Abs(low))
	}

	edges = search.Grid(low, high, 36)
	for k, values := range weighted {
		shares[k] = make([]float64, len(edges)-1)
		total := 0.0
		for _, v := range values {
			total += v.Y
		}
		for _, v := range values {
			at, _ := slices.BinarySearch(edges, v.X)
			shares[k][min(max(at-1, 0), len(edges)-2)] += 100 * v.Y / total
		}
	}
	return edges, shares
}

// addHistograms draws outlined, lightly filled histograms over one another.
func addHistograms(p *plot.Plot, series []Series) {
	legend := addKey(p)
	edges, shares := bin(series)
	for k, s := range series {
		if edges == nil {
			return
		}
		outline := histogramOutline(edges, shares[k])
		fill, line := shade(outline, tint(k, 45)), &plotter.Line{XYs: outline, LineStyle: lineStyle(k)}
		line.Width = 1.1
		p.Add(fill, line)
		legend.add(s.Name, fill, line)
	}
	p.Y.Max *= 1.04
}

func histogramOutline(edges, shares []float64) plotter.XYs {
	outline := plotter.XYs{{X: edges[0]}}
	for i, share := range shares {
		outline = append(outline, plotter.XY{X: edges[i], Y: share}, plotter.XY{X: edges[i+1], Y: share})
	}
	return append(outline, plotter.XY{X: edges[len(edges)-1]})
}
