package show

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// planTables has the account of the rows, the estimates, and then each tool that ran. All the warnings come last.
func planTables(results *plan.Results) ([]*Table, error) {
	var items, tools []any
	for _, a := range results.Analyses {
		items = append(items, a.Data)
		own := toolsOf(a)
		if results.Cross != nil && own != nil {
			tools = append(tools, fmt.Sprintf("%s, with the controls of %s:",
				trialHeading(a.Trial, a.Comparison), naming.Source(a.Primary.Study, a.External)))
		}
		tools = append(tools, own...)
	}

	footer := &Table{}
	for _, f := range results.Findings() {
		if f.Severity != ecx.Note {
			footer.Warnings = append(footer.Warnings, f.String())
		} else if f.Code != string(finding.Reading) {
			footer.Notes = append(footer.Notes, f.String())
		}
	}

	for _, a := range results.Analyses {
		if results.Cross != nil {
			sayWhichInTrial(footer.Warnings, a.Trial, a.Comparison)
		} else {
			items, footer.Warnings = append(items, a.Comparison), concerning(footer.Warnings, a.Results)
		}
	}
	if results.Cross != nil {
		items = append(items, results.Cross)
	}

	var tables []*Table
	for _, item := range slices.Concat(items, tools) {
		more, err := Tables(item)
		if err != nil {
			return nil, err
		}
		for _, t := range more {
			t.Warnings, tables = nil, append(tables, t)
		}
	}
	return append(tables, footer), nil
}

// toolsOf lists those that ran. A prior's posterior counts as one wherever the sources' b's are given.
func toolsOf(a *plan.Analysis) []any {
	var tools []any
	if len(a.Visits) > 0 {
		tools = append(tools, a.Visits)
	}
	if a.Data.Attendance != nil {
		tools = append(tools, dropoutTable(a.Data))
	}

	tools = append(tools, a.SourceComparison)
	for _, r := range a.Results {
		if a.Sources != nil {
			tools = append(tools, r.Posterior)
		}
	}

	tools = append(tools, a.PriorSensitivity, a.KaplanMeier, a.Curves, a.MissingSensitivity,
		a.Diagnostics, a.BiasCurve, a.Sensitivity, a.Borrowing)
	tools = slices.DeleteFunc(tools, func(tool any) bool { return reflect.ValueOf(tool).IsNil() })
	return append([]any(nil), tools...)
}
