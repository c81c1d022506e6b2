package trial

import (
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// merged is an analysis with all that it takes from Common. Its paths are as they were written.
func (p Plan) merged(a Analysis) plan.Plan {
	whole := a.Plan
	for key, common := range fieldsOf(&p.Common) {
		if !common.IsZero() && fieldOf(&whole, key).IsZero() && p.inherits(a, key) {
			fieldOf(&whole, key).Set(common)
		}
	}
	return whole
}

// inherits reports whether an analysis that lacks a key takes Common's. It takes none that is only for
// another kind of outcome, so that times to an event, counts, visits and plain outcomes can share one Common.
func (p Plan) inherits(a Analysis, key string) bool {
	isWide := len(a.VisitColumns) > 0
	isPlain := a.Time == "" && (a.Outcome != "" || isWide || p.Common.Time == "")
	isTimed := a.Outcome == "" && !isWide && (a.Time != "" || (p.Common.Outcome == "" && p.Common.Time != ""))
	takes := func(key string) bool { return states(a.Plan, key) || (states(p.Common, key) && p.inherits(a, key)) }
	hasVisits := func() bool { return takes("visit") || takes("visit-columns") }

	switch key {
	case "time", "event", "censored", "competing", "event-name", "horizon", "summary", "censoring-model",
		"censoring-covariates", "curves", "curve-times":
		if isPlain {
			return false
		}
	case "outcome", "exposure":
		if isTimed || isWide || (key == "exposure" && a.Visit != "") {
			return false
		}
	case "missing-outcome", "missing-shifts":
		if isTimed || takes("exposure") || (key == "missing-outcome" && hasVisits()) {
			return false
		}
	case "visit", "visit-columns":
		if isTimed || isWide || a.Exposure != "" || (key == "visit-columns" && a.Outcome+a.Visit != "") {
			return false
		}
	case "at", "baseline", "change", "intercurrent-file", "dropout", "crossover", "drift", "common-slopes":
		if !hasVisits() || (key == "drift" && !takes("crossover")) || (key == "change" && !takes("baseline")) {
			return false
		}
	case "strata":
		permutes := a.RandomizationTest != 0 || (p.Common.RandomizationTest != 0 && p.inherits(a, "randomization-test"))
		if isPlain && !permutes {
			return false
		}
	}
	return !slices.Contains(a.Cleared, key)
}

// OfAnalysis is the plan of one analysis, named "main". What says who the patients are goes in its Common.
func OfAnalysis(one plan.Plan) Plan {
	if one.BiasCovariates != nil && len(one.BiasCovariates) == 0 {
		one.BiasCovariates = one.Covariates // a file has no empty list that asks for aug-linear
	}

	for _, value := range fieldsOf(&one) {
		if value.Kind() == reflect.Slice && value.Len() == 0 {
			value.SetZero() // which a flag takes for its default, and a file for doing without
		}
	}

	common := lent.Reading(one)
	common.Arm, common.Control, common.SingleArm = one.Arm, one.Control, one.SingleArm
	common.DropExternalTreated, common.Title = one.DropExternalTreated, one.Title
	common.Covariates, common.Categorical = one.Covariates, one.Categorical

	for key, value := range fieldsOf(&one) {
		if states(common, key) {
			value.SetZero()
		}
	}
	return Plan{Common: common, Analyses: []Analysis{{Name: "main", Plan: one}}}
}
