package survival

import "gonum.org/v1/gonum/stat"

// Taking every patient through every time costs their product. So a cohort with more times than
// mostExactSteps has them gathered into spans, over each of which a typical patient's hazards add up to spanHazard.
//
// A patient passes a span at once, unless their own follow-up ends there. That is exact to
// second order in the hazards, and a test holds the completed outcomes to 1e-4 and their mean to 1e-5.
const mostExactSteps, spanHazard = 2000, 0.004

// A span is the steps from one up to another, with the sums of their baseline increments.
type span struct {
	from, to         int
	event, competing float64

	// time is the mean of the events' times. The censoring is split by the share of the endings that come after it.
	time, censoringBefore, censoringAfter float64
}

// spans divides some of the cohort's steps. Each is one step, unless the cohort has many before the horizon.
func (m *ByCox) spans(from, to int) []span {
	typical := func(h Hazard) float64 { return stat.Mean(h.relative, nil) }
	ofEvent, ofCompeting, ofCensoring := typical(m.event), typical(m.competing), typical(m.censoring)

	var spans []span
	for from < to {
		s := span{from: from, to: from}
		var endings, censoring, censoringFirst float64

		for s.to == from || (s.to < to && m.gathers && endings+ofCensoring*censoring < spanHazard) {
			event, competing := m.event.baseline[s.to], m.competing.baseline[s.to]
			ending := ofEvent*event + ofCompeting*competing
			s.event, s.competing, s.time = s.event+event, s.competing+competing, s.time+event*m.cohort.Steps[s.to].Time

			censoringFirst += censoring * ending
			endings, censoring = endings+ending, censoring+m.censoring.baseline[s.to]
			s.to++
		}

		if s.event > 0 {
			s.time /= s.event
		}
		if endings > 0 {
			s.censoringBefore = censoringFirst / endings
		}
		s.censoringAfter = censoring - s.censoringBefore
		spans, from = append(spans, s), s.to
	}
	return spans
}
