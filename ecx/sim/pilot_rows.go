package sim

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// A pilot is a study's rows, and the fit whose slopes all its controls share.
type pilot struct {
	study    *ecx.Study
	summary  ecx.Summary
	recorded bridge.Recorded
	// forRatio says that treatment is to multiply the outcome.
	forRatio bool

	// names are the covariates', and columns has their values and then the hidden ones.
	names   []string
	columns [][]float64
	// x is the intercept and the standardized covariates.
	x [][]float64

	// y is the outcome as it was analysed, and the rest are as in [ecx.Result.Fitted].
	y, eZ, mu10, mu00           []float64
	treated, controls, external []int
}

func newPilot(study *ecx.Study) (*pilot, error) {
	if err := checkPilot(study); err != nil {
		return nil, err
	}
	fitted, err := fittedColumns(study)
	if err != nil {
		return nil, err
	}

	p := &pilot{
		study: study, summary: study.Summary(), recorded: bridge.Borrow[bridge.Pilots[*ecx.Study]]().Recorded(study),
		y: fitted["y"], eZ: fitted["e_z"], mu10: fitted["mu10"], mu00: fitted["mu00"],
	}
	if p.summary.N.External == 0 {
		p.eZ, p.mu00 = slices.Repeat([]float64{0.5}, len(p.y)), p.mu10
	}

	p.names, p.columns = study.DesignMatrix()
	p.x = [][]float64{slices.Repeat([]float64{1}, len(p.y))}
	for _, column := range p.columns {
		column = slices.Clone(column)
		glm.Standardize(column)
		p.x = append(p.x, column)
	}

	for i, z := range fitted["z"] {
		switch {
		case fitted["a"][i] == 1:
			p.treated = append(p.treated, i)
		case z == 1:
			p.controls = append(p.controls, i)
		default:
			p.external = append(p.external, i)
		}
	}
	return p, nil
}

// checkPilot refuses what a simulated trial would not have.
func checkPilot(study *ecx.Study) error {
	if study == nil {
		return nil // its analysis says so
	}

	switch summary, columns := study.Summary(), study.Columns(); {
	case summary.WeightedOutcomes.Total() > 0:
		return fault.Options("the pilot weights its missing outcomes, but a simulated trial has none and " +
			"would overstate the power; drop them (--missing-outcome drop), read the design's sizes as " +
			"patients with an outcome, and enrol more to allow for the rest")
	case columns.Cluster != "":
		return fault.Options("a design cannot have clusters (Columns.Cluster, --cluster): its patients are " +
			"independent, so it would overstate the power; for sites that each have both arms make them strata " +
			"(Columns.StratifiedBy, --stratified-by), and otherwise multiply its sizes by the design effect")
	case columns.Visits.Crossover != "":
		return fault.Options("a design cannot have a crossover (Visits.Crossover, --crossover); leave out the " +
			"pilot's later visits, and design for one up to then")
	case len(columns.TrialCovariates) > 0:
		return fault.Options("a design cannot have covariates that only the trial has (Columns.TrialCovariates, " +
			"--trial-covariates); leave them out, which understates the power, or make them strata " +
			"(Columns.StratifiedBy, --stratified-by)")
	}
	return nil
}

// fittedColumns are those of [ecx.Result.Fitted], by name, with a constant b if the study can show one.
func fittedColumns(study *ecx.Study) (map[string][]float64, error) {
	options := ecx.Options{Bias: ecx.ConstantBias(), Scale: ecx.Difference, SE: ecx.NoSE}
	switch {
	case study == nil:
	case study.Summary().N.Control == 0:
		options.Bias = ecx.ZeroBias()
	case study.Summary().N.External == 0:
		options.Bias, options.Comparator = ecx.Bias{}, ecx.ANCOVA
	}

	result, err := study.Estimate(options)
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

// hide makes a value of each row travel with it, as a hidden covariate.
func (p *pilot) hide(values []float64) Func {
	place := len(p.columns)
	p.columns = append(p.columns, values)
	return func(x []float64) float64 { return x[place] }
}

// source gives the rows of the trial, or the external ones. If there are none of those, the trial's stand in.
func (p *pilot) source(inTrial bool) []int {
	if inTrial || len(p.external) == 0 {
		return slices.Concat(p.treated, p.controls)
	}
	return p.external
}

// indicator is 1 in the given rows, and 0 in the pilot's others.
func (p *pilot) indicator(rows []int) []float64 {
	column := make([]float64, len(p.y))
	for _, i := range rows {
		column[i] = 1
	}
	return column
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }
