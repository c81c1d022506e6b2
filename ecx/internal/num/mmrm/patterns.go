package mmrm

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// A model is the data, reduced to what the likelihood needs.
//
// A patient's row of the design has the intercept, the covariates and the arm, in that order. Covariates and
// outcomes are centred, so that sums of their products lose no digits.
type model struct {
	data                         Data
	visits, columns              int
	covariateMeans, outcomeMeans []float64
	patterns                     []*pattern

	// place[visit][column] is the index in β of that slope, or none. β has so many coefficients.
	place        [][]int
	coefficients int
	aliased      []Alias
}

const (
	interceptColumn = 0
	none            = -1
)

func (m *model) armColumn() int { return m.columns - 1 }

// A pattern is the patients who were seen at the same visits.
type pattern struct {
	seen, patients []int
	// These are Σ x x', Σ x y' and Σ y y' over the patients, with y = 0 at a missed visit.
	xx, xy, yy *mat.Dense
}

func (g *pattern) size() float64 { return float64(len(g.patients)) }

func newModel(data Data) (*model, error) {
	m := &model{data: data, visits: len(data.Outcomes), columns: len(data.Covariates) + 2}
	m.placeSlopes(func(int, int) bool { return true })
	if err := m.checkSize(); err != nil {
		return nil, err
	}

	for _, covariate := range data.Covariates {
		m.covariateMeans = append(m.covariateMeans, stat.Mean(covariate.Values, nil))
	}
	for _, outcomes := range data.Outcomes {
		m.outcomeMeans = append(m.outcomeMeans, stat.Mean(slices.DeleteFunc(slices.Clone(outcomes), math.IsNaN), nil))
	}
	m.sumPatterns()

	if err := m.checkAttendance(); err != nil {
		return nil, err
	}
	return m, m.dropAliased()
}

// row fills in patient i's row of the design, and their outcomes.
func (m *model) row(i int, x, y []float64) {
	x[interceptColumn], x[m.armColumn()] = 1, m.data.Arm[i]
	for k, mean := range m.covariateMeans {
		x[1+k] = m.data.Covariates[k].Values[i] - mean
	}
	for visit, mean := range m.outcomeMeans {
		if y[visit] = m.data.Outcomes[visit][i] - mean; math.IsNaN(y[visit]) {
			y[visit] = 0
		}
	}
}

// sumPatterns groups the patients who were ever seen. checkSize has made sure that each visit has a bit of the key.
func (m *model) sumPatterns() {
	patients := map[uint64][]int{}
	for i := range m.data.Arm {
		var key uint64
		for visit, outcomes := range m.data.Outcomes {
			if !math.IsNaN(outcomes[i]) {
				key |= 1 << visit
			}
		}
		patients[key] = append(patients[key], i)
	}
	delete(patients, 0)

	for _, key := range slices.Sorted(maps.Keys(patients)) {
		m.patterns = append(m.patterns, m.newPattern(patients[key]))
	}
}

func (m *model) newPattern(patients []int) *pattern {
	g := &pattern{
		patients: patients,
		xx:       mat.NewDense(m.columns, m.columns, nil),
		xy:       mat.NewDense(m.columns, m.visits, nil),
		yy:       mat.NewDense(m.visits, m.visits, nil),
	}
	for visit, outcomes := range m.data.Outcomes {
		if !math.IsNaN(outcomes[patients[0]]) {
			g.seen = append(g.seen, visit)
		}
	}

	x, y := make([]float64, m.columns), make([]float64, m.visits)
	for _, i := range patients {
		m.row(i, x, y)
		for column, value := range x {
			floats.AddScaled(g.xx.RawRowView(column), value, x)
			floats.AddScaled(g.xy.RawRowView(column), value, y)
		}
		for _, visit := range g.seen {
			floats.AddScaled(g.yy.RawRowView(visit), y[visit], y)
		}
	}
	return g
}

func (m *model) isCommon(column int) bool {
	return column != interceptColumn && column != m.armColumn() && m.data.Covariates[column-1].Common
}

// placeSlopes numbers the coefficients that keep accepts, column by column.
func (m *model) placeSlopes(keep func(visit, column int) bool) {
	place, count := make([][]int, m.visits), 0
	for column := range m.columns {
		for visit := range place {
			switch {
			case !keep(visit, column):
				place[visit] = append(place[visit], none)
			case visit > 0 && m.isCommon(column):
				place[visit] = append(place[visit], place[0][column])
			default:
				place[visit] = append(place[visit], count)
				count++
			}
		}
	}
	m.place, m.coefficients = place, count
}

// byVisit lays out a vector like β with a row for each column of the design, and a column for each visit.
func (m *model) byVisit(beta *mat.VecDense) *mat.Dense {
	table := mat.NewDense(m.columns, m.visits, nil)
	for visit, places := range m.place {
		for column, k := range places {
			if k != none {
				table.Set(column, visit, beta.AtVec(k))
			}
		}
	}
	return table
}

// addByCoefficient is the transpose of byVisit: it adds each entry of such a table to that of its coefficient.
func (m *model) addByCoefficient(sums []float64, table *mat.Dense) {
	for visit, places := range m.place {
		for column, k := range places {
			if k != none {
				sums[k] += table.At(column, visit)
			}
		}
	}
}

// weightedSquares is Σ X_i' A X_i over the patients, where X_i has a row for each visit and a column for each
// coefficient. The symmetric matrix A is the same within a pattern, and weight gives its entries.
func (m *model) weightedSquares(weight func(pattern, visit, other int) float64) *mat.SymDense {
	// Each pair of visits has a block, which is a weighted sum of the patterns' Σ x x'.
	blocks := mat.NewDense(m.visits*m.visits, m.columns*m.columns, nil)
	for g, pattern := range m.patterns {
		for n, v := range pattern.seen {
			for _, w := range pattern.seen[:n+1] {
				floats.AddScaled(blocks.RawRowView(v*m.visits+w), weight(g, v, w), pattern.xx.RawMatrix().Data)
			}
		}
	}

	squares := make([]float64, m.coefficients*m.coefficients)
	for v := range m.visits {
		for w := range m.visits {
			block := blocks.RawRowView(max(v, w)*m.visits + min(v, w))
			m.eachEntry(v, w, func(inBlock, inSquares int) { squares[inSquares] += block[inBlock] })
		}
	}
	return mat.NewSymDense(m.coefficients, squares)
}

// eachEntry matches the entries of two visits' block, which has a row and a column for each column
// of the design, to those of a matrix with a row and a column for each coefficient.
func (m *model) eachEntry(v, w int, do func(inBlock, inMatrix int)) {
	for c, j := range m.place[v] {
		for d, k := range m.place[w] {
			if j != none && k != none {
				do(c*m.columns+d, j*m.coefficients+k)
			}
		}
	}
}
