package learn

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// Boost is gradient-boosted regression trees, on the log odds for a probability.
// A fifth of the rows is held out to choose the number of trees, and then that
// many are grown on all rows.
type Boost struct {
	// MaxTrees caps the number of trees. Zero means 500.
	MaxTrees int
	// Depth is each tree's, from 1 to 10; 1 gives an additive model. Zero means 2.
	Depth int
	// Rate shrinks each tree, and is at most 1. Zero means 0.1.
	Rate float64
	// MinLeaf is the fewest rows in a leaf. Zero means 5.
	MinLeaf int
}

// patience is the number of trees without a better held-out error that ends the search.
const patience = 20

// Fit implements [Learner].
func (b Boost) Fit(ctx context.Context, data Data) (Model, error) {
	b = Boost{cmp.Or(b.MaxTrees, 500), cmp.Or(b.Depth, 2), cmp.Or(b.Rate, 0.1), cmp.Or(b.MinLeaf, 5)}
	if b.MaxTrees < 1 || b.Depth < 1 || b.Depth > 10 || !(b.Rate > 0 && b.Rate <= 1) || b.MinLeaf < 1 {
		return nil, fmt.Errorf("boosting has settings %+v; use positive ones, with Depth up to 10 and Rate up to 1", b)
	}
	if err := data.check(); err != nil {
		return nil, err
	}

	bins := newBinning(data.X, len(data.Y))
	order := rand.New(rand.NewPCG(data.Seed, 2)).Perm(len(data.Y))
	heldOut, train := order[:len(order)/5], order[len(order)/5:]
	trees, err := b.chooseTrees(ctx, data, bins, train, data.subset(heldOut))
	if err != nil {
		return nil, err
	}

	g := newGrower(b, data, bins, order)
	for range trees {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		g.addTree()
	}
	return g.forest, nil
}

func (b Boost) chooseTrees(ctx context.Context, data Data, bins *binning, train []int, test Data) (int, error) {
	g := newGrower(b, data, bins, train)
	scores, means := slices.Repeat([]float64{g.forest.start}, len(test.Y)), make([]float64, len(test.Y))
	best, bestMiss := 0, math.Inf(1)
	for trees := 0; trees <= min(b.MaxTrees, best+patience) && ctx.Err() == nil; trees++ {
		if trees > 0 {
			g.addTree().addTo(scores, test.X)
		}
		g.forest.link(means, scores)
		if miss := floats.Distance(means, test.Y, 2); miss < bestMiss {
			best, bestMiss = trees, miss
		}
	}
	return best, ctx.Err()
}

type forest struct {
	start    float64
	logistic bool
	trees    []tree
}

func newForest(y []float64, logistic bool) *forest {
	f := &forest{start: stat.Mean(y, nil), logistic: logistic}
	if logistic {
		f.start = startingLogOdds(f.start)
	}
	return f
}

func (f *forest) link(means, scores []float64) {
	if f.logistic {
		glm.ExpitTo(means, scores)
	} else {
		copy(means, scores)
	}
}

func (f *forest) Predict(x [][]float64, n int) []float64 {
	scores := slices.Repeat([]float64{f.start}, n)
	for _, t := range f.trees {
		t.addTo(scores, x)
	}
	f.link(scores, scores)
	return scores
}

// A tree has its root first.
type tree []node

// A node is a leaf if left is 0. Rows above the threshold go to node left+1.
type node struct {
	feature, left    int
	threshold, value float64
}

func (t tree) addTo(scores []float64, x [][]float64) {
	for i := range scores {
		at := &t[0]
		for at.left != 0 {
			next := at.left
			if x[at.feature][i] > at.threshold {
				next++
			}
			at = &t[next]
		}
		scores[i] += at.value
	}
}
