package main

import (
	"cmp"
	"strings"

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
	flags.StringVar(&f.outcome, "outcome", "", "`COL[=EVENT]`: the outcome and, if it has two values, the event")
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
		"`cox|km`: censoring may depend on the covariates, or on the group alone (default cox)")
	flags.StringSliceVar(&t.Covariates, "censoring-covariates", nil, "the `COLS` in those Cox models (default all)")
}

func (f *outcomeFlags) check() error {
	if (f.outcome == "") == (f.timeToEvent.Time == "") {
		return usagef("give --outcome COL, or else --time COL with --event or --censored")
	}
	return nil
}

func columnOf(flag string) string {
	column, _, _ := strings.Cut(flag, "=")
	return column
}

// column is the outcome's or the time's.
func (f *outcomeFlags) column() string { return cmp.Or(columnOf(f.outcome), f.timeToEvent.Time) }

// comparedColumns are those that two files should code alike. Each may have its own reasons for censoring.
func (f *outcomeFlags) comparedColumns() []string {
	if f.event == "" {
		return []string{f.column()}
	}
	return []string{f.column(), columnOf(f.event)}
}

// fill sets the outcome's part of the columns. The data decide whether a comma is within a value or between two.
func (f *outcomeFlags) fill(columns *ecx.Columns, data *frame.Frame) {
	columns.Outcome, columns.Event, _ = strings.Cut(f.outcome, "=")
	columns.MissingOutcome = ecx.MissingOutcomePolicy(f.missing)

	status := func(flag string) ecx.Coding {
		column, values, _ := strings.Cut(flag, "=")
		if values == "" {
			return ecx.Level(column)
		}
		return ecx.Level(column, splitValues(data, column, values)...)
	}

	t := f.timeToEvent
	t.Event, t.Censored = status(f.event), status(f.censored)
	if f.competing != "" {
		t.Competing = splitValues(data, cmp.Or(t.Event.Column, t.Censored.Column), f.competing)
	}
	columns.TimeToEvent = t
}
