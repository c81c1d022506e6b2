package naming

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Arms are the names of one trial's treatments.
type Arms struct{ Treatment, Control string }

// ArmsByTrial has names under a trial's value or label. Those under "" are for every trial.
type ArmsByTrial map[string]Arms

// ReadArms reads each NAME of the two flags or, for a cross, TRIAL=NAME.
func ReadArms(treatmentItems, controlItems []string, isCross bool) (ArmsByTrial, error) {
	treatments, treatmentErr := namesByTrial("treatment-name", treatmentItems, isCross)
	controls, controlErr := namesByTrial("control-name", controlItems, isCross)

	arms := ArmsByTrial{}
	for _, names := range []map[string]string{treatments, controls} {
		for trial := range names {
			arms[trial] = Arms{treatments[trial], controls[trial]}
		}
	}
	return arms, cmp.Or(treatmentErr, controlErr)
}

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

// Apply takes each name from the trial's own entry, or else from that for every trial, or else from the data.
// A comparison without a study is left as it is, for the caller to refuse.
func (arms ArmsByTrial) Apply(comparisons []*ecx.Comparison) ([]*ecx.Comparison, error) {
	named := slices.Clone(comparisons)
	var trials, used []string

	for k, c := range comparisons {
		if c == nil || len(c.Results) == 0 || c.Results[0] == nil || c.Results[0].Study == nil {
			return comparisons, nil
		}
		study, own := c.Results[0].Study, arms[""]
		value, label := strings.Join(study.Columns().Source.One, ", "), study.Summary().Names.Trial
		trials = vec.Union(trials, value)

		for _, trial := range slices.Sorted(maps.Keys(arms)) {
			if key := fold.Value(trial); trial == "" || key == fold.Value(value) || key == fold.Value(label) {
				own = Arms{cmp.Or(arms[trial].Treatment, own.Treatment), cmp.Or(arms[trial].Control, own.Control)}
				used = append(used, trial)
			}
		}
		if own != (Arms{}) {
			named[k] = c.WithArms(own.Treatment, own.Control)
		}
	}

	for _, trial := range slices.Sorted(maps.Keys(arms)) {
		if trials != nil && !slices.Contains(used, trial) {
			return nil, fault.Options("arms are named for trial %s, which is not in the analysis; use one of %s",
				say.Quote(trial), say.List(trials))
		}
	}
	return named, nil
}

// Treatment is the treated arm's name, or else "treated".
func Treatment(s ecx.Summary) string { return cmp.Or(s.Names.Treatment, "treated") }

// Control is the control arm's name, or else "control".
func Control(s ecx.Summary) string { return cmp.Or(s.Names.Control, "control") }

// ArmOf is the name of the arm that a group of the trial is in: "treated" or "trial controls", in either case.
// It is "" for any other group, and for a name that says no more than the group's own.
func ArmOf(s ecx.Summary, group string) string {
	unless := func(name string, plain ...string) string {
		if slices.Contains(plain, fold.Value(name)) {
			return ""
		}
		return name
	}

	switch group = strings.ToLower(group); {
	case group == "treated":
		return unless(s.Names.Treatment, "treated", "treatment")
	case group == "trial controls" && s.N.Control > 0:
		return unless(s.Names.Control, "control", "controls")
	}
	return ""
}

// Group adds its arm's name to a group's, as in "trial controls: placebo". The external controls may have had the
// same treatment, so that name alone would not say which are meant.
func Group(s ecx.Summary, group string) string {
	if arm := ArmOf(s, group); arm != "" {
		return group + ": " + arm
	}
	return group
}
