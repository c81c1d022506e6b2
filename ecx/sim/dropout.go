package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// leaving is how one group's patients miss visits. It depends only on what has been seen, so it is missing at random.
type leaving struct {
	// A patient who was seen at one visit is never seen again with the log odds
	// logOdds[j] + slope × their outcome's departure from their mean, where j is the next visit.
	logOdds []float64
	slope   float64
	// gap is the chance of missing each visit, for one who will come back.
	gap []float64
}

// walk goes through the visits of a patient who has not left. It gives the chance
// that they leave just before each, and draws whether they would otherwise attend it.
func (l leaving) walk(rng *rand.Rand, departure []float64, visit func(j int, chanceOfLeaving float64, attends bool)) {
	last, attends := 0.0, true
	for j, logOdds := range l.logOdds {
		chance := 0.0
		if attends {
			chance = glm.Expit(logOdds + l.slope*last)
		}
		last, attends = departure[j], rng.Float64() >= l.gap[j]
		visit(j, chance, attends)
	}
}

// lastSeen gives the shares of a group who are last seen at each visit, up to the analysed one.
// They are means over simulated patients, and are good to about 0.001.
func (r repeated) lastSeen(s *Scenario, group int) []float64 {
	const patients = 1 << 15
	rng, x, path := rand.New(rand.NewPCG(0, 0xd409)), make([]float64, s.Covariates.width), r.newPath()

	shares, total := make([]float64, r.at+1), 0.0
	for range patients {
		s.Covariates.next(rng, x)
		p := s.meansAt(x)
		staying, last := p.eZ, -1
		if group == ofExternal {
			staying = 1 - p.eZ
		}
		total += staying

		r.drawPath(rng, s, group, x, p, path)
		r.leaving[group].walk(rng, path.departure, func(j int, chanceOfLeaving float64, attends bool) {
			if j > r.at {
				return
			}
			if last >= 0 {
				shares[last] += staying * chanceOfLeaving
			}
			staying *= 1 - chanceOfLeaving
			if attends {
				last = j
			}
		})
		if last >= 0 {
			shares[last] += staying
		}
	}

	for j := range shares {
		shares[j] /= total
	}
	return shares
}

// unseen is the share of a group who have no outcome at the analysed visit.
func (r repeated) unseen(s *Scenario, group int) float64 { return max(1-r.lastSeen(s, group)[r.at], 0) }

// WithDropoutShares gives the scenario in which these shares of the trial's controls and of the external controls
// have no outcome at the analysed visit. It multiplies each source's odds of leaving by a constant, so dropout keeps
// its timing, its dependence on earlier outcomes and the difference between the arms. If the pilot's controls had no
// dropout, patients leave at random and at an even rate. The scenario must come from a pilot with visits.
func (s Scenario) WithDropoutShares(trial, external float64) (Scenario, error) {
	r, hasVisits := s.outcome().(repeated)
	if !hasVisits {
		return s, fault.Options("a share who drop out (Scenario.WithDropoutShares, --dropout-share) needs a " +
			"pilot with visits (Columns.Visits, --visit)")
	}
	if err := s.checkPatients(); err != nil {
		return s, err
	}

	r, err := r.withShare(&s, trial, ofControls, ofTreated)
	if err == nil {
		s.kind, err = r.withShare(&s, external, ofExternal)
	}
	return s, err
}

// withShare moves the odds of leaving in some groups, so that the first has this share unseen.
func (r repeated) withShare(s *Scenario, share float64, groups ...int) (repeated, error) {
	if !(share >= 0 && share < 1) {
		return r, fault.Options("the share who drop out is %g; give a number from 0 to below 1, such as 0.3", share)
	}

	own := r.leaving
	if never := math.Inf(-1); slices.Max(own[groups[0]].logOdds[:r.at+1]) == never {
		for _, g := range groups {
			own[g].logOdds, own[g].slope = make([]float64, len(r.names)), 0
		}
	}
	gap := func(change float64) float64 {
		for _, g := range groups {
			r.leaving[g] = own[g]
			r.leaving[g].logOdds = slices.Clone(own[g].logOdds)
			for j := range r.names {
				r.leaving[g].logOdds[j] += change
			}
		}
		return r.unseen(s, groups[0]) - share
	}

	change := math.Inf(-1)
	if share > 0 {
		change = search.Root(gap, -farthest, farthest, 1e-5)
	}
	if missed := gap(change); !(math.Abs(missed) < 1e-3) {
		return r, fmt.Errorf("a share %g cannot lack an outcome at the analysed visit, since some patients miss "+
			"a visit and come back; the nearest share is %.3f", share, share+missed)
	}
	return r, nil
}
