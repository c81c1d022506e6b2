package learn

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

func (d Data) check() error {
	if len(d.Y) == 0 {
		return errors.New("there are no rows to fit")
	}
	notFinite := func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }
	if i := slices.IndexFunc(d.Y, notFinite); i >= 0 {
		return fmt.Errorf("the response is %v in row %d; remove the row", d.Y[i], i+1)
	}
	for j, column := range d.X {
		if len(column) != len(d.Y) {
			return fmt.Errorf("covariate %d has %d rows and the response has %d; give X by column",
				j+1, len(column), len(d.Y))
		}
		if i := slices.IndexFunc(column, notFinite); i >= 0 {
			return fmt.Errorf("covariate %d is %v in row %d; fill it or remove the row", j+1, column[i], i+1)
		}
	}
	return nil
}

// standardized returns copies of the columns with mean 0 and variance 1.
func standardized(x [][]float64) ([][]float64, []glm.Scaling) {
	columns, scalings := make([][]float64, len(x)), make([]glm.Scaling, len(x))
	for j := range x {
		columns[j] = slices.Clone(x[j])
		scalings[j] = glm.Standardize(columns[j])
	}
	return columns, scalings
}

func pick(values []float64, rows []int) []float64 {
	picked := make([]float64, len(rows))
	for i, row := range rows {
		picked[i] = values[row]
	}
	return picked
}

func (d Data) subset(rows []int) Data {
	part := Data{X: make([][]float64, len(d.X)), Y: pick(d.Y, rows), Probability: d.Probability, Seed: d.Seed}
	for j, column := range d.X {
		part.X[j] = pick(column, rows)
	}
	return part
}

// leastShare keeps a starting log odds finite when a response has no events.
const leastShare = 1e-4

func startingLogOdds(mean float64) float64 {
	return glm.Logit(min(max(mean, leastShare), 1-leastShare))
}
