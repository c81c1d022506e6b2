package ecx

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A correction adapts the sandwich to small groups and few events; docs/method.md gives its reasons.
type correction struct {
	*engine
	// on is false for the plain sandwich, and then the vectors are nil.
	on bool
	// room is 1 minus each row's leverage: the share of its variance that its residual keeps.
	room []float64
	// unseen is variance that a row's residual cannot show.
	unseen []float64
	// variance is each outcome's under the model, up to a common factor.
	variance []float64
	// risk is each binary outcome's under the model, and is nil for a continuous one.
	risk []float64
	// shapes holds the skewness of each of the three groups' residuals, for a continuous outcome.
	shapes [3]float64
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
		c.addLeverage(m)
	}
	if t := est.theta; t != nil && t.u != nil {
		c.addLeverage(t.model)
	}
	if est.weightingModel != nil {
		c.addWeightingLeverage(est.weightingModel)
	}
	if e.study.summary.Binary {
		c.risk = e.temp()
	}
	for _, m := range est.models {
		if c.risk != nil {
			c.describeRisks(m)
		} else {
			c.describeShapes(m)
		}
		c.coverExactFits(m)
	}
	return c
}

func (c *correction) addLeverage(m *model) {
	room := m.span.of(c.room)
	for k, h := range m.hat() {
		room[k] *= 1 - h
	}
}

// addWeightingLeverage allows for the arm model, whose slopes shrink the
// weighted residuals of the smaller arm as a regression on that arm would.
func (c *correction) addWeightingLeverage(arm *model) {
	smaller := c.rows(trialControls)
	if c.treated < smaller.size() {
		smaller = c.rows(theTreated)
	}
	if arm.glm != nil {
		floats.Scale(max(1-float64(arm.glm.Rank()-1)/float64(smaller.size()), 0.25), smaller.of(c.room))
	}
}

// groupsIn lists those of the three groups that a model was fitted to.
func (c *correction) groupsIn(m *model) []population {
	return slices.DeleteFunc(slices.Clone(threeGroups), func(g population) bool {
		rows := c.rows(g)
		return rows.size() == 0 || rows.lo < m.span.lo || rows.hi > m.span.hi
	})
}

// describeRisks gives each group half an event that it did not see, since few
// events make the variance look small just when the estimate is low. A group
// with none gets two, which is near the rule of three.
func (c *correction) describeRisks(m *model) {
	for _, g := range c.groupsIn(m) {
		rows := c.rows(g)
		events := 0.5
		if !varies(rows.of(c.y)) {
			events = 2
		}
		for i := rows.lo; i < rows.hi; i++ {
			risk := min(max(m.fitted[i-m.span.lo]-(m.y[i]-c.y[i]), 0.01), 0.99)
			c.risk[i], c.variance[i] = risk, risk*(1-risk)
			c.unseen[i] = events * (1 - 4*c.variance[i]) / float64(rows.size())
		}
	}
}

// coverExactFits gives a row without a residual of its own the model's mean square.
func (c *correction) coverExactFits(m *model) {
	room, unseen := m.span.of(c.room), m.span.of(c.unseen)
	if floats.Min(room) >= leastRoom {
		return
	}
	pooled := math.Pow(floats.Distance(m.span.of(m.y), m.fitted, 2), 2) / floats.Sum(room)
	for k := range room {
		if room[k] < leastRoom {
			unseen[k], room[k] = pooled, leastRoom
		}
	}
}

// rowErrors is an influence ready to be squared.
type rowErrors struct {
	// total is each row's corrected share of the error, and outcome the residual's part of it.
	total, outcome []float64
	slope          []float64
}

// apply reuses inf's memory.
func (c *correction) apply(inf *influence) rowErrors {
	// The two parts are scaled together, since one may cancel the other.
	floats.Add(inf.base, inf.outcome)
	for i, room := range c.room {
		if room > leastRoom {
			scale := 1 / math.Sqrt(room)
			inf.base[i], inf.outcome[i] = scale*inf.base[i], scale*inf.outcome[i]
		}
	}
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
	var observed, expected [3]float64
	for g, group := range threeGroups {
		rows := c.rows(group)
		for i := rows.lo; i < rows.hi; i++ {
			weight := r.slope[i] * r.slope[i]
			observed[g] += weight * c.unseen[i]
			expected[g] += weight * c.variance[i]
		}
		_, fromOutcomes := r.variances(rows)
		observed[g] += fromOutcomes
	}
	inverseDF, accounted := 0.0, 0.0
	for g, arm := range [3]float64{expected[0], expected[1] + expected[2], expected[1] + expected[2]} {
		if share := observed[g] / variance; expected[g] > 0 {
			inverseDF += share * share * c.concentration(r.slope, c.rows(threeGroups[g]), expected[g], arm)
			accounted += share
		}
	}
	rest := max(1-accounted, 0)
	return spread{se: math.Sqrt(variance), df: min(max(1/(inverseDF+rest*rest/float64(c.n)), 1), float64(c.n))}
}

// concentration is the inverse of one group's degrees of freedom: large when a
// few rows carry its variance. A row counts for at most twice its leverage,
// since beyond that its error is in the estimate and the variance alike, and cancels.
func (c *correction) concentration(slope []float64, rows span, groupTotal, armTotal float64) float64 {
	sum, evenLeverage := 0.0, 1/float64(rows.size())
	for i := rows.lo; i < rows.hi; i++ {
		share, room := slope[i]*slope[i]*c.variance[i]/groupTotal, c.room[i]
		if room > leastRoom {
			sum += share * min(share, 2*max(1-room, evenLeverage)*armTotal/groupTotal) / room
		}
	}
	return sum
}
