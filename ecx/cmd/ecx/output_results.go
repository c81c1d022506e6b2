package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// printResults prints a plan's. Their notes go to standard error, since they depend on the files' form.
func (o *output) printResults(cmd *cobra.Command, results *plan.Results) error {
	ofCommand := o.findings
	o.findings = slices.DeleteFunc(results.Findings(), func(f ecx.Finding) bool { return f.Severity != ecx.Note })

	// JSON has the command's own warnings too.
	shown := *results
	shown.Analyses = nil
	for _, a := range results.Analyses {
		for _, f := range ofCommand {
			a.Findings, a.Warnings = append(a.Findings, f), append(a.Warnings, f.String())
		}
		shown.Analyses = append(shown.Analyses, o.forTables(*a, results.Plan))
	}

	tables, err := show.Tables(&shown)
	if err != nil {
		return err
	}
	tables[len(tables)-1].Notes = nil
	o.items = append(o.items, tables)
	return o.print(cmd, results)
}

// forTables leaves out the notes. CSV is one table unless more are asked for, and has no place for the coding.
func (o *output) forTables(a plan.Analysis, p plan.Plan) *plan.Analysis {
	a.Comparison = new(*a.Comparison)
	a.Data.Notes = nil
	if o.format != "csv" {
		return &a
	}

	for _, line := range a.Data.Coding {
		if a.Trial != "" {
			line = "Trial " + a.Trial + ": " + line
		}
		o.note(line)
	}
	if !p.Diagnostics {
		a.Sources, a.SourceComparison = nil, nil
	}
	if a.Data.Attendance != nil && !p.Curves {
		a.Visits, a.Data.Attendance = nil, nil
		o.note("The CSV has the analysed visit alone; --curves adds tables of every visit, and of dropout.")
	}
	if !p.Sensitivity && p.MissingShifts == nil {
		a.MissingSensitivity = nil
	}
	return &a
}
