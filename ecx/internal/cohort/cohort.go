// Package cohort has what package plan works out for package trial: a plan's patients as they can be seen blind,
// and divided into doses and subgroups. Users reach all that through a trial's plan, so plan does not export it.
package cohort

import (
	"context"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

// Lent is what plan lends over the bridge. Each function is described where plan defines it.
type Lent[Plan, Runner, Results, Analysis any] struct {
	Reading  func(Plan) Plan
	Baseline func(Runner, Plan, Blinding[Plan]) (*Baseline, error)

	ColumnList func(list []string, frames ...*frame.Frame) []string
	ColumnOf   func(b *Baseline, text string) (name string, isThere bool)
	Names      func(Plan, Patients) ecx.Summary

	CheckCovariates func(Plan, *Baseline) error
	TryCovariates   func(Plan, *Baseline) ([]ecx.Finding, error)
	CheckSubgroup   func(p Plan, b *Baseline, by string) error
	HasArms         func(Runner, Plan) bool
	CheckArms       func(Runner, Plan) error

	Doses    func(r Runner, p Plan, doses []string, others ...string) ([]Plan, error)
	Subgroup func(r Runner, whole Results, by string) (*Subgroup[Analysis], error)
}

// A Subgroup is the patients of an analysis, divided by a column or a rule.
type Subgroup[Analysis any] struct {
	// Label is what tables call the column.
	Label string

	// Levels are those that the trial has. ExternalOnly counts the patients of the rest, and NoValue those of none.
	Levels       []Level[Analysis]
	ExternalOnly int
	NoValue      ecx.Sizes
}

// A Level is the patients who have one value of a subgroup's column, or are on one side of its rule.
type Level[Analysis any] struct {
	Value, Label string
	N            ecx.Sizes

	// Run analyses them. An error says why they have no result that can stand beside the other levels'.
	Run func(context.Context) (Analysis, error)
}
