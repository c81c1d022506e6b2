package main

import (
	"context"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/featured"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A sourceEntry is one source in the JSON, with its weighted b. That is null without trial controls.
type sourceEntry struct {
	ecx.SourceSize
	B   *float64 `json:"b"`
	BSE *float64 `json:"b_se"`
}

func newSourceEntry(size ecx.SourceSize, b *ecx.Interval) sourceEntry {
	if b == nil {
		return sourceEntry{SourceSize: size}
	}
	return sourceEntry{size, &b.Estimate, &b.SE}
}

// showsBorrowing reports whether the tables of sources and of a prior follow the estimates.
// They always do, except in CSV, which is one table unless more are asked for.
func (c *studyCommand) showsBorrowing() bool {
	return (c.columns.BySource || c.prior.spec != "") && (c.format != "csv" || c.diagnostics)
}

// addIf adds a tool's warnings, and its tables if they are to be shown.
func (c *studyCommand) addIf(d *studyDocument, item any, shown bool, warnings []string) {
	if shown {
		c.items = append(c.items, item)
	}
	d.Warnings = vec.Union(d.Warnings, warnings...)
}

// addSources adds the comparison of the sources, under --by-source.
func (c *studyCommand) addSources(ctx context.Context, d *studyDocument, prefix string) error {
	if !c.columns.BySource || d.N.External == 0 {
		return nil
	}
	sources, err := d.tools.Sources(ctx)
	if err != nil {
		return err
	}

	d.SourceComparison = sources
	for _, source := range sources.Sources {
		d.Sources = append(d.Sources, newSourceEntry(source.SourceSize, source.B))
	}
	c.addIf(d, sources, c.showsBorrowing(), sources.Warnings)

	if sources.Sources[0].B != nil {
		drawing(&c.output, prefix+"sources", chart.SourceForest, sources)
	}
	if len(sources.Sources) > 1 {
		drawing(&c.output, prefix+"left-out", chart.LeftOut, sources)
	}
	return nil
}

// addPrior adds the price and the posterior of aug-prior, and its sensitivity if that is to be shown or drawn.
func (c *studyCommand) addPrior(ctx context.Context, d *studyDocument, prefix string) error {
	withPrior := d.tools.WithPrior()
	if len(withPrior) == 0 {
		return nil
	}

	r := withPrior[0]
	d.Sources = nil
	for _, source := range r.Posterior.Sources {
		d.Sources = append(d.Sources, newSourceEntry(source.SourceSize, &source.Data))
	}
	c.addIf(d, r.Posterior, c.showsBorrowing(), nil)
	for name, draw := range map[string]func(*ecx.Result) *plot.Plot{
		"prior-b": chart.PosteriorOfB, "prior-type-i-error": chart.PriorTypeIError, "prior-power": chart.PriorPower,
	} {
		drawing(&c.output, prefix+name, draw, r)
	}

	if !c.sensitivity && c.figureDir == "" {
		return nil
	}
	sensitivity, err := featured.PriorSensitivity(ctx, r)
	if err != nil {
		return err
	}
	if c.sensitivity {
		d.PriorSensitivity = sensitivity
	}
	c.addIf(d, sensitivity, c.sensitivity, sensitivity.Warnings)
	drawing(&c.output, prefix+"prior-scale", chart.PriorScale, sensitivity)
	drawing(&c.output, prefix+"prior-weight", chart.PriorWeight, sensitivity)
	return nil
}
