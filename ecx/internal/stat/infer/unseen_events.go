package infer

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// addUnseenEvents is for a binary outcome, whose variance looks small just when few events make the estimate low.
// As Agresti and Coull (1998) do for one proportion, it adds k events and k non-events
// to a group of n, though to the variance alone. To first order that raises a row's p (1 − p) by
//
//	k (1 − 4 p (1 − p)) / n
//
// k is a half for each coefficient that the group pays for, as in Firth's penalty: half the sum of its leverages, and
// at least a half. A group whose outcomes are all alike gets 2, which is near the rule of three.
// With a design effect f they are added to a group of n / f, whose outcomes each count f times.
// Each of several sources counts as a group.
func (c *Correction) addUnseenEvents(m *nuisance.Model) {
	y, greatest := c.sample.Y, c.sample.Family.Greatest
	cost, squaredCost := c.sample.Family.EventSize, c.sample.Family.EventSquare

	for _, run := range c.sample.RunsWithin(m.Rows) {
		rows, n, f, allAlike := run.Rows, float64(run.Rows.Len()), *c.designEffect.At(run.Group), c.allAlike(run)

		k, late := 2.0, 0.0
		if !allAlike {
			k, late = max(coefficientsOf(m, rows), 1)/2, c.lateEvent(run)
		}

		for i := rows.Start; i < rows.End; i++ {
			// A model of pseudo-outcomes fitted the risk plus b, which is taken off again.
			b := m.Y[i] - y[i]
			p := (m.Fitted[i-m.Rows.Start] - b) / greatest

			c.variance[i], c.unseen[i] = modelledVariance(p), cost*k*f/n
			c.addedVariance[i] = (squaredCost*k*f*f*perUnseenEvent(p, allAlike) + late) / n * greatest * greatest
		}
	}
}

// coefficientsOf is the sum of some rows' leverages in a model. It is 0 if that was cross-fitted.
func coefficientsOf(m *nuisance.Model, rows sample.Rows) float64 {
	if m.Leverage() == nil {
		return 0
	}
	return floats.Sum(m.Leverage()[rows.Start-m.Rows.Start : rows.End-m.Rows.Start])
}

// lateEvent is for a censored risk whose curve ends flat while its patients dwindle.
// It is what half an event at the horizon would add beyond half an event at the time of the last one.
func (c *Correction) lateEvent(run sample.Run) float64 {
	if c.sample.Completion == nil || !c.sample.Family.IsRisk() {
		return 0
	}
	return c.sample.Completion.SinceLastEvent[run] / 2
}

func (c *Correction) allAlike(run sample.Run) bool { return !vec.Varies(run.Rows.Of(c.sample.Y)) }

// perUnseenEvent is 1 − 4 p (1 − p). A group of like outcomes goes by its own risk, whatever a model says.
func perUnseenEvent(p float64, allAlike bool) float64 {
	if allAlike {
		p = 0
	}
	return 1 - 4*modelledVariance(p)
}

// modelledVariance is p (1 − p) for a fitted risk, which is kept within 0.01 to 0.99.
func modelledVariance(p float64) float64 {
	p = min(max(p, 0.01), 0.99)
	return p * (1 - p)
}
