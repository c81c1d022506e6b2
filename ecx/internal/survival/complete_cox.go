package survival

import (
	"context"
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/parallel"
)

// ByCox takes c and Q from Cox models. A hazard increment d becomes the chance 1 − exp(−d),
// which the event and the competing event share in proportion to their increments.
type ByCox struct {
	cohort                      *Cohort
	event, competing, censoring Hazard
}

// Complete implements [Completer]. Patients are taken in blocks that fit the processor's cache.
func (m ByCox) Complete(dst []float64, l Loss) {
	const blockSize = 512

	y, n := m.cohort.observed(l), m.cohort.Len()
	if n <= blockSize {
		m.completeBlock(y, 0, n, l)
	} else {
		// Nothing here can fail or be cancelled.
		_ = parallel.Each(context.Background(), (n+blockSize-1)/blockSize, nil, func(block int) error {
			m.completeBlock(y, block*blockSize, min((block+1)*blockSize, n), l)
			return nil
		})
	}
	m.cohort.unsort(dst, y)
}

// completeBlock works backwards through the steps, for the sorted patients from first up to end.
func (m ByCox) completeBlock(y []float64, first, end int, l Loss) {
	q := make([]float64, end-first)

	for k := m.cohort.stepsBy(l.Horizon) - 1; k >= 0; k-- {
		step := &m.cohort.Steps[k]
		if step.counts(Censored, l.Horizon) {
			for i := max(step.firstCensored, first); i < min(step.end, end); i++ {
				y[i] = q[i-first]
			}
			if from := max(step.end, first); from < end {
				reweight(y[from:end], q[from-first:], m.censoring.relative[from:end], m.censoring.baseline[k])
			}
		}

		m.stepBack(q, first, k, l.at(step.Time))
	}
}

// reweight is the step backwards over a time of censoring, for patients who were followed beyond it.
func reweight(y, q, relative []float64, baseline float64) {
	q, relative = q[:len(y)], relative[:len(y)]
	for i := range y {
		// 1 / (1 − c) is exp(d).
		d := relative[i] * baseline
		excess := smallExpm1(d)
		if d > small {
			excess = math.Expm1(d)
		}
		y[i] += (y[i] - q[i]) * excess
	}
}

// stepBack turns Q just after step k into Q just before it, where an event would have the outcome loss:
//
//	Q ← chance of the event × loss  +  chance of neither × Q
func (m ByCox) stepBack(q []float64, first, k int, loss float64) {
	ofEvent, ofCompeting := m.event.baseline[k], m.competing.baseline[k]
	event, competing := m.event.relative[first:first+len(q)], m.competing.relative[first:first+len(q)]

	switch {
	case ofCompeting > 0:
		for i := range q {
			d1, d2 := event[i]*ofEvent, competing[i]*ofCompeting
			chance := -smallExpm1(-d1 - d2)
			if d1+d2 > small {
				chance = -math.Expm1(-d1 - d2)
			}
			q[i] += chance * (loss*d1/(d1+d2) - q[i])
		}
	case ofEvent > 0:
		for i := range q {
			d := event[i] * ofEvent
			chance := -smallExpm1(-d)
			if d > small {
				chance = -math.Expm1(-d)
			}
			q[i] += chance * (loss - q[i])
		}
	}
}

// Uncensored implements [Completer].
func (m ByCox) Uncensored(dst []float64, horizon float64) {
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
