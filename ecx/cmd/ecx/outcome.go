package main

import (
	"cmp"
	"slices"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

// outcomeFlags name the outcome: one column, or a time to an event.
type outcomeFlags struct {
	outcome, missing           string
	event, censored, competing string
	timeToEvent                ecx.TimeToEvent
}

func (f *outcomeFlags) register(flags *pflag.FlagSet) {
	t := &f.timeToEvent
	flags.StringVar(&f.outcome, "outcome", "",
		"`COL[=VALUES]`: the outcome and, if it is binary, the values that are the event")
	flags.StringVar(&f.missing, "missing-outcome", "drop",
		"what to do about patients without an outcome: `drop|weight`")

	flags.StringVar(&t.Time, "time", "", "the `COL` of times to an event or to censoring, in place of --outcome")
	flags.StringVar(&f.event, "event", "", "`COL[=VALUES]`: the column and the values that mark the event")
	flags.StringVar(&f.censored, "censored", "",
		"`COL[=VALUES]`: the column and the values that mark the censored (default any positive code)")
	flags.StringVar(&f.competing, "competing", "", "that column's `VALUES` for a competing event")
	flags.StringVar(&t.Name, "event-name", "", "the event's `NAME` in tables and figures (default from its column)")
	flags.Float64Var(&t.Horizon, "horizon", 0, "the time `T` by which the outcome is measured")
	flags.StringVar((*string)(&t.Summary), "summary", "", "`risk|rmst|average-hazard` (default risk)")
	flags.StringVar((*string)(&t.CensoringModel), "censoring-model", "",
		"`cox|km|cox-shared`: censoring may depend on the group and the covariates, on the group alone,\n"+
			"or on the covariates alike in both arms (default cox)")
	flags.StringSliceVar(&t.Covariates, "censoring-covariates", nil, "the `COLS` in those Cox models (default all)")
}

func (f *outcomeFlags) check() error {
	if (f.outcome == "") == (f.timeToEvent.Time == "") {
		return usagef("give --outcome COL, or else --time COL with --event or --censored")
	}
	return nil
}

// column is the outcome's or the time's.
func (f *outcomeFlags) column(frames ...*frame.Frame) string {
	return cmp.Or(columnOf(f.outcome, frames...), f.timeToEvent.Time)
}

// columns are all that the outcome is read from. Those of flags not given are "".
func (f *outcomeFlags) columns(frames ...*frame.Frame) []string {
	return []string{f.column(frames...), columnOf(f.event, frames...), columnOf(f.censored, frames...)}
}

// fill sets the outcome's part of the columns.
func (f *outcomeFlags) fill(columns *ecx.Columns, data *frame.Frame) {
	outcome := coding(data, f.outcome, "")
	columns.Outcome, columns.MissingOutcome = outcome.Column, ecx.MissingOutcomePolicy(f.missing)
	if len(outcome.One) == 1 {
		columns.Event = outcome.One[0]
	} else {
		// A comma after one value, as in bor=CR, makes it a list.
		columns.Events = slices.DeleteFunc(outcome.One, isBlank)
	}

	t := f.timeToEvent
	t.Event, t.Censored = coding(data, f.event, ""), coding(data, f.censored, "")
	t.Competing = splitValues(cmp.Or(t.Event.Column, t.Censored.Column), f.competing, data)
	columns.TimeToEvent = t
}
