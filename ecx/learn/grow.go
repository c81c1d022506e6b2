package learn

import (
	"slices"
	"sort"
)

const maxBins = 64

// A binning replaces each covariate by its quantile bin, so that finding a split is a sum.
type binning struct {
	// cuts[j][k] separates bins k and k+1 of covariate j.
	cuts [][]float64
	// bins is stored by row, as a node visits whole rows.
	bins []uint8
}

func newBinning(x [][]float64, n int) *binning {
	b := &binning{cuts: make([][]float64, len(x)), bins: make([]uint8, n*len(x))}
	for j, column := range x {
		sorted := slices.Clone(column)
		slices.Sort(sorted)
		few := len(slices.Compact(slices.Clone(sorted))) <= maxBins
		for i := 1; i < n; i++ {
			if sorted[i] > sorted[i-1] && (few || i*maxBins >= (len(b.cuts[j])+1)*n) {
				// Just off the midpoint, where an unseen rounded value could fall to either side.
				b.cuts[j] = append(b.cuts[j], 0.50001*sorted[i-1]+0.49999*sorted[i])
			}
		}
		for i, v := range column {
			b.bins[i*len(x)+j] = uint8(sort.SearchFloat64s(b.cuts[j], v))
		}
	}
	return b
}

type tally struct{ residual, rows float64 }

type histogram [][maxBins]tally

// A grower adds trees. Splits reduce the residuals' squared error; leaves take a Newton step.
type grower struct {
	Boost
	*binning
	forest                   *forest
	y                        []float64
	rows, work, spare        []int
	scores, means, residuals []float64
	// histograms holds two for each depth.
	histograms []histogram
	tree       tree
}

func newGrower(b Boost, data Data, bins *binning, rows []int) *grower {
	n := len(data.Y)
	g := &grower{
		Boost: b, binning: bins, forest: newForest(pick(data.Y, rows), data.Probability), y: data.Y,
		rows: slices.Sorted(slices.Values(rows)), work: make([]int, len(rows)), spare: make([]int, len(rows)),
		means: make([]float64, n), residuals: make([]float64, n),
	}
	g.scores = slices.Repeat([]float64{g.forest.start}, n)
	for range 2 * b.Depth {
		g.histograms = append(g.histograms, make(histogram, len(bins.cuts)))
	}
	return g
}

func (g *grower) addTree() tree {
	g.forest.link(g.means, g.scores)
	for _, i := range g.rows {
		g.residuals[i] = g.y[i] - g.means[i]
	}
	copy(g.work, g.rows)
	g.tree = tree{{}}
	g.count(g.histograms[0], g.work)
	g.grow(0, 0, g.work, g.histograms[0])
	g.forest.trees = append(g.forest.trees, g.tree)
	return g.tree
}

func (g *grower) count(h histogram, rows []int) {
	clear(h)
	for _, i := range rows {
		residual := g.residuals[i]
		for j, bin := range g.bins[i*len(h) : (i+1)*len(h)] {
			t := &h[j][bin%maxBins]
			t.residual += residual
			t.rows++
		}
	}
}

func (g *grower) grow(at, depth int, rows []int, h histogram) {
	feature, bin := -1, 0
	if depth < g.Depth {
		feature, bin = g.bestSplit(h, len(rows))
	}
	if feature < 0 {
		g.makeLeaf(at, rows)
		return
	}

	low, high := 0, 0
	for _, i := range rows {
		if int(g.bins[i*len(h)+feature]) <= bin {
			rows[low] = i
			low++
		} else {
			g.spare[high] = i
			high++
		}
	}
	copy(rows[low:], g.spare[:high])

	sides, left := [2][]int{rows[:low], rows[low:]}, len(g.tree)
	g.tree[at] = node{feature: feature, left: left, threshold: g.cuts[feature][bin]}
	g.tree = append(g.tree, node{}, node{})

	var counts [2]histogram
	if depth+1 < g.Depth {
		counts = [2]histogram(g.histograms[2*depth+2:])
		small := 0
		if high < low {
			small = 1
		}
		g.count(counts[small], sides[small])
		for j := range h {
			for k := range len(g.cuts[j]) + 1 {
				whole, part := h[j][k], counts[small][j][k]
				counts[1-small][j][k] = tally{whole.residual - part.residual, whole.rows - part.rows}
			}
		}
	}

	g.grow(left, depth+1, sides[0], counts[0])
	g.grow(left+1, depth+1, sides[1], counts[1])
}

func (g *grower) bestSplit(h histogram, rows int) (feature, bin int) {
	feature, best, least := -1, 0.0, float64(g.MinLeaf)
	for j := range h {
		var total float64
		for _, t := range h[j][:len(g.cuts[j])+1] {
			total += t.residual
		}

		var low tally
		for k, t := range h[j][:len(g.cuts[j])] {
			low.residual, low.rows = low.residual+t.residual, low.rows+t.rows
			highRows := float64(rows) - low.rows
			if low.rows < least || highRows < least {
				continue
			}

			excess := low.residual - total*low.rows/float64(rows)
			// The margin lets the first of equal splits win, whatever the rounding.
			if gain := excess * excess / (low.rows * highRows); gain > best*(1+1e-9) {
				feature, bin, best = j, k, gain
			}
		}
	}
	return feature, bin
}

func (g *grower) makeLeaf(at int, rows []int) {
	// One extra unit of curvature keeps a leaf of near-certain rows from taking a huge step.
	residual, curvature := 0.0, 1.0
	for _, i := range rows {
		residual += g.residuals[i]
		if g.forest.logistic {
			curvature += g.means[i] * (1 - g.means[i])
		} else {
			curvature++
		}
	}
	value := g.Rate * residual / curvature
	g.tree[at].value = value
	for _, i := range rows {
		g.scores[i] += value
	}
}
