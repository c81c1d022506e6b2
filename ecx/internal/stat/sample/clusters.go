package sample

import (
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file has the draws that keep clusters whole.

// IsDrawn reports whether the sample was drawn from a study's own.
func (s *Sample) IsDrawn() bool { return s.origin != nil }

// WithoutCluster is a jackknife's replicate. It is nil if an arm or a source would have no rows left.
func (s *Sample) WithoutCluster(cluster int, work *Workspace) *Sample {
	weights := work.Filled(s.N, 1)
	for i, own := range s.Cluster {
		if own == cluster {
			weights[i] = 0
		}
	}

	rest := s.ofClustersKept(weights, work)
	if rest != nil {
		rest.weights = nil
	}
	return rest
}

// ResampleClusters is a bootstrap resample of whole clusters, drawn within each of their pools.
// A draw that misses a whole arm or source is made again.
func (s *Sample) ResampleClusters(rng *rand.Rand, draw WeightDraw, work *Workspace) *Sample {
	pools, weights := s.pools(), work.Zeros(s.N)
	for {
		for _, pool := range pools {
			drawn := work.Zeros(len(pool))
			draw(rng, drawn)
			for k, rows := range pool {
				for _, i := range rows {
					weights[i] = drawn[k]
				}
			}
		}
		if resample := s.ofClustersKept(weights, work); resample != nil {
			return resample
		}
	}
}

// ofClustersKept is the resample of the clusters that have any weight, or nil if an arm or a source has none.
func (s *Sample) ofClustersKept(weights []float64, work *Workspace) *Sample {
	for _, run := range s.Runs() {
		if floats.Sum(run.Rows.Of(weights)) == 0 {
			return nil
		}
	}

	resample := s.withRowWeights(weights, work)
	resample.centreTrialTerms()
	return resample
}

// centreTrialTerms centres them again. The column of a site that was left out would otherwise mark the whole trial.
func (s *Sample) centreTrialTerms() {
	for j, term := range s.Terms {
		switch inTrial := s.Rows(Trial).Of(s.X[j]); {
		case !term.TrialOnly:
		case vec.Varies(inTrial):
			floats.AddConst(-stat.Mean(inTrial, nil), inTrial)
		default:
			clear(inTrial)
		}
	}
}

// Units are those of sampling. Each is the rows of a cluster, or one row that has no cluster.
type units [][]int

// pools are sets of like units: the trial's clusters, by arm if they were randomized; the other clusters; and
// each source's rows that have none. One other cluster alone could not vary, and joins the trial's.
func (s *Sample) pools() []units {
	rowsOf, alone := make([][]int, len(s.Clusters)), []units{}
	for _, run := range s.Runs() {
		var inRun units
		for _, i := range s.CanonicalOrder()[run.Rows.Start:run.Rows.End] {
			if cluster := s.Cluster[i]; cluster == None {
				inRun = append(inRun, []int{i})
			} else {
				rowsOf[cluster] = append(rowsOf[cluster], i)
			}
		}
		alone = append(alone, inRun)
	}

	var trial, controls, others units
	sizes := s.ClusterSizes()
	byArm := ClusterRandomized(sizes)
	for cluster, n := range sizes {
		switch {
		case byArm && n.Control > 0:
			controls = append(controls, rowsOf[cluster])
		case n.Of(Trial) > 0:
			trial = append(trial, rowsOf[cluster])
		case n.External > 0:
			others = append(others, rowsOf[cluster])
		}
	}
	if len(others) == 1 {
		trial, others = append(trial, others...), nil
	}

	return slices.DeleteFunc(append([]units{trial, controls, others}, alone...), func(p units) bool { return p == nil })
}

// clusterFolds deals each pool's units evenly into k folds, and returns each row's.
func (s *Sample) clusterFolds(k int, rng *rand.Rand) []int {
	folds, dealt := make([]int, s.N), 0
	for _, pool := range s.pools() {
		rng.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
		for _, rows := range pool {
			for _, i := range rows {
				folds[i] = dealt % k
			}
			dealt++
		}
	}
	return folds
}
