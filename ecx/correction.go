package ecx

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

var Knob [8]float64

// A correction adapts the sandwich to small groups and few events; docs/method.md gives its reasons.
type correction struct {
	*engine
	// on is false for the plain sandwich, and then the rest is nil.
	on bool
	// room is 1 minus each row's leverage: the share of its variance that its residual keeps.
	room []float64
	// unseen is variance that a row's residual cannot show.
	unseen []float64
	// variance is each outcome's under the model, up to a factor within each group.
	variance []float64
}

// leastRoom marks a row that a model fits almost exactly, such as the only one at its level.
const leastRoom = 1e-3

func (e *engine) newCorrection(est *estimate, on bool) *correction {
	c := &correction{engine: e, on: on}
	if !on {
		return c
	}
	c.room, c.unseen, c.variance = fill(e.temp(), 1), e.temp(), fill(e.temp(), 1)
	for _, m := range est.models {
		room := m.span.of(c.room)
		for k, h := range m.hat() {
			room[k] *= 1 - h
		}
	}
	for _, m := range est.models {
		if est.theta == nil || est.theta.u == nil || m != est.theta.model {
			c.describeRows(m)
		}
	}
	return c
}

func (c *correction) describeRows(m *model) {
	room, unseen, variance := m.span.of(c.room), m.span.of(c.unseen), m.span.of(c.variance)
	pooled := -1.0
	for k := range room {
		if c.study.summary.Binary {
			i := m.span.lo + k
			risk := min(max(m.fitted[k]-(m.y[i]-c.y[i]), 0.01), 0.99)
			variance[k] = risk * (1 - risk)
			if Knob[0] > 0 || (m.glm != nil && m.glm.Separation != nil) {
				unseen[k] = (1 - room[k]) * (0.5 - variance[k]) * max(Knob[0], indicate(Knob[0] == 0))
			}
		}
		if room[k] < leastRoom {
			if pooled < 0 {
				pooled = math.Pow(floats.Distance(m.span.of(m.y), m.fitted, 2), 2) / floats.Sum(room)
			}
			unseen[k], room[k] = pooled, 1
		}
	}
}

// A rowErrors is an influence ready to be squared.
type rowErrors struct {
	// total is each row's corrected share of the error, and outcome the residual's part of it.
	total, outcome []float64
	slope          []float64
}

// apply reuses inf's memory.
func (c *correction) apply(inf *influence) rowErrors {
	if c.on {
		for i, room := range c.room {
			inf.outcome[i] /= math.Sqrt(room)
		}
	}
	floats.Add(inf.base, inf.outcome)
	return rowErrors{total: inf.base, outcome: inf.outcome, slope: inf.slope}
}

func (c *correction) covariance(a, b rowErrors) float64 {
	sum := floats.Dot(a.total, b.total)
	for i, unseen := range c.unseen {
		sum += a.slope[i] * b.slope[i] * unseen
	}
	return sum
}

// spread combines the three groups' degrees of freedom by Satterthwaite's rule.
func (c *correction) spread(r rowErrors) spread {
	variance := c.covariance(r, r)
	if !c.on || variance == 0 {
		return spread{se: math.Sqrt(variance)}
	}
	inverseDF := 1 / float64(c.n)
	for _, g := range threeGroups {
		var observed, expected, squares float64
		for rows, i := c.rows(g), c.rows(g).lo; i < rows.hi; i++ {
			weight := r.slope[i] * r.slope[i]
			observed += r.outcome[i]*r.outcome[i] + weight*c.unseen[i]
			share := weight * c.variance[i]
			expected += share
			squares += share * share / c.room[i]
		}
		if share := observed / variance; expected > 0 {
			inverseDF += share * share * squares / (expected * expected)
		}
	}
	return spread{math.Sqrt(variance), max(1/inverseDF, 1)}
}
