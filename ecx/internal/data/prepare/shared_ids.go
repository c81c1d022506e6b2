package prepare

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds a patient who is in two sources. A shared id does not show that, since
// both may number their patients from 1. Rows with one id must also be alike more often than other rows are.

// sharedIDs are the analysed rows that have an id, with a key for the id and one for the source.
type sharedIDs struct {
	rows         []int
	ids, sources []uint64
	// These count the pairs of rows from different sources that share an id, and those that do not.
	pairs, otherPairs float64
}

// A likeness says how often rows of different sources are alike when they share an id.
type likeness struct {
	alike float64
	// p is the chance of so many alike if the ids meant nothing.
	p float64
	// example is the first two rows that are alike.
	example []int
}

// checkIDsBetweenSources refuses patients who are plainly in two sources, and warns if some may be.
func (s *Selection) checkIDsBetweenSources(columns []idColumn) error {
	const plain, likely = 1e-3, 1e-4

	shared, found := s.findSharedIDs(columns)
	if !found {
		return nil
	}

	var names []string
	for _, id := range columns {
		names = append(names, say.Quote(id.column.Name()))
	}
	name := strings.Join(names, " or ")
	describe := func(l likeness) string {
		hasID := func(id idColumn) bool { return !id.column.Missing(l.example[0]) }
		id := columns[slices.IndexFunc(columns, hasID)].column
		return fmt.Sprintf("such as %s at %s and %s",
			say.Quote(id.Text(l.example[0])), id.Where(l.example[0]), id.Where(l.example[1]))
	}

	// A patient who entered another study later has another outcome, and perhaps another age.
	baseline := shared.likenessIn(s.covariates)
	whole := shared.likenessIn(append(slices.Clone(s.covariates), s.Outcome))
	for _, l := range []likeness{baseline, whole} {
		if l.p < plain {
			return fmt.Errorf("the same patients are in two sources, and would count twice: column %s has %s in both "+
				"on rows with the same values, %s. Delete their external rows, and keep the trial's. %s",
				name, say.Count(int(l.alike), "id"), describe(l), ifRepeatsAreMeant)
		}
	}

	doubt := likeness{}
	if whole.alike == shared.pairs {
		doubt = whole
	}
	for _, c := range s.covariates {
		if l := shared.likenessIn([]*frame.Column{c}); l.p < likely {
			doubt = l
		}
	}

	if doubt.example == nil {
		s.Record.Notes = append(s.Record.Notes, fmt.Sprintf("Some ids of column %s are in more than one source. "+
			"Their rows are not alike, so they are taken for different patients.", name))
		return nil
	}
	s.Record.Warn("shared-ids",
		"Some ids of column %s are in two sources on rows that are alike, %s. "+
			"If they are the same patients, delete their external rows. %s.",
		name, describe(doubt), ifRepeatsAreMeant)
	return nil
}

// findSharedIDs gathers the rows' ids, and says whether any is in two sources.
func (s *Selection) findSharedIDs(columns []idColumn) (shared sharedIDs, found bool) {
	for _, id := range columns {
		shared.rows, shared.ids = append(shared.rows, id.rows...), append(shared.ids, id.keys...)
	}
	if suspect.Twins(shared.ids) == nil {
		return sharedIDs{}, false
	}

	shared.sources = traitsOf([]*frame.Column{s.source}, shared.rows).Fingerprints(len(shared.rows))
	shared.pairs = shared.pairsBetweenSources(shared.ids)
	shared.otherPairs = shared.pairsBetweenSources(make([]uint64, len(shared.rows))) - shared.pairs
	return shared, shared.pairs > 0
}

// likenessIn tests whether rows that share an id are equal in the columns more often than by chance.
func (d sharedIDs) likenessIn(columns []*frame.Column) likeness {
	n := len(d.rows)
	prints := traitsOf(columns, d.rows).Fingerprints(n)
	both := mixAll(d.ids, prints)

	l := likeness{alike: d.pairsBetweenSources(both), p: 1}
	if l.alike == 0 {
		return l
	}
	for _, set := range suspect.Twins(both) {
		other := slices.IndexFunc(set, func(i int) bool { return d.sources[i] != d.sources[set[0]] })
		if other > 0 {
			l.example = []int{d.rows[set[0]], d.rows[set[other]]}
			break
		}
	}

	// Chance is the likeness of rows with different ids. In files that were sorted
	// before they were numbered, that of neighbouring rows is higher, and is the fair one.
	chance := (d.pairsBetweenSources(prints) - l.alike + 1) / (d.otherPairs + 1)
	neighbours := 0
	for i := 1; i < n; i++ {
		if prints[i] == prints[i-1] && d.ids[i] != d.ids[i-1] {
			neighbours++
		}
	}
	chance = max(chance, float64(neighbours)/float64(n))

	if chance < 1 {
		l.p = distuv.Binomial{N: d.pairs, P: chance}.Survival(l.alike - 1)
	}
	return l
}

// pairsBetweenSources counts the pairs of rows that share a key and not a source.
func (d sharedIDs) pairsBetweenSources(keys []uint64) float64 {
	return countPairs(keys) - countPairs(mixAll(keys, d.sources))
}

// countPairs counts the pairs of rows that share a key.
func countPairs(keys []uint64) (pairs float64) {
	sorted := slices.Clone(keys)
	slices.Sort(sorted)

	earlier := 0
	for i := 1; i < len(sorted); i++ {
		earlier++
		if sorted[i] != sorted[i-1] {
			earlier = 0
		}
		pairs += float64(earlier)
	}
	return pairs
}

func mixAll(a, b []uint64) []uint64 {
	mixed := make([]uint64, len(a))
	for i := range mixed {
		mixed[i] = suspect.Mix(a[i], b[i])
	}
	return mixed
}
