package design

import (
	"math"
	"math/rand/v2"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// clustered has whole clusters of patients sampled, such as sites. A cluster's error is the sum of its
// patients', which [Jackknifed] makes the change in the estimate when it is left out.
type clustered struct {
	// clusterOf has each row's, or None for a patient who was sampled alone. Any rows beyond it have none.
	clusterOf []int
	// sizes counts each cluster's patients in the three groups.
	sizes []sample.Sizes
}

// count is the number of clusters with a patient of the group.
func (d clustered) count(g sample.Group) float64 { return float64(sample.CountWith(d.sizes, g)) }

// sums has each cluster's error.
func (d clustered) sums(errors []float64) []float64 {
	sums := make([]float64, len(d.sizes))
	for i, cluster := range d.clusterOf {
		if cluster != sample.None {
			sums[cluster] += errors[i]
		}
	}
	return sums
}

func (d clustered) Cov(a, b Quantity) float64 {
	return independent{}.Cov(
		Quantity{Total: d.Apart(a.Total), Outside: a.Outside}, Quantity{Total: d.Apart(b.Total), Outside: b.Outside})
}

// Apart puts each cluster's error on the first of its rows.
func (d clustered) Apart(errors []float64) []float64 {
	sums, apart := d.sums(errors), sample.Heap.Copy(errors)
	for i, cluster := range d.clusterOf {
		if cluster != sample.None {
			apart[i], sums[cluster] = sums[cluster], 0
		}
	}
	return apart
}

// DF is one less than the trial's clusters. It is lower, by Satterthwaite's formula, if an arm
// is in only a few of them, or if much of the variance comes from a few external clusters.
func (d clustered) DF(q Quantity) float64 {
	ofTrial := d.trialDF()

	var external, count float64
	for cluster, sum := range d.sums(q.Total) {
		if n := d.sizes[cluster]; n.Of(sample.Trial) == 0 && n.External > 0 {
			external, count = external+sum*sum, count+1
		}
	}
	if external == 0 {
		return ofTrial
	}

	share := external / d.Cov(q, q)
	return min(ofTrial, 1/((1-share)*(1-share)/ofTrial+share*share/max(count-1, 1)))
}

// trialDF is G − 1, or Welch's for two means of as many like clusters as have each arm, if that is less.
// For a trial that randomized its clusters evenly that is G − 2.
func (d clustered) trialDF() float64 {
	df, treated, controls := d.count(sample.Trial)-1, d.count(sample.Treated), d.count(sample.TrialControls)
	if min(treated, controls) > 1 {
		share := controls / (treated + controls)
		df = min(df, 1/(share*share/(treated-1)+(1-share)*(1-share)/(controls-1)))
	}
	return max(df, 1)
}

func (clustered) Draw(
	s *sample.Sample, rng *rand.Rand, weights sample.WeightDraw, work *sample.Workspace,
) *sample.Sample {
	return s.ResampleClusters(rng, weights, work)
}

// Stretch makes up for the divisor G of a bootstrap's variance, and for the error in a variance from few clusters.
func (d clustered) Stretch(q Quantity) (factor, df float64) {
	perPool := d.count(sample.Trial)
	if sample.ClusterRandomized(d.sizes) {
		perPool = min(d.count(sample.Treated), d.count(sample.TrialControls))
	}
	return math.Sqrt(perPool / (perPool - 1)), d.DF(q)
}

// Jackknifed makes a quantity's errors those of the leave-one-cluster-out jackknife, whose variance is
//
//	(G − 1) / G  Σ (estimate − estimate without the cluster)²
//
// It moves each patient's error alike, until their cluster's sum is its term's root. So the quantity can still be
// combined and joined by patient. A cluster whose change is NaN was not refitted, and keeps its errors.
func Jackknifed(s *sample.Sample, q Quantity, changes []float64) {
	d := clustered{clusterOf: s.Cluster, sizes: s.ClusterSizes()}
	sums, factor := d.sums(q.Total), d.jackknifeFactor(sample.Everyone)
	for i, cluster := range d.clusterOf {
		if cluster != sample.None && !math.IsNaN(changes[cluster]) {
			q.Total[i] += (factor*changes[cluster] - sums[cluster]) / float64(d.sizes[cluster].Of(sample.Everyone))
		}
	}
}

// jackknifeFactor is √((G − 1) / G), for the G clusters of a group.
func (d clustered) jackknifeFactor(g sample.Group) float64 { return math.Sqrt(1 - 1/d.count(g)) }

// ForTrialAlone is the factor for the changes in an estimate's two means. It is 1, unless no external cluster moves
// either. It then takes those clusters out of G, so that they do not move the standard error either.
func ForTrialAlone(s *sample.Sample, changes ...[]float64) float64 {
	const roundOff = 1e-6

	d := clustered{sizes: s.ClusterSizes()}
	var ofTrial, ofExternals float64
	for _, ofMean := range changes {
		for cluster, change := range ofMean {
			switch {
			case math.IsNaN(change):
			case d.sizes[cluster].Of(sample.Trial) > 0:
				ofTrial = max(ofTrial, math.Abs(change))
			default:
				ofExternals = max(ofExternals, math.Abs(change))
			}
		}
	}

	if ofExternals < roundOff*ofTrial {
		return d.jackknifeFactor(sample.Trial) / d.jackknifeFactor(sample.Everyone)
	}
	return 1
}
