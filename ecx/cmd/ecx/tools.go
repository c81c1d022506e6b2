package main

import (
	"context"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/featured"
)

// hasTools reports whether anything follows the table of estimates.
func (c *studyCommand) hasTools() bool {
	o := c.reportOptions
	return c.diagnostics || c.sensitivity || o.Borrowing || o.BiasCurve != "" || o.SensitivityB != nil ||
		c.curves || o.CurveTimes != nil || c.showsTippingPoints() || c.showsBorrowing()
}

// showsTippingPoints reports whether the missing outcomes are to be shifted. They
// always are when they are weighted, except in CSV, which is one table unless more are asked for.
func (c *studyCommand) showsTippingPoints() bool {
	weighted := c.outcome.missing == string(ecx.WeightOutcomes)
	return c.reportOptions.MissingShifts != nil || (weighted && (c.format != "csv" || c.sensitivity))
}

// extend adds the tools that were asked for, and their warnings to the comparison's.
func (c *studyCommand) extend(
	ctx context.Context, comparison *ecx.Comparison, prefix string,
) (d *studyDocument, err error) {
	tools, err := featured.New(comparison.Results, c.primary)
	if err != nil {
		return nil, err
	}
	d = &studyDocument{
		N: comparison.Data.N, Comparison: comparison, Settings: tools.Last().Settings(), Version: ecx.Version,
		tools: tools,
	}
	add := func(item any, warnings []string) { c.addIf(d, item, true, warnings) }

	if err := c.addSources(ctx, d, prefix); err != nil {
		return nil, err
	}
	if err := c.addPrior(ctx, d, prefix); err != nil {
		return nil, err
	}
	if err := c.addOutcomeTools(ctx, d, prefix, add); err != nil {
		return nil, err
	}

	if c.diagnostics {
		d.Diagnostics, err = tools.Diagnostics(ctx)
		if err != nil {
			return nil, err
		}
		add(d.Diagnostics, d.Diagnostics.Warnings)
		for name, draw := range map[string]func(*ecx.Diagnostics) *plot.Plot{
			"love": chart.Love, "overlap": chart.Overlap, "weights": chart.Weights,
			"fwl": chart.FWL, "gain": chart.Gain,
		} {
			drawing(&c.output, prefix+name, draw, d.Diagnostics)
		}
		if d.Diagnostics.Sources != nil {
			drawing(&c.output, prefix+"source-balance", chart.SourceBalance, d.Diagnostics)
			drawing(&c.output, prefix+"source-overlap", chart.SourceOverlap, d.Diagnostics)
		}
	}

	if c.reportOptions.BiasCurve != "" {
		d.BiasCurve, err = tools.BiasCurve(ctx, c.reportOptions.BiasCurve)
		if err != nil {
			return nil, err
		}
		add(d.BiasCurve, d.BiasCurve.Warnings)
		drawing(&c.output, prefix+"bias-curve", chart.BiasCurve, d.BiasCurve)
	}

	if c.sensitivity || c.reportOptions.SensitivityB != nil {
		d.Sensitivity, err = tools.Sensitivity(ctx, c.reportOptions.SensitivityB)
		if err != nil {
			return nil, err
		}
		add(d.Sensitivity, d.Sensitivity.Warnings)
		drawing(&c.output, prefix+"sensitivity", chart.Sensitivity, d.Sensitivity)
	}

	if c.reportOptions.Borrowing {
		d.Borrowing, err = tools.Borrowing(ctx)
		if err != nil {
			return nil, err
		}
		add(d.Borrowing, d.Borrowing.Warnings)
		drawing(&c.output, prefix+"borrowing", chart.Borrowing, d.Borrowing)
	}
	return d, nil
}

// addOutcomeTools adds those for a time to an event, and for missing outcomes.
func (c *studyCommand) addOutcomeTools(
	ctx context.Context, d *studyDocument, prefix string, add func(item any, warnings []string),
) (err error) {
	if c.curves || c.reportOptions.CurveTimes != nil {
		d.KaplanMeier, err = d.Results[0].Study.KaplanMeier(c.options.Level)
		if err != nil {
			return err
		}
		add(d.KaplanMeier, d.KaplanMeier.Warnings)
		drawing(&c.output, prefix+"kaplan-meier", chart.KaplanMeier, d.KaplanMeier)

		d.Curves, err = d.tools.Curves(ctx, c.reportOptions.CurveTimes)
		if err != nil {
			return err
		}
		add(d.Curves, d.Curves.Warnings)
		c.drawCurves(prefix, d.Curves)
	}

	if c.showsTippingPoints() {
		d.MissingSensitivity, err = d.tools.MissingSensitivity(ctx, c.reportOptions.MissingShifts)
		if err != nil {
			return err
		}
		add(d.MissingSensitivity, d.MissingSensitivity.Warnings)
		if len(d.MissingSensitivity.Groups) > 0 {
			drawing(&c.output, prefix+"missing-outcomes", chart.MissingSensitivity, d.MissingSensitivity)
		}
	}
	return nil
}

func (c *studyCommand) drawCurves(prefix string, curves *ecx.Curves) {
	drawing(&c.output, prefix+"incidence", chart.Incidence, curves)
	if !curves.Competing {
		drawing(&c.output, prefix+"survival", chart.Survival, curves)
	}
	drawing(&c.output, prefix+"difference", chart.CurveDifference, curves)
	if len(curves.B) > 0 {
		drawing(&c.output, prefix+"b-over-time", chart.CurveOfB, curves)
	}
}
