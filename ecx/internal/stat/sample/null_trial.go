package sample

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// NullTrial draws, with replacement, a trial in which treatment does nothing: both arms come from the trial's
// controls, and the rest from each external source. It returns that as a study's own sample, with its rows in s.
// With clusters those are drawn first, and with strata the arms are allotted in blocks.
func (s *Sample) NullTrial(sizes Sizes, seed uint64) (*Sample, []int, error) {
	rng := rand.New(rand.NewPCG(seed, 0x0171a1))
	pools, clusters := s.nullPools(rng)

	var rows, cluster []int
	for k, n := range append([]int{sizes.Treated, sizes.Control}, s.NullTrialSources(sizes.External)...) {
		pool := pools[k]
		if n > 0 && len(pool.rows) == 0 {
			return nil, nil, errors.New("the clusters that were drawn have nobody from an external source")
		}
		for range n {
			place := rng.IntN(len(pool.rows))
			rows = append(rows, pool.rows[place])
			if s.Cluster != nil {
				cluster = append(cluster, pool.cluster[place])
			}
		}
	}

	if s.Stratum != nil {
		order := InBlocks(rng, vec.Gather(s.Stratum, rows[:sizes.Of(Trial)]), sizes.Treated)
		copy(rows, vec.Gather(rows, order))
		if s.Cluster != nil {
			copy(cluster, vec.Gather(cluster, order))
		}
	}

	trial := s.AsStudy(rows, sizes)
	if s.Cluster != nil {
		trial.Cluster, trial.Clusters = cluster, make([]string, clusters)
		for k := range clusters {
			trial.Clusters[k] = strconv.Itoa(k + 1)
		}
	}
	return trial, rows, nil
}

// A pool is the rows from which one group of a null trial is drawn, and the new cluster of each if there are any.
type pool struct{ rows, cluster []int }

func (p *pool) add(rows []int, cluster int) {
	p.rows, p.cluster = append(p.rows, rows...), append(p.cluster, slices.Repeat([]int{cluster}, len(rows))...)
}

// nullPools gives those of the treated, of the trial's controls and of each source, and the number of their clusters.
func (s *Sample) nullPools(rng *rand.Rand) (pools []pool, clusters int) {
	order := s.CanonicalOrder()
	from := [][]int{order[s.Sizes.Treated:s.Sizes.Of(Trial)]}
	for _, source := range s.Sources() {
		rows := s.RunOf(source).Rows
		from = append(from, order[rows.Start:rows.End])
	}

	if s.Cluster != nil {
		return s.redrawClusters(rng, from)
	}
	pools = []pool{{rows: from[0]}}
	for _, rows := range from {
		pools = append(pools, pool{rows: rows})
	}
	return pools, 0
}

// redrawClusters puts a cluster that is drawn with replacement in the place of each of the sample's, and makes the
// pools of their rows. from has the trial's controls and then each source. A cluster that is drawn twice becomes two.
//
// The trial's clusters are drawn from those with controls, and bring their external patients with them. If whole
// clusters were randomized, each keeps the arm of the one it replaces. The others are drawn within their source.
func (s *Sample) redrawClusters(rng *rand.Rand, from [][]int) (pools []pool, clusters int) {
	pools = make([]pool, 1+len(from))
	members, donors := make([][][]int, len(s.Clusters)), make([][]int, len(from))
	for k, rows := range from {
		for _, i := range rows {
			c := s.Cluster[i]
			if c == None {
				pools[1+k].add([]int{i}, None)
				continue
			}
			if members[c] == nil {
				members[c], donors[k] = make([][]int, len(from)), append(donors[k], c)
			}
			members[c][k] = append(members[c][k], i)
		}
	}

	draw := func(donors []int, treated, control bool) {
		for k, rows := range members[donors[rng.IntN(len(donors))]] {
			if k == 0 && treated {
				pools[0].add(rows, clusters)
			}
			if k > 0 || control {
				pools[1+k].add(rows, clusters)
			}
		}
		clusters++
	}

	sizes := s.ClusterSizes()
	bothArms := !ClusterRandomized(sizes)
	for _, n := range sizes {
		if n.Of(Trial) > 0 {
			draw(donors[0], bothArms || n.Treated > 0, bothArms || n.Control > 0)
		}
	}
	for _, ofSource := range donors[1:] {
		for range ofSource {
			draw(ofSource, false, false)
		}
	}
	return pools, clusters
}
