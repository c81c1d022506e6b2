package report

import (
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// plan has the options that say what is to be run.
func (o Options) plan() plan.Plan {
	return plan.Plan{
		Primary: o.Primary, SensitivityB: o.SensitivityB, MissingShifts: o.MissingShifts, CurveTimes: o.CurveTimes,
		Borrowing: o.Borrowing, BiasCurve: o.BiasCurve,
	}
}

// CheckPlan refuses, before a plan is run, names of arms that [SaveResults] would refuse.
func CheckPlan(p plan.Plan) error {
	_, err := optionsOf(p)
	return err
}

// optionsOf takes what a plan says for its report.
func optionsOf(p plan.Plan) (Options, error) {
	arms, err := naming.ReadArms(p.TreatmentName, p.ControlName, p.Cross)
	o := Options{
		Title: p.Title, Primary: p.Primary, Population: p.Population, IntercurrentEvents: p.IntercurrentEvents,
		Treatment: arms[""].Treatment, Control: arms[""].Control, Trials: map[string]Arms{},
	}

	for trial, names := range arms {
		o.Trials[trial] = Arms(names)
	}
	delete(o.Trials, "")
	return o, err
}

func (o Options) arms() naming.ArmsByTrial {
	arms := naming.ArmsByTrial{"": {Treatment: o.Treatment, Control: o.Control}}
	for trial, names := range o.Trials {
		arms[trial] = naming.Arms(names)
	}
	return arms
}

// resultsOf names the arms before any tool runs, so that each tool's tables and figures have those names.
func (o Options) resultsOf(comparisons []*ecx.Comparison) (*plan.Results, error) {
	named, err := o.arms().Apply(comparisons)
	if err != nil {
		return nil, err
	}
	return plan.ResultsOf(o.plan(), named...)
}
