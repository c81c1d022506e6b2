package matching

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Rule says which matches are allowed.
type Rule struct {
	// Ratio is the most matches for one trial patient, and must be at least 1.
	Ratio int

	// Caliper is the furthest that a match may be, in standard deviations of all the scores. 0 is no limit.
	Caliper float64

	// Strata has a number for each of the sample's rows, which a match must share. If it is nil they all do.
	Strata []int
}

// Match gives each trial patient's matches among the external ones: the nearest neighbours, without replacement.
//
// As in MatchIt (Ho, Imai, King and Stuart 2011), the trial's patients take turns from the highest score down, since
// those are the hardest to match. Each has had a turn before any has a second.
func (score *Score) Match(rule Rule) [][]int {
	stratum := func(row int) int {
		if rule.Strata == nil {
			return 0
		}
		return rule.Strata[row]
	}

	scored := score.Scored()
	width := math.Inf(1)
	if rule.Caliper > 0 {
		width = rule.Caliper * stat.StdDev(slices.Concat(score.Trial, vec.Gather(score.External, scored)), nil)
	}

	pools := map[int]*pool{}
	for _, i := range ascending(score.External, scored) {
		k := stratum(len(score.Trial) + i)
		if pools[k] == nil {
			pools[k] = newPool()
		}
		pools[k].add(i, score.External[i])
	}

	turns := vec.Sequence(len(score.Trial))
	slices.SortStableFunc(turns, func(i, j int) int { return cmp.Compare(score.Trial[j], score.Trial[i]) })

	// A patient who finds no match in one round would find none in the next.
	matches := make([][]int, len(score.Trial))
	for round := 0; round < rule.Ratio && len(turns) > 0; round++ {
		var next []int
		for _, i := range turns {
			if match, found := pools[stratum(i)].take(score.Trial[i], width); found {
				matches[i], next = append(matches[i], match), append(next, i)
			}
		}
		turns = next
	}
	return matches
}

// A pool is one stratum's external patients who are still free, grouped by score in ascending order.
//
// below and above lead from a group to the nearest on that side that is not empty, or to itself if it is not.
// They are forests of disjoint sets, so a match takes about the time of a binary search.
type pool struct {
	scores       []float64
	patients     [][]int
	below, above []int
}

// newPool has an empty group at each end, which is infinitely far from everyone.
func newPool() *pool {
	return &pool{
		scores: []float64{math.Inf(-1), math.Inf(1)}, patients: make([][]int, 2),
		below: []int{0, 1}, above: []int{0, 1},
	}
}

// add takes patients in ascending order of score, and then of row.
func (p *pool) add(patient int, score float64) {
	if end := len(p.scores) - 1; p.scores[end-1] != score {
		p.scores, p.patients = slices.Insert(p.scores, end, score), append(p.patients, nil)
		p.below, p.above = append(p.below, end+1), append(p.above, end+1)
	}
	last := len(p.scores) - 2
	p.patients[last] = append(p.patients[last], patient)
}

// take removes the patient who is nearest to a score, if one is within the width. Of several, it takes the earliest.
func (p *pool) take(score, width float64) (patient int, found bool) {
	if p == nil {
		return 0, false
	}

	at, _ := slices.BinarySearch(p.scores, score)
	low, high := follow(p.below, at-1), follow(p.above, at)
	down, up := score-p.scores[low], p.scores[high]-score
	if nearest := min(down, up); math.IsInf(nearest, 1) || nearest > width+tie {
		return 0, false
	}

	group := high
	if down < up-tie || (down <= up+tie && p.patients[low][0] < p.patients[high][0]) {
		group = low
	}

	patient, p.patients[group] = p.patients[group][0], p.patients[group][1:]
	if len(p.patients[group]) == 0 {
		p.below[group], p.above[group] = group-1, group+1
	}
	return patient, true
}

// follow goes to the end of some links, and halves the way for the next time.
func follow(links []int, from int) int {
	for links[from] != from {
		links[from] = links[links[from]]
		from = links[from]
	}
	return from
}
