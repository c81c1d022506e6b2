package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// A ridge is one of several panels that lie over one another and share an x axis.
// Its series are drawn to a scale on which height fills it. What is higher is cut off.
type ridge struct {
	name   string
	series []Series
	height float64
}

// addRidges draws each ridge's series in the given styles, and names them in a key.
func addRidges(p *plot.Plot, ridges []ridge, styles ...int) {
	rowsEach := max(10/len(ridges), 4)
	labels, legend := make([]string, rowsEach*len(ridges)), addKey(p)

	for k, r := range ridges {
		labels[k*rowsEach+rowsEach/2] = r.name
		floor := rowY((k+1)*rowsEach-1) - 0.5

		for j, s := range r.series {
			curve := points(s.X, s.Y)
			if len(curve) == 0 {
				continue
			}
			for i := range curve {
				curve[i].Y = floor + (float64(rowsEach)-0.4)*min(curve[i].Y/r.height, 1)
			}

			ends := plotter.XYs{{X: curve[len(curve)-1].X, Y: floor}, {X: curve[0].X, Y: floor}}
			fill := shade(slices.Concat(curve, ends), tint(styles[j], 40))
			line := &plotter.Line{XYs: curve, LineStyle: lineStyle(styles[j])}
			line.Width = 1.2
			p.Add(fill, line)
			if k == 0 {
				legend.add(s.Name, fill, line)
			}
		}
		p.Add(rule{floor, false, draw.LineStyle{Color: tint(black, 120), Width: 0.5}})
	}
	setRows(p, labels)
}
