package ecx

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Direction is one trial augmented by the controls of the rest.
type Direction struct {
	// Trial and External are values of the source column. Several external ones are joined by " + ".
	Trial    string `json:"trial"`
	External string `json:"external"`
	*Comparison
}

// A Cross is the analysis of two or more trials, each augmented by the others' controls.
type Cross struct {
	// Directions has first the trial that the columns' Source names, and More has any after the second.
	Directions [2]Direction `json:"directions"`
	More       []Direction  `json:"more,omitempty"`
	// Warnings gathers those of all the directions, each after its trial's name, with all alerts first.
	Warnings []string  `json:"warnings"`
	Findings []Finding `json:"findings"`
}

// All lists the Directions and then any More.
func (c *Cross) All() []Direction { return slices.Concat(c.Directions[:], c.More) }

// CrossAugment runs [Study.Compare] on each trial, with the control arms of the others as the
// external controls. columns.Source names the first trial, and the rest follow in the order of their
// values. Of three or more sources, one without treated patients only lends its controls.
//
// With two trials, a known b and a variance ratio are given for the first direction, and are
// negated and inverted for the second. With more, they must be 0 and 1.
func CrossAugment(
	ctx context.Context, data *frame.Frame, columns Columns, options Options, estimators ...Estimator,
) (*Cross, error) {
	if options.Allocation != 0 {
		return nil, fault.Options("one known allocation cannot serve two trials; leave it unset, " +
			"or analyse each direction on its own")
	}
	sources, trials, err := sourcesAndTrials(data, columns)
	if err != nil {
		return nil, err
	}
	if len(sources) > 2 && !isSymmetric(options, estimators) {
		return nil, fault.Options("a known b or variance ratio compares one trial with the rest, and says nothing "+
			"of the other %d; leave it unset, or analyse each trial on its own", len(sources)-1)
	}

	ctx, end := progress.Busy(ctx, "cross-augmentation", options.Progress)
	defer end()

	var directions []Direction
	columns.DropExternalTreated = true
	for _, trial := range trials {
		others := slices.DeleteFunc(slices.Clone(sources), func(source string) bool { return source == trial })
		d := Direction{Trial: trial, External: strings.Join(others, " + ")}
		columns.Source = Level(columns.Source.Column, trial).Versus(others...)

		study, err := NewStudy(data, columns)
		if err == nil {
			d.Comparison, err = study.Compare(ctx, options, estimators...)
		}
		if err != nil {
			return nil, fmt.Errorf("trial %s: %w", say.Quote(trial), err)
		}
		directions = append(directions, d)
		options, estimators = reversed(options, estimators)
	}
	return newCross(directions), nil
}

func newCross(directions []Direction) *Cross {
	cross := &Cross{Directions: [2]Direction(directions)}
	cross.More = append(cross.More, directions[2:]...)

	for _, d := range directions {
		for _, f := range d.Findings {
			cross.Findings = append(cross.Findings, NewFinding(f.Code, f.Severity, "Trial "+d.Trial+": "+f.String()))
		}
	}

	cross.Findings, cross.Warnings = gather(cross.Findings)
	return cross
}

// sourcesAndTrials finds the source's values as the data spell them, and those of them that are trials.
func sourcesAndTrials(data *frame.Frame, columns Columns) (sources, trials []string, err error) {
	if columns.Source.Column == "" {
		return nil, nil, fault.Options(
			"cross-augmentation needs the first trial named (Columns.Source, --source COL=TRIAL)")
	}
	column, err := data.Column(columns.Source.Column)
	if err != nil {
		return nil, nil, err
	}
	named, others, err := prepare.Coding(columns.Source).Values(column)
	if err != nil {
		return nil, nil, err
	}
	if len(named) != 1 || len(others) == 0 || len(others) > prepare.MostSources {
		return nil, nil, fmt.Errorf("cross-augmentation needs one first trial and 1 to %d others, and column %q has "+
			"%s against %s; name one value for each (Coding.Versus, --external-value)",
			prepare.MostSources, column.Name(), say.List(named), say.List(others))
	}

	sources = slices.Concat(named, others)
	if len(sources) == 2 {
		return sources, sources, nil
	}

	treating, err := prepare.SourcesWithTreated(data, column, prepare.Coding(columns.Arm))
	if err != nil {
		return nil, nil, err
	}
	untreated := func(source string) bool { return !slices.Contains(treating, source) }
	trials = slices.Concat(named, slices.DeleteFunc(others, untreated))
	if len(trials) < 2 {
		return nil, nil, fmt.Errorf("cross-augmentation needs a second trial, and no other source of column %q has a "+
			"treated patient; name each trial's treated value in the arm, or analyse the first trial alone",
			column.Name())
	}
	return sources, trials, nil
}

// isSymmetric reports whether the analyses are the same whichever source is the trial.
func isSymmetric(o Options, estimators []Estimator) bool {
	hasSign := func(e Estimator) bool {
		if e == nil {
			return false // Compare refuses it
		}
		b := o.With(e).Bias
		return b.function != nil || (b.argument() == catalog.KnownValue && b.value != 0)
	}
	return (o.VarianceRatio == 0 || o.VarianceRatio == 1) &&
		!hasSign(o.Bias) && !slices.ContainsFunc(estimators, hasSign)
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
