package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// FromPilot makes a scenario that resembles a study. Its patients are drawn from
// the study's, and their source and control outcome follow the study's fitted
// main-effects models; a single-arm pilot gives b = 0. Treatment adds effect to
// the trial's mean outcome, or to its risk if binary, and changes nothing else.
// Covariates are named as in [ecx.Study.DesignMatrix].
//
// A binary outcome has a constant b, in log odds. For a continuous one each source
// has its own slopes, as far as the pilot can tell them apart, and its errors are
// drawn from its own residuals. docs/method.md gives the details.
//
// A time to an event gives a scenario with the pilot's horizon, summary and censoring model.
// Its events follow the timing of the trial controls' curve of risk, and each source is censored
// as its controls' reverse Kaplan-Meier curve says, whatever the covariates. Treatment multiplies
// the hazard by a constant. effect is then a difference in risks or in restricted means, or a ratio of
// average hazards.
//
// A scenario has no missing outcomes, so a pilot that weights them is an error.
func FromPilot(study *ecx.Study, effect float64) (Scenario, error) {
	if study != nil && study.Summary().WeightedOutcomes.Total() > 0 {
		return Scenario{}, fault.Options("the pilot weights its missing outcomes, but a simulated trial has none and " +
			"would overstate the power; drop them (--missing-outcome drop), read the design's sizes as " +
			"patients with an outcome, and enrol more to allow for the rest")
	}

	bias := ecx.ConstantBias()
	if study != nil && study.Summary().N.Control == 0 {
		bias = ecx.ZeroBias()
	}
	fitted, err := fittedColumns(study, bias)
	if err != nil {
		return Scenario{}, err
	}

	summary := study.Summary()
	s := Scenario{Name: "synthetic, from a pilot study", Binary: summary.Binary, Sizes: summary.N}
	names, x := study.DesignMatrix()
	control, b := fitted["mu10"], fitted["b"]
	switch {
	case summary.FollowUp != nil:
		s.Binary = true
		if control, b, err = s.takeFollowUp(study, newPilot(x, fitted)); err != nil {
			return Scenario{}, err
		}
	case !s.Binary:
		control, b = s.takeNoise(newPilot(x, fitted))
	}

	for _, source := range summary.Sources {
		s.SourceShares = append(s.SourceShares, float64(source.N))
	}
	if s.SourceShares != nil {
		s.Warnings = append(s.Warnings, "The simulated sources have the pilot's shares, but all have its mean b and "+
			"its pooled covariates. Sources that differ are borrowed from less, so a prior's power may be too high.")
	}

	for j, name := range names {
		if slices.Contains(drawColumns, name) || (s.timed() && slices.Contains(followUpColumns, name)) {
			names[j] += " (covariate)"
		}
	}

	// The fitted values travel as hidden covariates.
	hidden := func(k int) Func { return func(x []float64) float64 { return x[len(names)+k] } }
	s.Covariates = empirical(names, append(x, fitted["e_z"], control, b))
	s.Source, s.Control, s.B = hidden(0), hidden(1), hidden(2)
	if s.FollowUp.family().IsRate() {
		return s.withHazardRatio(effect)
	}
	s.Treated, err = s.shifted(effect)
	return s, err
}

// withHazardRatio gives the scenario in which treatment multiplies the trial's average hazard by the ratio.
func (s Scenario) withHazardRatio(ratio float64) (Scenario, error) {
	if !(ratio > 0) {
		return Scenario{}, fault.Options("the effect is %g, but for average hazards it is their ratio; "+
			"give a positive number such as 0.7", ratio)
	}
	if ratio == 1 {
		return s.withEffect(nullEffect{})
	}

	s, err := s.withEffect(nullEffect{margin: ratio, scale: ecx.RiskRatio})
	if err != nil {
		return Scenario{}, fmt.Errorf("no risk under treatment gives the average hazard ratio %g; "+
			"use one nearer to 1", ratio)
	}
	return s, nil
}

// fittedColumns are those of [ecx.Result.Fitted], by name.
func fittedColumns(study *ecx.Study, bias ecx.Bias) (map[string][]float64, error) {
	result, err := study.Estimate(ecx.Options{Bias: bias, Scale: ecx.Difference, SE: ecx.NoSE})
	if err != nil {
		return nil, err
	}
	fitted, err := result.Fitted()
	if err != nil {
		return nil, err
	}

	values := map[string][]float64{}
	for _, c := range fitted.Columns() {
		values[c.Name()], err = c.Floats()
		if err != nil {
			return nil, err
		}
	}
	return values, nil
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
