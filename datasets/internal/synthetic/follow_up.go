package synthetic

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// Year is the number of days over which the column mace counts events.
const Year = 365

// A schedule says how a trial's follow-up ends without an event. Its figures are invented.
type schedule struct {
	// Patients enter at an even pace, so the trial closes from shortest to longest years after their entry.
	shortest, longest float64
	// dropout is the yearly rate of leaving, after the first year, for a patient whose dropoutScore is 0.
	dropout float64
}

var followUpHeader = []string{"days", "event"}

// followUp gives the cells of followUpHeader for a patient with the given one-year risk,
// who did or did not have an event in the first year.
func (s schedule) followUp(rng *rand.Rand, p patient, risk float64, mace bool) []string {
	event := eventDay(rng, risk, mace)
	censoring := s.censoringDay(rng, p)
	if event <= censoring {
		return []string{strconv.Itoa(event), "1"}
	}
	return []string{strconv.Itoa(censoring), "0"}
}

// eventDay draws the day of the first event, given whether it fell in the first year.
//
// The patient's hazard is the constant that gives the one-year risk, -log(1 - risk) a year,
// so that the risk by t years is F(t) = 1 - (1 - risk)^t.
func eventDay(rng *rand.Rand, risk float64, mace bool) int {
	hazard := -math.Log1p(-risk)
	if mace {
		// Within the year, the time's distribution is F(t) / risk, which is inverted.
		return day(-math.Log1p(-risk*rng.Float64()) / hazard)
	}
	// A constant hazard has no memory, so the wait starts afresh.
	return Year + day(rng.ExpFloat64()/hazard)
}

// censoringDay draws the earlier of the trial's close and the patient's dropout. Both come after
// the first year, since mace is known for everyone, and are independent of the event given the covariates.
func (s schedule) censoringDay(rng *rand.Rand, p patient) int {
	closing := day(s.shortest + (s.longest-s.shortest)*rng.Float64())
	dropout := Year + day(rng.ExpFloat64()/(s.dropout*math.Exp(p.dropoutScore())))
	return min(closing, dropout)
}

// dropoutScore is the patient's log hazard ratio of dropout. The effects are invented.
// Each also raises the risk of an event, so those who stay are a little healthier.
func (p patient) dropoutScore() float64 {
	return 0.03*(p.age-65) + 0.5*one(p.heartFailure) + 0.3*one(p.stroke) + 0.4*one(p.smoker)
}

// day is the day, counted from 1, in which a time in years falls.
func day(years float64) int { return int(years*Year) + 1 }
