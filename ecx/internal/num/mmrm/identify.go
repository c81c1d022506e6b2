package mmrm

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// ErrTooRich matches the error of a model that has more visits or slopes than can be fitted.
var ErrTooRich = errors.New("use fewer visits or covariates")

// checkSize refuses a model whose Hessian would take minutes. The limit is passed before 64 visits.
func (m *model) checkSize() error {
	const mostWork = 2e10

	p, covariances := float64(m.coefficients), float64(m.visits*(m.visits+1)/2)
	if covariances*p*p*(p+covariances) > mostWork {
		return fmt.Errorf("%d visits with %d coefficients are too many for an unstructured covariance; %w",
			m.visits, m.coefficients, ErrTooRich)
	}
	return nil
}

// seenAt counts the patients who were seen at both of two visits, and the treated among them.
func (m *model) seenAt(visit, other int) (patients, treated int) {
	for _, g := range m.patterns {
		if slices.Contains(g.seen, visit) && slices.Contains(g.seen, other) {
			patients, treated = patients+len(g.patients), treated+int(g.xx.At(interceptColumn, m.armColumn()))
		}
	}
	return patients, treated
}

// checkAttendance wants both arms at each visit, and somebody at each pair of visits.
func (m *model) checkAttendance() error {
	for visit, name := range m.data.Visits {
		switch patients, treated := m.seenAt(visit, visit); treated {
		case 0:
			return fmt.Errorf("no treated patient has an outcome at visit %q; leave that visit out", name)
		case patients:
			return fmt.Errorf("no trial control has an outcome at visit %q; leave that visit out", name)
		}

		for earlier := range visit {
			if patients, _ := m.seenAt(visit, earlier); patients == 0 {
				return fmt.Errorf("nobody in the trial has an outcome at both visit %q and visit %q, so their "+
					"covariance cannot be estimated; leave one out, or make them one visit",
					m.data.Visits[earlier], name)
			}
		}
	}
	return nil
}

// dropAliased takes out each slope whose column the earlier ones determine. The arm comes
// last, so it is aliased exactly when its effect cannot be told from the covariates'.
func (m *model) dropAliased() error {
	aliased := dependentColumns(m.weightedSquares(func(_, v, w int) float64 { return vec.Indicator(v == w) }))

	for visit, name := range m.data.Visits {
		if aliased[m.place[visit][m.armColumn()]] {
			patients, _ := m.seenAt(visit, visit)
			return fmt.Errorf("the covariates determine the arm among the %d patients seen at visit %q; %w",
				patients, name, ErrTooRich)
		}

		for k, covariate := range m.data.Covariates {
			switch {
			case !aliased[m.place[visit][1+k]]:
			case !covariate.Common:
				m.aliased = append(m.aliased, Alias{Covariate: covariate.Name, Visit: name})
			case visit == 0:
				m.aliased = append(m.aliased, Alias{Covariate: covariate.Name})
			}
		}
	}

	m.placeSlopes(func(visit, column int) bool { return !aliased[m.place[visit][column]] })
	return nil
}

// dependentColumns marks those that the earlier ones determine, by a Cholesky factorization of X'X that skips them.
func dependentColumns(squares *mat.SymDense) []bool {
	const leastShare = 1e-10 // of a column's sum of squares

	n := squares.SymmetricDim()
	dependent, factor := make([]bool, n), mat.NewDense(n, n, nil)
	for j := range n {
		row := factor.RawRowView(j)[:j]
		left := squares.At(j, j) - floats.Dot(row, row)
		if dependent[j] = left <= leastShare*squares.At(j, j); dependent[j] {
			continue
		}
		for k := j + 1; k < n; k++ {
			factor.Set(k, j, (squares.At(k, j)-floats.Dot(row, factor.RawRowView(k)[:j]))/math.Sqrt(left))
		}
	}
	return dependent
}

// leastVariance is the share of a visit's variance that the model and the other visits must leave unexplained.
// Below it, rounding spoils the derivatives.
const leastVariance = 1e-9

// checkSingular refuses a point at which the model and the earlier visits determine a visit's outcome.
func (p *point) checkSingular(variances []float64) error {
	for visit, variance := range variances {
		if sd := p.root.At(visit, visit); sd*sd < leastVariance*variance {
			return p.singularAt(visit)
		}
	}
	return nil
}

func (m *model) singularAt(visit int) error {
	patients, _ := m.seenAt(visit, visit)
	return fmt.Errorf("the covariance is singular, as the arm, the covariates and the earlier visits fit the %d "+
		"outcomes at visit %q exactly; %w", patients, m.data.Visits[visit], ErrTooRich)
}
