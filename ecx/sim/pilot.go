package sim

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
)

// FromPilot makes a scenario that resembles a study. Its patients are drawn from
// the study's, and their source, control outcome and constant b follow the
// study's fitted main-effects models; a single-arm pilot gives b = 0. Errors are
// normal, with the controls' residual SD. Treatment adds effect to the trial's
// mean outcome, or to its risk if binary. Covariates are named as in [ecx.Study.DesignMatrix].
func FromPilot(study *ecx.Study, effect float64) (Scenario, error) {
	options := ecx.Options{SE: ecx.NoSE}
	if study != nil && study.Summary().N.Control == 0 {
		options.Bias = ecx.ZeroBias()
	}
	result, err := study.Estimate(options)
	if err != nil {
		return Scenario{}, err
	}
	fitted, err := result.Fitted()
	if err != nil {
		return Scenario{}, err
	}
	values := map[string][]float64{}
	for _, c := range fitted.Columns() {
		if values[c.Name()], err = c.Floats(); err != nil {
			return Scenario{}, err
		}
	}
	names, x := study.DesignMatrix()
	for j, name := range names {
		if slices.Contains(drawColumns, name) {
			names[j] += " (covariate)"
		}
	}
	// The fitted values travel as hidden covariates.
	hidden := func(k int) Func { return func(x []float64) float64 { return x[len(names)+k] } }
	summary := study.Summary()
	s := Scenario{
		Name: "synthetic, from a pilot study", Covariates: empirical(names, append(x, values["e_z"], values["mu10"], values["b"])),
		Source: hidden(0), Control: hidden(1), B: hidden(2), Binary: summary.Binary, Sizes: summary.N,
	}
	if !s.Binary {
		squares := 0.0
		for i, y := range values["y"] {
			residual := y - values["mu10"][i] + (1-values["z"][i])*values["b"][i]
			squares += (1 - values["a"][i]) * residual * residual
		}
		s.NoiseSD = math.Sqrt(squares / float64(summary.N.Control+summary.N.External-len(names)-1-len(result.Theta)))
	}
	s.Treated, err = s.shifted(effect)
	return s, err
}

// empirical draws whole rows of columns.
func empirical(names []string, columns [][]float64) Covariates {
	n := len(columns[0])
	row := func(x []float64, i int) {
		for j, column := range columns {
			x[j] = column[i]
		}
	}
	c := NewCovariates(names, len(columns)-len(names), func(rng *rand.Rand, x []float64) { row(x, rng.IntN(n)) })
	c.integrate = func(visit func([]float64, float64)) {
		x := make([]float64, len(columns))
		for i := range n {
			row(x, i)
			visit(x, 1/float64(n))
		}
	}
	return c
}
