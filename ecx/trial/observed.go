package trial

import "slices"

// Observed describes a continuous outcome as it was recorded in each group, among the analysed who have one.
type Observed struct {
	Treated  Description `json:"treated"`
	Control  Description `json:"control"`
	External Description `json:"external"`
}

// observed is nil for an event, a time to one or a count of them, which the summary counts.
func (r *Result) observed() *Observed {
	if r.Data.Binary || r.Data.FollowUp != nil || r.Data.Rates != nil {
		return nil
	}

	// The study has found the column, and read its numbers.
	data, rows := r.Primary.Study.Patients()
	outcome, _ := data.Column(r.Data.Outcome)
	describe := func(rows []int) Description {
		values, _ := numbersIn(outcome, slices.DeleteFunc(slices.Clone(rows), outcome.Missing))
		return describeNumbers(values)
	}

	inTrial := r.N.Treated + r.N.Control
	return &Observed{describe(rows[:r.N.Treated]), describe(rows[r.N.Treated:inTrial]), describe(rows[inTrial:])}
}
