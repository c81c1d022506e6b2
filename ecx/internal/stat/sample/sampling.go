package sample

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// Sampling has the strata within which a trial was randomized, and the clusters that were sampled whole.
// The zero value has neither.
type Sampling struct {
	// Stratum and Cluster give each row's number in the two lists below, or [None]. Either is nil if it was not stated.
	// An external row has no stratum, and need have no cluster.
	Stratum, Cluster []int

	// Strata and Clusters are in the order of their names. A drawn sample may have no row in some of them.
	Strata   []Stratum
	Clusters []string
}

// None is the number of a row that is in no stratum, or in no cluster.
const None = -1

// A Stratum is a set of the trial's patients among whom the arms were balanced.
type Stratum struct {
	Name string
	// Lost counts those who were randomized in it but are not in the sample, as in the study of a subgroup.
	Lost Sizes
}

// of is the sampling of some of the rows.
func (s Sampling) of(rows []int) Sampling {
	if s.Stratum != nil {
		s.Stratum = vec.Gather(s.Stratum, rows)
	}
	if s.Cluster != nil {
		s.Cluster = vec.Gather(s.Cluster, rows)
	}
	return s
}

// WithNoneLost is for a sample that stands for a whole trial of its own.
func (s Sampling) WithNoneLost() Sampling {
	s.Strata = slices.Clone(s.Strata)
	for k := range s.Strata {
		s.Strata[k].Lost = Sizes{}
	}
	return s
}

// sortKeys tell apart rows that are otherwise alike.
func (s Sampling) sortKeys() [][]float64 {
	var keys [][]float64
	for _, numbers := range [][]int{s.Stratum, s.Cluster} {
		if numbers == nil {
			continue
		}

		key := make([]float64, len(numbers))
		for i, number := range numbers {
			key[i] = float64(number)
		}
		keys = append(keys, key)
	}
	return keys
}

// StratumSizes counts each stratum's rows in the two arms.
func (s *Sample) StratumSizes() []Sizes { return s.Sizes.CountBy(s.Stratum, len(s.Strata)) }

// ClusterSizes counts each cluster's rows in the three groups.
func (s *Sample) ClusterSizes() []Sizes { return s.Sizes.CountBy(s.Cluster, len(s.Clusters)) }

// CountBy counts, in a sample of these sizes, the rows that have each of the numbers from 0 up to count.
func (s Sizes) CountBy(numbers []int, count int) []Sizes {
	if numbers == nil {
		return nil
	}

	sizes := make([]Sizes, count)
	for _, g := range Groups {
		rows := s.Rows(g)
		for _, number := range numbers[rows.Start:rows.End] {
			if number != None {
				sizes[number].Add(g, 1)
			}
		}
	}
	return sizes
}

// CountWith is how many of some strata or clusters have a patient of the group.
func CountWith(sizes []Sizes, g Group) int {
	count := 0
	for _, n := range sizes {
		if n.Of(g) > 0 {
			count++
		}
	}
	return count
}

// ClusterRandomized reports whether a trial with clusters has two arms, and no cluster is in both.
func ClusterRandomized(clusters []Sizes) bool {
	treated, controls := CountWith(clusters, Treated), CountWith(clusters, TrialControls)
	return controls > 0 && treated+controls == CountWith(clusters, Trial)
}
