package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
)

func crossCommand(args []string) *cobra.Command {
	return newStudyCommand(&cobra.Command{
		Use:   "cross FILE --source COL=TRIAL --arm COL=TREATED --outcome COL[=EVENT] --covariates a,b,c",
		Short: "Augment each of two trials with the other's control arm",
		Long: "Augment each of two trials with the other's control arm.\n" +
			"--source names the first trial, or --external gives the second in a file of its own.",
		Example: "  ecx cross datasets/synthetic_pair.csv --source study=synthetic-TECOS --arm arm=active " +
			"--outcome mace --covariates age,sex,region",
	}, args, (*studyCommand).cross)
}

func (c *studyCommand) cross(cmd *cobra.Command, in *input, a *analysis) error {
	if c.singleArm {
		return usagef("cross needs a control arm in both trials; give --arm")
	}

	var cross ecx.Cross
	for _, estimators := range a.batches() {
		more, err := ecx.CrossAugment(cmd.Context(), in.data, in.columns, a.options, estimators...)
		if err != nil {
			return err
		}
		for k, d := range more.Directions {
			d.Comparison = merge(cross.Directions[k].Comparison, d.Comparison)
			cross.Directions[k] = d
		}
	}

	for _, d := range cross.Directions {
		c.account(d.Data, "Trial "+d.Trial+": ")
	}
	c.items = append(c.items, &cross)
	drawing(&c.output, "forest", chart.CrossForest, &cross)

	c.warnings = []string{}
	warn := func(d ecx.Direction, warnings []string) {
		for _, warning := range warnings {
			c.warnings = lists.Add(c.warnings, "Trial "+d.Trial+": "+warning)
		}
	}
	for _, d := range cross.Directions {
		warn(d, d.Alerts())
	}
	c.warnings = append(c.warnings, slices.Concat(in.warnings, a.warnings)...)

	var documents []*studyDocument
	for k, d := range cross.Directions {
		if c.hasTools() {
			c.items = append(c.items, fmt.Sprintf("Trial %s, with the controls of %s:", d.Trial, d.External))
		}
		document, err := c.extend(cmd.Context(), d.Comparison, fmt.Sprintf("trial%d-", k+1))
		if err != nil {
			return err
		}
		document.Trial, document.External = d.Trial, d.External
		documents = append(documents, document)
		warn(d, d.Warnings)
		d.Warnings = lists.Add(d.Warnings, in.warnings...)
	}

	return c.finish(cmd, struct {
		Directions []*studyDocument `json:"directions"`
		Warnings   []string         `json:"warnings"`
	}{documents, c.warnings}, cross.Directions[0].Comparison, cross.Directions[1].Comparison)
}
