package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// An output gathers what a command has to say, so that a late error leaves nothing half printed.
type output struct {
	format, figureDir, figureFormat string

	// items become tables. Their warnings go to standard error, after the findings.
	items    []any
	findings []ecx.Finding

	// figures draws them, and is called only if they are to be saved.
	figures func() []chart.Figure
	// files are those that flags may ask for.
	files []*outputFile
	// inputs are the files that are read, which nothing may replace.
	inputs []string
}

// An outputFile, such as a report, is saved only if its flag gave it a path.
type outputFile struct {
	flag, path string
	save       func(path string) error
}

// offer adds the flag of a file. The command sets its save, once it has results.
func (o *output) offer(flags *pflag.FlagSet, file *outputFile, name, usage string) {
	file.flag, o.files = name, append(o.files, file)
	flags.StringVar(&file.path, name, "", usage)
}

func (o *output) register(flags *pflag.FlagSet, figures bool) {
	flags.StringVar(&o.format, "format", "text", "`text|json|csv|markdown|latex`")
	o.figureFormat = "png"
	if figures {
		flags.StringVar(&o.figureDir, "figures", "", "also save the figures in `DIR`")
		flags.StringVar(&o.figureFormat, "figure-format", "png", "`png|svg|pdf`")
	}
}

// check also warns of the flags that do nothing: one whose value is empty, and a format without figures.
func (o *output) check(cmd *cobra.Command) error {
	if !slices.Contains([]string{"text", "json", "csv", "markdown", "latex"}, o.format) {
		return usagef("--format is %q; use text, json, csv, markdown or latex", o.format)
	}
	if !slices.Contains([]string{"png", "svg", "pdf"}, o.figureFormat) {
		return usagef("--figure-format is %q; use png, svg or pdf", o.figureFormat)
	}

	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if flag.Value.String() == "" && !isList(flag) {
			o.unused(flag.Name, "it is empty")
		}
	})
	if o.figureDir == "" && cmd.Flags().Changed("figure-format") {
		o.unused("figure-format", "there is no --figures")
	}
	return nil
}

func (o *output) add(findings ...ecx.Finding) { o.findings = vec.Union(o.findings, findings...) }

func (o *output) unused(flag, why string) {
	o.add(ecx.NewFinding(string(finding.UnusedOption), ecx.Warning, "--"+flag+" was not used, since "+why+"."))
}

func (o *output) note(notes ...string) {
	for _, text := range notes {
		o.add(ecx.NewFinding(string(finding.Reading), ecx.Note, text))
	}
}

// drawing adds a figure.
func drawing[T any](o *output, name string, draw func(T) *plot.Plot, subject T) {
	earlier := o.figures
	o.figures = func() (figures []chart.Figure) {
		if earlier != nil {
			figures = earlier()
		}
		return append(figures, chart.Figure{Name: name, Plot: draw(subject)})
	}
}

// print saves the files, and then writes the tables, or document as JSON, even if a file could not be saved.
// The files come first since a closed pipe ends the program.
func (o *output) print(cmd *cobra.Command, document any) error {
	unsaved := o.saveFiles(cmd)
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	return errors.Join(o.printText(cmd, document), unsaved)
}

func (o *output) printText(cmd *cobra.Command, document any) error {
	var warnings, notes []string
	for _, f := range o.findings {
		if f.Severity == ecx.Note {
			notes = append(notes, f.String())
		} else {
			warnings = append(warnings, f.String())
		}
	}

	var tables []*show.Table
	for _, item := range o.items {
		more, err := show.Tables(item)
		if err != nil {
			return err
		}
		for _, t := range more {
			warnings = vec.Union(warnings, t.Warnings...)
			t.Notes, t.Warnings, tables = finding.InCommand.WordAll(t.Notes), nil, append(tables, t)
		}
	}

	printWarnings(cmd, warnings)
	for _, note := range notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", say.OneLine(finding.InCommand.Word(note)))
	}

	if o.format != "json" {
		return show.Write(cmd.OutOrStdout(), show.Format(o.format), tables)
	}
	nameFlagsIn(reflect.ValueOf(document))
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		warning = finding.InCommand.Word(warning)
		if cmd.Flags().Lookup("bootstrap-replicates") != nil {
			// That is its name in a simulation.
			warning = strings.ReplaceAll(warning, "(--replicates)", "(--bootstrap-replicates)")
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", say.OneLine(warning))
	}
}

// nameFlagsIn words for the command each message that JSON will show of a value.
func nameFlagsIn(v reflect.Value) {
	switch v.Kind() {
	case reflect.Pointer:
		nameFlagsIn(v.Elem())
	case reflect.Slice:
		for k := range v.Len() {
			nameFlagsIn(v.Index(k))
		}
	case reflect.Struct:
		if f, isFinding := v.Interface().(ecx.Finding); isFinding {
			v.Set(reflect.ValueOf(ecx.NewFinding(f.Code, f.Severity, finding.InCommand.Word(f.String()))))
			return
		}

		for field, value := range v.Fields() {
			switch key := field.Tag.Get("json"); {
			case key == "-" || !value.CanSet():
			case key == "detail":
				value.SetString(finding.InCommand.Word(value.String()))
			case slices.Contains([]string{"Warnings", "Alerts", "Notes"}, field.Name):
				value.Set(reflect.ValueOf(finding.InCommand.WordAll(value.Interface().([]string))))
			default:
				nameFlagsIn(value)
			}
		}
	}
}
