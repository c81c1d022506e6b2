package trial

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// Results are all that a trial's plan found. Their JSON is what ecx plan run prints.
type Results struct {
	Plan Plan `json:"-"`

	// Locked says that the plan has a lock, and ran as that or its last amendment has it.
	Locked bool  `json:"locked"`
	Lock   *Lock `json:"lock,omitempty"`

	// Selection is nil if the plan has no select.
	Selection *Selection `json:"selection,omitempty"`

	// Disposition accounts for the patients, and Baseline describes them.
	Disposition *Disposition     `json:"disposition,omitempty"`
	Baseline    *Characteristics `json:"baseline,omitempty"`

	// Analyses are in the plan's order, with one for each dose.
	Analyses []*Result `json:"analyses"`

	// Testing is nil if the plan has none.
	Testing *Tests `json:"testing,omitempty"`

	// Findings are those about the plan as a whole. Each analysis has its own.
	Findings []ecx.Finding `json:"findings"`
}

// Named finds the result of an analysis, or of a dose such as "weeks/Low". It is nil if there is none.
func (r *Results) Named(name string) *Result {
	if k := slices.IndexFunc(r.Analyses, func(a *Result) bool { return a.Name == name }); k >= 0 {
		return r.Analyses[k]
	}
	return nil
}

// A Result is that of one analysis, or of one of its doses.
type Result struct {
	// Name has the dose too, as in "weeks/Low".
	Name          string `json:"name"`
	Dose          string `json:"dose,omitempty"`
	Role          Role   `json:"role,omitempty"`
	SensitivityOf string `json:"sensitivity_of,omitempty"`

	// PrimaryEstimator is the label of the estimate that is tested and reported.
	PrimaryEstimator string `json:"primary_estimator"`

	// Analysis is all that ecx analyze gives. Alone is the same with its plan, for its own tables, figures and report.
	*plan.Analysis
	Alone *plan.Results `json:"-"`

	// Observed is nil unless the outcome is continuous.
	Observed *Observed `json:"observed,omitempty"`

	Subgroups []Subgroup `json:"subgroups,omitempty"`
}

// AnalysisName is the name without the dose.
func (r *Result) AnalysisName() string {
	if r.Dose == "" {
		return r.Name
	}
	return r.Name[:max(0, len(r.Name)-len("/"+r.Dose))]
}

// A Subgroup is an analysis repeated for each value of a column.
type Subgroup struct {
	// Column is as the plan has it, which may be a rule such as "age>=65". Label is what tables call it.
	Column string `json:"column"`
	Label  string `json:"label"`

	// PInteraction tests that the levels share one effect. It is nil if there is no test, and a finding says why.
	PInteraction *float64 `json:"p_interaction"`

	Levels []Level `json:"levels"`

	// NoValue counts the patients of the whole analysis who have no value, and ExternalOnly
	// the external ones whose value nobody in the trial has. They are in no level.
	NoValue      ecx.Sizes `json:"no_value"`
	ExternalOnly int       `json:"external_only"`

	// Findings are those that the whole analysis lacks. A level's own begin with its name.
	Findings []ecx.Finding `json:"findings"`
}

// A Level is the patients with one value of a subgroup's column.
type Level struct {
	// Level is the value as it is in the data, and Label is what tables call it.
	Level string    `json:"level"`
	Label string    `json:"label"`
	N     ecx.Sizes `json:"n"`

	// Estimates is empty if the level could not be analysed, and NotAnalysed then says why.
	Estimates        []*ecx.Result `json:"estimates"`
	Primary          *ecx.Result   `json:"-"`
	PrimaryEstimator string        `json:"primary_estimator,omitempty"`
	NotAnalysed      string        `json:"not_analysed,omitempty"`

	// Findings are those of the primary result that the whole analysis lacks. The subgroup's have them too.
	Findings []ecx.Finding `json:"-"`
}
