package main

import (
	"reflect"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// printResults prints a plan's. Their notes go to standard error, since they depend on the files' form.
func (o *output) printResults(cmd *cobra.Command, results *plan.Results) error {
	ofCommand := o.findings
	o.findings = slices.DeleteFunc(results.Findings(), func(f ecx.Finding) bool { return f.Severity != ecx.Note })

	// JSON has the command's own warnings too, and every finding's text names the flag.
	shown := *results
	shown.Analyses = nil
	for _, a := range results.Analyses {
		for _, f := range ofCommand {
			a.Findings, a.Warnings = append(a.Findings, f), append(a.Warnings, f.String())
		}
		shown.Analyses = append(shown.Analyses, o.forTables(*a, results.Plan))
	}
	if o.format == "json" {
		nameFlagsIn(reflect.ValueOf(results.Analyses))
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
	if !p.Sensitivity && p.MissingShifts == nil {
		a.MissingSensitivity = nil
	}
	return &a
}

// nameFlagsIn words for the command each finding that JSON will show of a value.
func nameFlagsIn(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		nameFlagsIn(v.Elem())
	case reflect.Slice:
		for k := range v.Len() {
			nameFlagsIn(v.Index(k))
		}
	case reflect.Struct:
		if f, isFinding := v.Addr().Interface().(*ecx.Finding); isFinding {
			f.Text = finding.InCommand.Word(f.String())
		}
		for field, value := range v.Fields() {
			if field.IsExported() && field.Tag.Get("json") != "-" {
				nameFlagsIn(value)
			}
		}
	}
}
