// Package survival holds the methods for censored times: Kaplan-Meier and Cox
// fits, the log-rank test, and the completion of an outcome that censoring hides.
//
// At a tied time, events come before censorings. So a patient censored at u was
// at risk of an event at u, and one with an event at u was not at risk of censoring.
package survival

import (
	"slices"
	"sort"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Status is how a patient's follow-up ended.
type Status uint8

// The statuses, in the order in which they happen at a tied time.
const (
	Event Status = iota
	Competing
	Censored
)

// countsBy reports whether an ending of this kind at a time bears on
// the outcome by the horizon. A patient censored at the horizon has reached it.
func (s Status) countsBy(time, horizon float64) bool {
	return time < horizon || (time == horizon && s != Censored)
}

// Patients are one group's follow-up, in any order.
type Patients struct {
	Time   []float64
	Status []Status
	// Weight says how much each counts, or is nil if all count once. X holds any covariates, by column.
	Weight []float64
	X      [][]float64
}

// A Cohort is one group's patients in order of time, so that those at risk are always the last so many.
type Cohort struct {
	// Steps has each time at which someone's follow-up ended, in increasing order.
	Steps []Step

	sorted Patients
	// origin gives each sorted patient's place among those that were given.
	origin []int
}

// A Step is what happened at one time.
type Step struct {
	Time float64
	// AtRisk is the weight of the patients followed until Time or longer. Ended has, by status, those who ended then.
	AtRisk float64
	Ended  [3]float64

	// The sorted patients from first up to end have this time, and those from firstCensored were censored.
	first, firstCensored, end int
}

// firstAtRisk is where the patients begin who could have ended in the given way at this step.
func (s *Step) firstAtRisk(status Status) int {
	if status == Censored {
		return s.firstCensored
	}
	return s.first
}

// counts reports whether the step has any ending of the given kind that bears on the outcome by the horizon.
func (s *Step) counts(status Status, horizon float64) bool {
	return s.Ended[status] > 0 && status.countsBy(s.Time, horizon)
}

// NewCohort sorts a copy of the patients, and counts them at each time.
func NewCohort(p Patients) *Cohort {
	order := vec.Sequence(len(p.Time))
	slices.SortFunc(order, func(i, j int) int {
		switch {
		case p.Time[i] < p.Time[j]:
			return -1
		case p.Time[i] > p.Time[j]:
			return 1
		}
		return int(p.Status[i]) - int(p.Status[j])
	})

	c := &Cohort{origin: order, sorted: Patients{
		Time: vec.Gather(p.Time, order), Status: vec.Gather(p.Status, order),
		Weight: vec.Fill(make([]float64, len(order)), 1),
	}}
	if p.Weight != nil {
		vec.GatherTo(c.sorted.Weight, p.Weight, order)
	}
	for _, column := range p.X {
		c.sorted.X = append(c.sorted.X, vec.Gather(column, order))
	}

	c.countSteps()
	return c
}

func (c *Cohort) countSteps() {
	c.Steps = make([]Step, 0, c.Len())
	for i, time := range c.sorted.Time {
		if i == 0 || time != c.sorted.Time[i-1] {
			c.Steps = append(c.Steps, Step{Time: time, first: i, firstCensored: i})
		}

		step, status := &c.Steps[len(c.Steps)-1], c.sorted.Status[i]
		step.Ended[status] += c.sorted.Weight[i]
		step.end = i + 1
		if status != Censored {
			step.firstCensored = i + 1
		}
	}

	atRisk := 0.0
	for k := len(c.Steps) - 1; k >= 0; k-- {
		step := &c.Steps[k]
		atRisk += step.Ended[Event] + step.Ended[Competing] + step.Ended[Censored]
		step.AtRisk = atRisk
	}
}

// Len is the number of patients.
func (c *Cohort) Len() int { return len(c.origin) }

// stepsBy counts the steps at or before a time.
func (c *Cohort) stepsBy(time float64) int {
	return sort.Search(len(c.Steps), func(k int) bool { return c.Steps[k].Time > time })
}

// Hits is the weight of the events or competing events by the horizon, or of the censorings before it.
func (c *Cohort) Hits(status Status, horizon float64) float64 {
	total := 0.0
	for _, step := range c.Steps {
		if step.counts(status, horizon) {
			total += step.Ended[status]
		}
	}
	return total
}

// WithFirst is the same cohort with only the first few of its covariates.
func (c *Cohort) WithFirst(covariates int) *Cohort {
	fewer := *c
	fewer.sorted.X = c.sorted.X[:covariates]
	return &fewer
}
