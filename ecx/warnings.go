package ecx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

const singleArmWarning = "This trial has no concurrent controls, so the assumed b(X) cannot be checked; report a sensitivity analysis (Study.Sensitivity, --sensitivity)."

// warnings are the study's, the models', and those that the analysis itself calls for.
func (e *engine) warnings(p *plan, est *estimate) []string {
	warnings := cloneList(e.study.summary.Warnings)
	for _, m := range slices.Concat(est.models, est.helpers) {
		if m != nil {
			warnings = lists.Add(warnings, m.warnings...)
		}
	}
	add := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	name, augmented := p.Estimator().Name(), p.Comparator == ""
	if augmented && p.Estimand != ATT && (p.Bias.kind == constantBias || p.Bias.kind == boundedBias) {
		add("%s is biased for the %s if b(X) varies with the covariates; compare aug-linear or aug-flex, or use the ATT.", name, p.Estimand.label())
	}
	if p.Estimand == ATT && p.formula() == PaperFormula && !p.assumesB() {
		add("With a stated or estimated variance ratio %s follows the paper's formula, which randomization does not "+
			"protect: a wrong outcome model or a b(X) that varies can bias it. Leave the ratio unset to be safe.",
			name)
	}
	if p.defaultsToTreatedShare() {
		warnings = append(warnings, e.imbalanceWarnings()...)
	}
	if p.SE == Plugin && p.formula() == PaperFormula && !p.Bias.assumed() {
		add("The plugin interval of %s treats the estimated b as known and is too narrow, by half when trial controls are few; report the corrected one.", name)
	}
	if e.singleArm() {
		add(singleArmWarning)
	}
	if e.study.summary.Binary && (min(est.psi1, est.psi0) < -noRisk || max(est.psi1, est.psi0) > 1+noRisk) {
		add("%s puts the risks at %.3g with treatment and %.3g without, outside 0 to 1; there are too few events or too little overlap to trust it.", name, est.psi1, est.psi0)
	}
	if p.SE != NoSE {
		warnings = append(warnings, e.coverageWarnings(p)...)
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

// coverageWarnings name the situations in which docs/validation.md finds an
// interval outside 93.5 to 96.5%, and an arm whose outcomes are all alike.
func (e *engine) coverageWarnings(p *plan) []string {
	const fewEvents, eventsPerParameter, controlsPerArmParameter = 10, 3, 20
	s, name := e.study.summary, p.Estimator().Name()
	if s.Binary && !varies(e.y[:e.treated]) {
		return []string{"All the treated have the same outcome, so every interval is approximate and may not cover; confirm it with an exact method."}
	}
	if !p.needsTrialControls() {
		return nil
	}
	// parameters counts those that rest on the trial's controls alone.
	parameters, controlsPerParameter := 1, 6
	switch {
	case p.Comparator == MDP || p.Bias.kind == freeBias:
		parameters += len(p.outcome.terms) * max(p.outcome.splineDF, 1)
	case p.Comparator == DR && p.Allocation == 0:
		parameters, controlsPerParameter = 1+len(p.arm.terms), controlsPerArmParameter
	default:
		parameters += len(p.biasTerms)
	}
	// Like dr, the randomization formula pays for a stated arm model with the trial's controls.
	if p.formula() == RandomizationFormula && !p.defaultsToTreatedShare() && p.Allocation == 0 &&
		len(p.arm.terms) > 0 && s.N.Control < controlsPerArmParameter*(1+len(p.arm.terms)) {
		return []string{fmt.Sprintf("%s weights %d trial controls by an arm model of %d parameters, "+
			"so its interval may not cover at its stated level; if allocation did not depend on the covariates, "+
			"leave that model unset.", name, s.N.Control, 1+len(p.arm.terms))}
	}
	rarer := min(s.Events.Control, s.N.Control-s.Events.Control)
	switch {
	case s.Binary && parameters > 1 && rarer < eventsPerParameter*parameters:
		return []string{fmt.Sprintf("%s fits %d parameters to trial controls with %s in %d patients, so its interval may not cover at its stated level; prefer aug-const, or use fewer covariates.", name, parameters, words.Count(s.Events.Control, "event"), s.N.Control)}
	case s.Binary && (rarer == 0 || (rarer < fewEvents && p.Scale != Difference)):
		return []string{fmt.Sprintf("The trial controls have %s in %d patients, so intervals that rest on them may not cover at their stated level; report the difference, and confirm it with an exact method.", words.Count(s.Events.Control, "event"), s.N.Control)}
	case parameters == 1 && s.N.Control < controlsPerParameter:
		return []string{fmt.Sprintf("%s rests on only %s, so its interval may not cover at its stated level; report a sensitivity analysis beside it.", name, words.Count(s.N.Control, "trial control"))}
	case s.N.Control < controlsPerParameter*parameters:
		return []string{fmt.Sprintf("%s fits %s to %d trial controls, so its interval may not cover at its stated level; prefer aug-const, or use fewer covariates.", name, words.Count(parameters, "parameter"), s.N.Control)}
	}
	return nil
}
