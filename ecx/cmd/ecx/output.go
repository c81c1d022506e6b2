package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// An output gathers what a command has to say, so that a late error leaves nothing half printed.
type output struct {
	format, figureDir, figureFormat string

	// items become tables, and notes and warnings go to standard error.
	items           []any
	notes, warnings []string
	figures         []figure
	// inputWarnings are printed before any that are gathered from the tables.
	inputWarnings []string
}

type figure struct {
	name string
	draw func() *plot.Plot
}

func (o *output) register(flags *pflag.FlagSet, figures bool) {
	flags.StringVar(&o.format, "format", "text", "`text|json|csv|markdown|latex`")
	o.figureFormat = "png"
	if figures {
		flags.StringVar(&o.figureDir, "figures", "", "also save the figures in `DIR`")
		flags.StringVar(&o.figureFormat, "figure-format", "png", "`png|svg|pdf`")
	}
}

func (o *output) check() error {
	if !slices.Contains([]string{"text", "json", "csv", "markdown", "latex"}, o.format) {
		return usagef("--format is %q; use text, json, csv, markdown or latex", o.format)
	}
	if !slices.Contains([]string{"png", "svg", "pdf"}, o.figureFormat) {
		return usagef("--figure-format is %q; use png, svg or pdf", o.figureFormat)
	}
	return nil
}

// drawing adds a figure, which is drawn only if it is to be saved.
func drawing[T any](o *output, name string, draw func(T) *plot.Plot, subject T) {
	o.figures = append(o.figures, figure{name, func() *plot.Plot { return draw(subject) }})
}

func (o *output) saveFigures() error {
	if o.figureDir == "" {
		return nil
	}
	if err := os.MkdirAll(o.figureDir, 0o755); err != nil {
		return err
	}
	for _, f := range o.figures {
		if err := chart.Save(filepath.Join(o.figureDir, f.name+"."+o.figureFormat), f.draw()); err != nil {
			return err
		}
	}
	return nil
}

// print writes the tables, or document as JSON. Tables' warnings are gathered unless some were given.
func (o *output) print(cmd *cobra.Command, document any) error {
	var tables []*show.Table
	gather := o.warnings == nil
	for _, item := range o.items {
		more, err := show.Tables(item)
		if err != nil {
			return err
		}
		for _, t := range more {
			if gather {
				o.warnings = vec.Union(o.warnings, t.Warnings...)
			}
			t.Warnings, tables = nil, append(tables, t)
		}
	}

	if err := o.saveFigures(); err != nil {
		return err
	}

	printWarnings(cmd, slices.Concat(o.inputWarnings, o.warnings))
	for _, note := range o.notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", say.OneLine(note))
	}

	if o.format != "json" {
		return show.Write(cmd.OutOrStdout(), show.Format(o.format), tables)
	}
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(document)
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "warning:", say.OneLine(warning))
	}
}
