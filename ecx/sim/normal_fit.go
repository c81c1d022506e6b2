package sim

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// A normalFit is a multivariate normal regression, whose outcomes may be missing at random.
type normalFit struct {
	means      []*glm.Fit
	covariance *mat.SymDense
	// completed has the outcomes, and in place of a missing one its mean given the patient's others.
	completed [][]float64
	// innovations has, for each outcome, what the earlier ones leave unexplained, with variance 1.
	// It is nil for an outcome where too few patients have them all.
	innovations [][]float64
}

var errCollinearVisits = errors.New("the outcome does not vary beyond what the covariates and the other visits " +
	"explain; leave out a visit that repeats another, or a covariate that is the outcome")

// fitNormal regresses the columns of y on those of x by maximum likelihood, with the EM algorithm
// (Little and Rubin, Statistical Analysis with Missing Data, chapter 11). A missing outcome is NaN.
func fitNormal(x, y [][]float64) (normalFit, error) {
	const rounds, tolerance = 500, 1e-6
	n, k := len(x[0]), len(y)
	f := normalFit{means: make([]*glm.Fit, k), covariance: mat.NewSymDense(k, nil)}

	seen, fitted, residuals := make([]float64, k), make([][]float64, k), mat.NewDense(k, n, nil)
	for j, column := range y {
		known := slices.DeleteFunc(slices.Clone(column), math.IsNaN)
		seen[j], fitted[j] = float64(len(known)), make([]float64, n)
		f.completed = append(f.completed, slices.Clone(column))
		for i, value := range column {
			if math.IsNaN(value) {
				f.completed[j][i] = floats.Sum(known) / seen[j]
			}
		}
	}

	patterns, unexplained := patternsOf(y), mat.NewSymDense(k, nil)
	for range rounds {
		for j := range y {
			f.means[j] = glm.Linear(glm.Problem{X: x, Y: f.completed[j]}, fitted[j])
			floats.SubTo(residuals.RawRowView(j), f.completed[j], fitted[j])
		}
		next := mat.NewSymDense(k, nil)
		next.SymRankK(unexplained, 1, residuals)
		next.ScaleSym(1/float64(n), next)
		// A hair on the diagonal lets a visit repeat another, as it does when a response lasts.
		for j, hair := 0, 1e-9*next.Trace(); j < k; j++ {
			next.SetSym(j, j, next.At(j, j)+hair)
		}

		var change mat.Dense
		change.Sub(next, f.covariance)
		if f.covariance = next; change.Norm(2) < tolerance*next.Trace() {
			break
		}

		var precision mat.Dense
		if precision.Inverse(next) != nil {
			return f, errCollinearVisits
		}
		unexplained.Zero()
		for _, pattern := range patterns {
			pattern.complete(&precision, f.completed, fitted, unexplained)
		}
	}

	factor, isPositive := lowerFactor(f.covariance)
	if !isPositive {
		return f, errCollinearVisits
	}
	f.innovations = innovationsOf(y, fitted, factor)

	// Each outcome's innovation loses the degrees of freedom of its regression, as under REML.
	lower := mat.NewDense(k, k, nil)
	for j, row := range factor {
		for m, value := range row {
			lower.Set(j, m, value*math.Sqrt(seen[m]/(seen[m]-float64(f.means[m].Rank()))))
		}
	}
	f.covariance.SymOuterK(1, lower)
	return f, nil
}

// A pattern is the rows that lack the same outcomes.
type pattern struct{ missing, rows []int }

func patternsOf(y [][]float64) (patterns []pattern) {
	places, key := map[string]int{}, make([]byte, len(y))
	for i := range y[0] {
		var missing []int
		for j, column := range y {
			if key[j] = 0; math.IsNaN(column[i]) {
				key[j], missing = 1, append(missing, j)
			}
		}
		if missing == nil {
			continue
		}

		if _, known := places[string(key)]; !known {
			places[string(key)], patterns = len(patterns), append(patterns, pattern{missing: missing})
		}
		own := &patterns[places[string(key)]]
		own.rows = append(own.rows, i)
	}
	return patterns
}

// complete is the E step. With P the inverse of the covariance, the missing residuals m have the
// covariance C = (P_mm)⁻¹ given the others o, and the mean −C P_mo r_o. Each row adds C to unexplained.
func (p pattern) complete(precision *mat.Dense, completed, fitted [][]float64, unexplained *mat.SymDense) {
	size := len(p.missing)
	conditional := mat.NewDense(size, size, nil)
	for a, j := range p.missing {
		for b, k := range p.missing {
			conditional.Set(a, b, precision.At(j, k))
		}
	}
	_ = conditional.Inverse(conditional) // a part of a positive definite matrix is no nearer to singular

	residual, pull := make([]float64, len(completed)), make([]float64, size)
	for _, i := range p.rows {
		for j := range residual {
			residual[j] = completed[j][i] - fitted[j][i]
		}
		for _, j := range p.missing {
			residual[j] = 0
		}
		for a, j := range p.missing {
			pull[a] = floats.Dot(precision.RawRowView(j), residual)
		}
		for a, j := range p.missing {
			completed[j][i] = fitted[j][i] - floats.Dot(conditional.RawRowView(a), pull)
		}
	}

	for a, j := range p.missing {
		for b, k := range p.missing[:a+1] {
			unexplained.SetSym(j, k, unexplained.At(j, k)+float64(len(p.rows))*conditional.At(a, b))
		}
	}
}

// innovationsOf solves factor × innovations = residuals for each patient, up to the first outcome that they lack.
func innovationsOf(y, fitted, factor [][]float64) [][]float64 {
	const fewest = 20
	innovations, own := make([][]float64, len(y)), make([]float64, len(y))
	for i := range y[0] {
		for j := 0; j < len(y) && !math.IsNaN(y[j][i]); j++ {
			own[j] = (y[j][i] - fitted[j][i] - floats.Dot(factor[j][:j], own[:j])) / factor[j][j]
			innovations[j] = append(innovations[j], own[j])
		}
	}

	for j, values := range innovations {
		if len(values) < fewest || glm.Standardize(values).SD == 0 {
			innovations[j] = nil
		}
	}
	return innovations
}

// lowerFactor gives the rows of a covariance's Cholesky factor, each as far as the diagonal.
func lowerFactor(covariance *mat.SymDense) (rows [][]float64, isPositive bool) {
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return nil, false
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	for j := range covariance.SymmetricDim() {
		rows = append(rows, mat.Row(nil, j, &lower)[:j+1])
	}
	return rows, true
}
