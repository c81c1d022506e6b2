package nuisance

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// mostRefits is the most clusters that a jackknife refits. Those beyond it are so small
// that the change from leaving one out is the sum of its patients' influences, which stands for it.
const mostRefits = 200

// Changes has, for each cluster, a statistic less its value without that cluster. It is NaN for one not refitted.
type Changes []float64

// Jackknife leaves out each of a study's clusters in turn, completes the outcomes again, and refits some statistics,
// whose values in the whole sample are given. It returns each one's changes, or nil if there are no clusters.
func (f *Fitter) Jackknife(whole []float64, refit func(*Fitter) ([]float64, error)) ([]Changes, error) {
	s := f.Sample
	if s.Cluster == nil || s.IsDrawn() {
		return nil, nil
	}

	changes := make([]Changes, len(whole))
	for k := range changes {
		changes[k] = slices.Repeat([]float64{math.NaN()}, len(s.Clusters))
	}

	clusters := largestClusters(s)
	err := parallel.Each(f.ctx, len(clusters), nil, func(j int) error {
		values, err := f.without(clusters[j], refit)
		if err == nil && (len(values) != len(whole) || vec.FirstNotFinite(values) >= 0) {
			err = errors.New("there is no finite estimate")
		}
		if err != nil {
			return fmt.Errorf("the standard error for clusters (Columns.Cluster, --cluster) leaves out each in turn, "+
				"and without %s, %w", say.Quote(s.Clusters[clusters[j]]), err)
		}

		for k, value := range values {
			changes[k][clusters[j]] = whole[k] - value
		}
		return nil
	})
	return changes, err
}

func (f *Fitter) without(cluster int, refit func(*Fitter) ([]float64, error)) (values []float64, err error) {
	sample.WithWorkspace(func(work *sample.Workspace) {
		rest := f.Sample.WithoutCluster(cluster, work)
		switch {
		case rest == nil:
			err = errors.New("an arm or a source has no patients; name smaller clusters")
		case f.Sample.Resupply != nil:
			err = f.Sample.Resupply(rest, work)
		default:
			rest.Y = rest.FromStudy(f.Sample.Y, work)
			for _, y := range f.Sample.More {
				rest.More = append(rest.More, rest.FromStudy(y, work))
			}
		}

		if err == nil {
			fits := NewFitter(f.ctx, rest, work)
			fits.StartFrom(f)
			values, err = refit(fits)
		}
	})
	return values, err
}

// largestClusters lists those to refit, by the greatest share that each has of a group.
func largestClusters(s *sample.Sample) []int {
	sizes := s.ClusterSizes()
	shares := make([]float64, len(sizes))
	for cluster, n := range sizes {
		for _, g := range n.Present(sample.Everyone) {
			shares[cluster] = max(shares[cluster], float64(n.Of(g))/float64(s.Sizes.Of(g)))
		}
	}

	clusters := slices.DeleteFunc(vec.Sequence(len(sizes)), func(cluster int) bool { return shares[cluster] == 0 })
	slices.SortStableFunc(clusters, func(j, k int) int { return cmp.Compare(shares[k], shares[j]) })
	return clusters[:min(len(clusters), mostRefits)]
}

// WithChanges is the same influence, of a quantity that is Σ weight × statistic. It has that quantity's changes too.
func (fill InfluenceFunc) WithChanges(weights []float64, changes []Changes) InfluenceFunc {
	if changes == nil {
		return fill
	}
	return func(influence *Influence, scratch *sample.Workspace) {
		fill(influence, scratch)

		influence.Changes = make(Changes, len(changes[0]))
		for k, weight := range weights {
			floats.AddScaled(influence.Changes, weight, changes[k])
		}
	}
}
