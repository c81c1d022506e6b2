package response

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A step goes from visit j − 1 to visit j. Its vectors have all of a history's rows.
type step struct {
	// fit is the regression of Q_j on design. held lists the rows in which Q_(j−1) is a bound, and not its prediction.
	fit    *glm.Fit
	design [][]float64
	held   []int
	// residual is R_j (Q_j − Q_(j−1)), and weight is R_j / (p_1 ⋯ p_j), up to [mostWeight].
	residual, weight []float64
}

// complete gives the history's rows of the sample their Y*, and what lies behind that.
func (h *history) complete() error {
	completed, steps := h.regressBackward()
	chance, err := h.weighForward(steps)
	if err != nil {
		return err
	}
	predicted := h.work.Copy(completed)
	for _, step := range steps {
		floats.Add(completed, h.work.Product(step.weight, step.residual))
		floats.Add(predicted, step.residual)
	}

	s := h.sample
	h.store(s.Y, completed)
	h.store(s.Completion.Predicted, predicted)
	h.store(s.Completion.ChanceKnown, chance)
	if !s.IsResample() {
		leverage := h.work.Zeros(len(h.order))
		steps[len(steps)-1].fit.Leverage(h.followed[len(steps)].Of(leverage))
		h.store(s.Completion.Leverage, leverage)
		h.store(s.Completion.ThroughModel, h.throughModels(steps))
	}
	return nil
}

// store puts values in the sample's order.
func (h *history) store(dst, values []float64) {
	for k, i := range h.order {
		dst[i] = values[k]
	}
}

// regressBackward gives Q_0, and each step its regression. Both arms share the slopes, and lose them together.
// Fitted arm by arm, a small arm would lose its slopes before a large one, and their biases would not cancel.
func (h *history) regressBackward() (q []float64, steps []step) {
	n := len(h.order)
	q, steps = h.y[len(h.y)-1], make([]step, len(h.y))

	for j := len(h.y); j > 0; j-- {
		stayed, before := h.followed[j], h.followed[j-1]
		x := h.design(floats.Sum(stayed.Of(h.weights)), j-1)
		fit := glm.Linear(h.problem(q, x, stayed), h.work.Scratch(stayed.Len()))

		earlier, residual := h.work.Zeros(n), h.work.Zeros(n)
		held := h.predict(earlier, fit, x, before)
		floats.SubTo(stayed.Of(residual), stayed.Of(q), stayed.Of(earlier))
		q, steps[j-1] = earlier, step{fit: fit, design: x, held: held, residual: residual}
	}
	return q, steps
}

// weighForward gives each step its weights, and returns each row's p_1 ⋯ p_K.
func (h *history) weighForward(steps []step) ([]float64, error) {
	chance := h.work.Filled(len(h.order), 1)
	for j := 1; j <= len(steps); j++ {
		p, err := h.chanceOfStaying(j)
		if err != nil {
			return nil, err
		}
		floats.Mul(chance, p)

		stayed, weight := h.followed[j], h.work.Zeros(len(h.order))
		for _, arm := range h.arms {
			rows := overlap(arm, stayed)
			most := mostWeight(floats.Sum(h.weights), floats.Sum(rows.Of(h.weights))/floats.Sum(arm.Of(h.weights)))
			for i := rows.Start; i < rows.End; i++ {
				weight[i] = min(1/chance[i], most)
			}
		}
		steps[j-1].weight = weight
	}
	return chance, nil
}

// mostWeight bounds a weight in a source of n patients by √n log n / 5, as R's tmle does by default. That grows without
// limit, so large samples lose nothing. It is at least twice the mean weight of an arm in which the given share stayed.
func mostWeight(n, share float64) float64 { return max(math.Sqrt(n)*math.Log(n)/5, 2/share) }

// chanceOfStaying is p_j. An arm has a model of its own if it can bear one, and otherwise takes the source's,
// or failing that its share who stayed. One who has left already takes that share too.
func (h *history) chanceOfStaying(j int) ([]float64, error) {
	n, atRisk := len(h.order), h.followed[j-1]
	stayed, p := h.work.Zeros(n), h.work.Scratch(n)
	vec.Fill(h.followed[j].Of(stayed), 1)

	// A logistic model's cases are those with the rarer response.
	slopesIn := func(rows sample.Rows) [][]float64 {
		weights := rows.Of(h.weights)
		stayers := floats.Sum(overlap(rows, h.followed[j]).Of(h.weights))
		return h.upTo(j - 1).borneBy(min(stayers, floats.Sum(weights)-stayers))
	}
	fit := func(intercepts [][]float64, rows sample.Rows) error {
		problem := h.problem(stayed, slices.Concat(intercepts, slopesIn(rows)), rows)
		_, err := glm.Logistic(problem, nil, rows.Of(p), h.work.Scratch(rows.Len()))
		return err
	}

	// An arm that loses nobody has p = 1, and tells nothing of the slopes.
	var own, sharing []sample.Rows
	for _, arm := range h.arms {
		rows := overlap(arm, atRisk)
		vec.Fill(arm.Of(p), stat.Mean(rows.Of(stayed), rows.Of(h.weights)))

		switch {
		case rows == overlap(arm, h.followed[j]):
		case len(slopesIn(rows)) > 0:
			own = append(own, rows)
		default:
			sharing = append(sharing, rows)
		}
	}

	if sharing != nil && len(own)+len(sharing) > 1 && len(slopesIn(atRisk)) > 0 {
		if err := fit(h.intercepts, atRisk); err != nil {
			return nil, err
		}
	}
	for _, rows := range own {
		if err := fit(h.intercepts[:1], rows); err != nil {
			return nil, err
		}
	}
	return p, nil
}

// throughModels is what each row's residuals add to its completed outcome's influence, by moving the regressions.
// It is worked out for the source's mean or, with two arms, the difference of their means. With c a row's
// weight in that, w_j the step's weight and w_0 = 1, the derivative in Q_j by way of the earlier regressions is
//
//	d_j = X_j (X_j′ X_j)⁻¹ Σ x_j [ c (w_(j−1) − w_j) + d_(j−1) ],   d_0 = 0
//
// and the row adds Σ_j d_j (Q_j − Q_(j−1)) / c. If the p are right then d is near 0. If they are not, or have no
// slopes, the regressions are extrapolated to those who left, and have an error to match.
func (h *history) throughModels(steps []step) []float64 {
	n := len(h.order)
	c := h.work.Scratch(n)
	for k, arm := range h.arms {
		vec.Fill(arm.Of(c), float64(1-2*k)/float64(arm.Len()))
	}

	added, d, earlierWeight := h.work.Zeros(n), h.work.Zeros(n), h.intercepts[0]
	for k, step := range steps {
		before, stayed := h.followed[k], h.followed[k+1]
		for i := before.Start; i < before.End; i++ {
			d[i] += c[i] * (earlierWeight[i] - step.weight[i])
		}
		for _, i := range step.held {
			d[i] = 0
		}

		gradient := make([]float64, len(step.design))
		for place, column := range step.design {
			gradient[place] = floats.Dot(before.Of(column), before.Of(d))
		}
		step.fit.DerivativeInY(stayed.Of(d), gradient)

		for i := stayed.Start; i < stayed.End; i++ {
			added[i] += d[i] * step.residual[i] / c[i]
		}
		earlierWeight = step.weight
	}
	return added
}
