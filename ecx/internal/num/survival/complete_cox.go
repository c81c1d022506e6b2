package survival

import (
	"context"
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// ByCox takes c and Q from Cox models. A hazard increment d becomes the chance 1 − exp(−d),
// which the event and the competing event share in proportion to their increments.
//
// It goes forwards through time, and stores nothing for each patient at each time. A patient is
// two masses that start at 1 and 0. The followed mass, 1 / G, ends as the patient really did. The
// modelled mass ends as the models say, which is what multiplying by Q does. Y* is the mass that has had the event.
//
//   - At a censoring time, those who stay have their followed mass divided by 1 − c, and take the
//     increase from their modelled mass. Those who are censored hand all their followed mass to the models.
//   - At an event time, each modelled mass loses its chance of an event of either kind.
type ByCox struct {
	cohort                      *Cohort
	event, competing, censoring Hazard

	// gathers says that its steps are so many that they are passed in spans.
	gathers bool
	// ends says that no modelled mass outlasts the last step; see [ByCox.EndWithCurve].
	ends bool

	// stepsDone is how far it has gone. The rest have each sorted patient.
	stepsDone          int
	followed, modelled []float64
	// risk is the mass that has had the event, and timed the sum of that mass times its time.
	risk, timed []float64
}

// NewByCox takes over a cohort's three fitted hazards, and corrects them at heavy ties.
func NewByCox(c *Cohort, event, competing, censoring Hazard, horizon float64) *ByCox {
	c.correctHeavyTies(event, competing, censoring)

	zeros := func() []float64 { return make([]float64, c.Len()) }
	return &ByCox{
		cohort: c, event: event, competing: competing, censoring: censoring,
		gathers:  c.stepsBy(horizon) > mostExactSteps,
		followed: vec.Fill(zeros(), 1), modelled: zeros(), risk: zeros(), timed: zeros(),
	}
}

// EndWithCurve is for a horizon past the cohort's last time. If nobody was censored then, its Kaplan-Meier curve
// has reached 0, which a Cox model's never does. What the models leave is then ended as the last patients were,
// or it would be taken to survive until the horizon, however far off that is.
func (m *ByCox) EndWithCurve(horizon float64) {
	last := m.cohort.Steps[len(m.cohort.Steps)-1]
	m.ends = last.Time < horizon && last.Ended[Censored] == 0
}

// Complete implements [Completer]. Patients are taken in blocks that fit the processor's cache.
func (m *ByCox) Complete(dst Outcomes, horizon float64) {
	const blockSize = 512

	n, steps := m.cohort.Len(), m.cohort.stepsBy(horizon)
	spans := m.spans(m.stepsDone, steps)

	advance := func(block int) error {
		first, end := block*blockSize, min((block+1)*blockSize, n)
		for _, s := range spans {
			m.pass(s, first, end)
		}
		return nil
	}

	// Nothing here can fail or be cancelled.
	if n <= blockSize {
		_ = advance(0)
	} else {
		_ = parallel.Each(context.Background(), (n+blockSize-1)/blockSize, nil, advance)
	}
	m.stepsDone = steps

	if m.ends && steps == len(m.cohort.Steps) {
		last := m.cohort.Steps[steps-1]
		for i, left := range m.modelled {
			ending := left * last.Ended[Event] / last.AtRisk
			m.modelled[i], m.risk[i], m.timed[i] = 0, m.risk[i]+ending, m.timed[i]+ending*last.Time
		}
	}

	for i, place := range m.cohort.origin {
		dst.Risk[place], dst.TimeLost[place] = m.risk[i], 0
		if horizon > 0 {
			dst.TimeLost[place] = m.risk[i] - m.timed[i]/horizon
		}
	}
}

// pass takes the sorted patients from first up to end through a span, step by step if any of them ends within it.
func (m *ByCox) pass(s span, first, end int) {
	steps := m.cohort.Steps[s.from:s.to]
	if starts, ends := steps[0].first, steps[len(steps)-1].end; len(steps) > 1 && (end <= starts || ends <= first) {
		m.censor(s.censoringBefore, max(ends, first), end)
		m.endModelled(s.event, s.competing, s.time, first, end)
		m.censor(s.censoringAfter, max(ends, first), end)
		return
	}

	for k := s.from; k < s.to; k++ {
		step := &m.cohort.Steps[k]
		for i := max(step.first, first); i < min(step.firstCensored, end); i++ {
			if m.cohort.sorted.Status[i] == Event {
				m.risk[i] += m.followed[i]
				m.timed[i] += m.followed[i] * step.Time
			}
		}
		m.endModelled(m.event.baseline[k], m.competing.baseline[k], step.Time, first, end)

		for i := max(step.firstCensored, first); i < min(step.end, end); i++ {
			m.modelled[i] += m.followed[i]
		}
		m.censor(m.censoring.baseline[k], max(step.end, first), end)
	}
}

// endModelled takes from each modelled mass its chance of an event of either kind, given their baseline increments.
func (m *ByCox) endModelled(ofEvent, ofCompeting, time float64, first, end int) {
	if ofEvent+ofCompeting == 0 {
		return
	}

	modelled, risk, timed := m.modelled[first:end], m.risk[first:end], m.timed[first:end]
	event, competing := m.event.relative[first:end], m.competing.relative[first:end]
	for i := range modelled {
		increment, either := event[i]*ofEvent, event[i]*ofEvent+competing[i]*ofCompeting
		chance := -smallExpm1(-either)
		if either > small {
			chance = -math.Expm1(-either)
		}

		ending := modelled[i] * chance
		modelled[i] -= ending
		if ofCompeting > 0 {
			ending *= increment / either
		}
		risk[i] += ending
		timed[i] += ending * time
	}
}

// censor raises the followed mass of those who stay, from the sorted patient from up to end.
func (m *ByCox) censor(baseline float64, from, end int) {
	if baseline == 0 || from >= end {
		return
	}
	followed, modelled, relative := m.followed[from:end], m.modelled[from:end], m.censoring.relative[from:end]
	for i := range followed {
		// 1 / (1 − c) is exp(d).
		d := relative[i] * baseline
		growth := smallExpm1(d)
		if d > small {
			growth = math.Expm1(d)
		}

		increase := followed[i] * growth
		followed[i] += increase
		modelled[i] -= increase
	}
}

// Uncensored implements [Completer].
func (m *ByCox) Uncensored(dst []float64, horizon float64) {
	cumulative := 0.0
	for k, step := range m.cohort.Steps {
		if step.Time < horizon {
			cumulative += m.censoring.baseline[k]
		}
	}
	for i, place := range m.cohort.origin {
		dst[place] = math.Exp(-m.censoring.relative[i] * cumulative)
	}
}

// small is the size of increment up to which smallExpm1 has twelve digits. Nearly all increments are below it.
const small = 0.03

// smallExpm1 is the series for exp(x) − 1. It is several times faster than math.Expm1, so long as
// the compiler can write it into the loop; that is why each loop makes the choice between them.
func smallExpm1(x float64) float64 {
	square := x * x
	return x + square*(1.0/2+x*(1.0/6)+square*(1.0/24+x*(1.0/120)+square*(1.0/720)))
}
