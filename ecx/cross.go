package ecx

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A Direction is one trial augmented by the other's controls.
type Direction struct {
	// Trial and External are values of the source column.
	Trial    string `json:"trial"`
	External string `json:"external"`
	*Comparison
}

// A Cross is the analysis of two trials, each augmented by the other's controls.
type Cross struct {
	// Directions has first the trial that the columns' Source names.
	Directions [2]Direction `json:"directions"`
	// Warnings gathers those of both directions, each after its trial's name, with all alerts first.
	Warnings []string `json:"warnings"`
}

// CrossAugment runs [Study.Compare] on each of two trials, with the other's
// control arm as the external controls. columns.Source names the first trial.
// A known b and a variance ratio are given for the first direction, and are
// negated and inverted for the second.
func CrossAugment(
	ctx context.Context, data *frame.Frame, columns Columns, options Options, estimators ...Estimator,
) (*Cross, error) {
	if options.Allocation != 0 {
		return nil, fault.Options("one known allocation cannot serve two trials; leave it unset, " +
			"or analyse each direction on its own")
	}
	first, second, err := twoTrials(data, columns.Source)
	if err != nil {
		return nil, err
	}

	cross := &Cross{
		Directions: [2]Direction{{Trial: first, External: second}, {Trial: second, External: first}},
		Warnings:   []string{},
	}
	columns.DropExternalTreated = true
	for k := range cross.Directions {
		d := &cross.Directions[k]
		columns.Source = Level(columns.Source.Column, d.Trial).Versus(d.External)

		study, err := NewStudy(data, columns)
		if err == nil {
			d.Comparison, err = study.Compare(ctx, options, estimators...)
		}
		if err != nil {
			return nil, fmt.Errorf("trial %s: %w", words.Quote(d.Trial), err)
		}
		options, estimators = reversed(options, estimators)
	}

	for _, d := range cross.Directions {
		cross.addWarnings(d.Trial, d.Alerts())
	}
	for _, d := range cross.Directions {
		cross.addWarnings(d.Trial, d.Warnings)
	}
	return cross, nil
}

func (c *Cross) addWarnings(trial string, warnings []string) {
	for _, warning := range warnings {
		c.Warnings = lists.Add(c.Warnings, "Trial "+trial+": "+warning)
	}
}

// twoTrials finds the source's two values, as the data spell them.
func twoTrials(data *frame.Frame, source Coding) (first, second string, err error) {
	column, err := data.Column(source.Column)
	if err != nil {
		return "", "", err
	}
	named, others, err := prepare.Coding(source).Values(column)
	if err != nil {
		return "", "", err
	}

	if len(named) != 1 || len(others) != 1 {
		return "", "", fmt.Errorf("cross-augmentation needs exactly two trials, and column %q has %s against %s; "+
			"name one value for each (Coding.Versus, --external-value)",
			column.Name(), words.List(named), words.List(others))
	}
	return named[0], others[0], nil
}

// reversed restates the analysis with the trial and the external source swapped.
func reversed(o Options, estimators []Estimator) (Options, []Estimator) {
	o.Bias = o.Bias.negated()
	if o.VarianceRatio != 0 {
		o.VarianceRatio = 1 / o.VarianceRatio
	}

	estimators = slices.Clone(estimators)
	for i, estimator := range estimators {
		if applied := o.With(estimator); applied.Comparator == "" {
			estimators[i] = applied.Bias.negated()
		}
	}
	return o, estimators
}

// negated is the same assumption about −b.
func (b Bias) negated() Bias {
	switch {
	case b.argument() == catalog.KnownValue:
		return KnownBias(0 - b.value) // and not −b.value, which would print 0 as -0
	case b.function != nil:
		return KnownBiasFunc(func(r frame.Row) float64 { return -b.function(r) })
	}
	return b
}
