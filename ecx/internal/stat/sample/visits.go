package sample

import "math"

// HasVisits reports whether the outcome is at one of several visits.
func (s *Sample) HasVisits() bool { return s.Completion != nil && s.Completion.AtVisit != nil }

// AfterCrossover reports whether the trial's controls are on the treatment at the analysed visit.
// Their rows then hold their outcomes at the crossover, and are no comparison for the others'.
func (s *Sample) AfterCrossover() bool {
	return s.Completion != nil && s.Completion.BeforeCrossover > 0
}

// LastSeen is the place of row i's last visit up to the analysed one, or -1 if it has none.
func (c *Completion) LastSeen(i int) int {
	last := c.Visit
	for last >= 0 && math.IsNaN(c.Details[last][i]) {
		last--
	}
	return last
}
