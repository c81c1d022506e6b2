package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

func crossCommand(args []string) *cobra.Command {
	return newStudyCommand(&cobra.Command{
		Use:   "cross FILE --source COL=TRIAL --arm COL=TREATED --outcome COL[=EVENT] --covariates a,b,c",
		Short: "Augment each of two or more trials with the others' control arms",
		Long: "Augment each of two or more trials with the others' control arms.\n" +
			"--source names the first trial, or --external gives each of the rest in a file of its own.",
		Example: "  ecx cross datasets/synthetic_pair.csv --source study=synthetic-TECOS --arm arm=active " +
			"--outcome mace --covariates age,sex,region",
	}, args, (*studyCommand).cross)
}

func (c *studyCommand) cross(cmd *cobra.Command, in *input, a *analysis) error {
	if c.singleArm {
		return usagef("cross needs a control arm in both trials; give --arm")
	}

	if c.prior.limit != 0 {
		return usagef("--type-i-cap gives each trial a weight of its own; find them with ecx analyze, " +
			"and give the largest as --vague-weight")
	}

	var cross *ecx.Cross
	for _, estimators := range a.batches() {
		more, err := ecx.CrossAugment(cmd.Context(), in.data, in.columns, a.options, estimators...)
		if err != nil {
			return err
		}
		if cross == nil {
			cross = more
			continue
		}
		for k, d := range cross.All() {
			merge(d.Comparison, more.All()[k].Comparison)
		}
	}

	for _, d := range cross.All() {
		c.account(d.Data, "Trial "+d.Trial+": ")
	}
	c.items = append(c.items, cross)
	drawing(&c.output, "forest", chart.CrossForest, cross)

	c.warnings = []string{}
	warn := func(d ecx.Direction, warnings []string) {
		for _, warning := range warnings {
			c.warnings = vec.Union(c.warnings, "Trial "+d.Trial+": "+warning)
		}
	}
	for _, d := range cross.All() {
		warn(d, d.Alerts())
	}
	c.warnings = append(c.warnings, slices.Concat(in.warnings, a.warnings)...)

	var documents []*studyDocument
	var comparisons []*ecx.Comparison
	for k, d := range cross.All() {
		if c.hasTools() {
			c.items = append(c.items, fmt.Sprintf("Trial %s, with the controls of %s:", d.Trial, d.External))
		}
		document, err := c.extend(cmd.Context(), d.Comparison, fmt.Sprintf("trial%d-", k+1))
		if err != nil {
			return err
		}
		document.Trial, document.External = d.Trial, d.External
		documents, comparisons = append(documents, document), append(comparisons, d.Comparison)
		warn(d, d.Warnings)
		d.Warnings = vec.Union(d.Warnings, in.warnings...)
	}

	return c.finish(cmd, struct {
		Directions []*studyDocument `json:"directions"`
		Warnings   []string         `json:"warnings"`
	}{documents, c.warnings}, comparisons...)
}
