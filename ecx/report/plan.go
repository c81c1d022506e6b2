package report

import (
	"cmp"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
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
	treatments, treatmentErr := namesByTrial("treatment-name", p.TreatmentName, p.Cross)
	controls, controlErr := namesByTrial("control-name", p.ControlName, p.Cross)
	o := Options{
		Title: p.Title, Primary: p.Primary, Population: p.Population, IntercurrentEvents: p.IntercurrentEvents,
		Treatment: treatments[""], Control: controls[""], Trials: map[string]Arms{},
	}

	for _, names := range []map[string]string{treatments, controls} {
		for trial := range names {
			o.Trials[trial] = Arms{Treatment: treatments[trial], Control: controls[trial]}
		}
	}
	delete(o.Trials, "")
	return o, cmp.Or(treatmentErr, controlErr)
}

// namesByTrial reads each NAME of a flag or, for cross, TRIAL=NAME. One for every trial is under "".
func namesByTrial(flag string, items []string, isCross bool) (map[string]string, error) {
	names := map[string]string{}
	for _, item := range items {
		trial, name, hasTrial := strings.Cut(item, "=")
		if !isCross || !hasTrial {
			trial, name = "", item
		}
		if earlier, repeated := names[trial]; repeated && earlier != name {
			return nil, fault.Options(
				"--%s is given twice, as %q and as %q; give it once, or for cross once for each trial "+
					"as TRIAL=NAME", flag, earlier, name)
		}
		names[trial] = name
	}
	return names, nil
}
