package ecx

import (
	"context"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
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
func CrossAugment(ctx context.Context, data *frame.Frame, columns Columns, options Options, estimators ...Estimator) (*Cross, error) {
	if options.Allocation != 0 {
		return nil, badOptions("one known allocation cannot serve two trials; leave it unset, or analyse each direction on its own")
	}
	trials, err := twoTrials(data, columns.Source)
	if err != nil {
		return nil, err
	}
	cross := &Cross{Warnings: []string{}}
	columns.DropExternalTreated = true
	for k := range cross.Directions {
		d := &cross.Directions[k]
		d.Trial, d.External = trials[k], trials[1-k]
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

func twoTrials(data *frame.Frame, source Coding) ([2]string, error) {
	column, err := data.Column(source.Column)
	if err != nil {
		return [2]string{}, err
	}
	coded, err := applyCoding(column, source)
	if err != nil {
		return [2]string{}, err
	}
	first, second := coded.found(oneSide, everyRow), coded.found(zeroSide, everyRow)
	if len(first) != 1 || len(second) != 1 {
		return [2]string{}, fmt.Errorf("cross-augmentation needs exactly two trials, and column %q has %s against %s; name one value for each (Coding.Versus, --external-value)",
			column.Name(), words.List(first), words.List(second))
	}
	return [2]string{first[0], second[0]}, nil
}

// reversed restates the analysis with the trial and the external source swapped.
func reversed(o Options, estimators []Estimator) (Options, []Estimator) {
	if o.Bias = o.Bias.negated(); o.VarianceRatio != 0 {
		o.VarianceRatio = 1 / o.VarianceRatio
	}
	estimators = slices.Clone(estimators)
	for i, estimator := range estimators {
		if bias := o.With(estimator); bias.Comparator == "" {
			estimators[i] = bias.Bias.negated()
		}
	}
	return o, estimators
}

func (b Bias) negated() Bias {
	switch {
	case b.kind == knownBias:
		return KnownBias(0 - b.value)
	case b.function != nil:
		return KnownBiasFunc(func(r frame.Row) float64 { return -b.function(r) })
	}
	return b
}
