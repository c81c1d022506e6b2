package ecx

import (
	"fmt"
	"slices"
	"strings"
)

const singleArmWarning = "This trial has no concurrent controls, so the assumed b(X) cannot be checked; report a sensitivity analysis (Study.Sensitivity, --sensitivity)."

// warnings are the study's, the models', and those that the analysis itself calls for.
func (e *engine) warnings(p *plan, est *estimate) []string {
	warnings := cloneList(e.study.summary.Warnings)
	for _, m := range slices.Concat(est.models, est.helpers) {
		if m != nil {
			warnings = appendNew(warnings, m.warnings...)
		}
	}
	add := func(condition bool, format string, args ...any) {
		if condition {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	name, augmented := p.Estimator().Name(), p.Comparator == ""
	if augmented && p.Estimand != ATT && (p.Bias.kind == constantBias || p.Bias.kind == boundedBias) {
		add(true, "%s is biased for the %s if b(X) varies with the covariates; compare aug-linear or aug-flex, or use the ATT.", name, p.Estimand.label())
	}
	if p.SE == Plugin && augmented && !p.Bias.assumed() {
		add(true, "The plugin interval of %s treats the estimated b as known and is too narrow, by half when trial controls are few; report the corrected one.", name)
	}
	if e.singleArm() {
		add(true, singleArmWarning)
	}
	if e.study.summary.Binary && (min(est.psi1, est.psi0) < 0 || max(est.psi1, est.psi0) > 1) {
		add(true, "%s puts the risks at %.3g with treatment and %.3g without, outside 0 to 1; there are too few events or too little overlap to trust it.", name, est.psi1, est.psi0)
	}
	if est.fitted.eZ != nil {
		warnings = append(warnings, e.overlapWarnings(p, est.fitted.eZ)...)
	}
	return warnings
}

func (e Estimand) label() string {
	if e == Tilted {
		return "tilted estimand"
	}
	return strings.ToUpper(string(e))
}
