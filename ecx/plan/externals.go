package plan

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// stack puts the external files under the trial's, and sets the input's source.
func (p *Plan) stack(in *input, trial *frame.Frame, externals []*frame.Frame) (err error) {
	frames := append([]*frame.Frame{trial}, externals...)
	used := []string{p.outcomeColumn(frames...), columnOf(p.Event, frames...), columnOf(p.Censored, frames...)}
	visits, _ := p.visitColumns(frames...)
	used = append(append(used, visits...), p.Visit)
	for _, covariate := range columnList(p.Covariates, frames...) {
		used = append(used, columnsBehind(covariate, frames...)...)
	}
	in.compare(trial, externals, used)

	source := "source"
	for has(source, frames...) {
		source += " file"
	}

	if len(externals) > 1 && !p.SingleArm {
		if externals, err = p.fillArms(in, source, trial, externals); err != nil {
			return err
		}
	}
	if in.data, err = frame.StackAll(source, trial, externals...); err != nil {
		return err
	}

	in.columns.Source = ecx.Level(source, "trial")
	if len(externals) > 1 {
		// The user named each file, so pooling them needs no warning.
		names := splitValues(source, p.ExternalValue, in.data)
		if names == nil {
			names, _ = in.data.Columns()[0].Levels()
			names = slices.DeleteFunc(names, func(name string) bool { return name == "trial" })
		}
		in.columns.Source = in.columns.Source.Versus(names...)
	}
	return nil
}

// compare finds the columns in use that a file lacks or holds in another type, which a stacked frame no
// longer shows. The study itself compares the sources' units, codings and levels.
func (in *input) compare(trial *frame.Frame, externals []*frame.Frame, used []string) {
	for _, external := range externals {
		for _, m := range frame.Mismatches(trial, external) {
			isColumn := func(name string) bool { return fold.Name(name) == fold.Name(m.Column) }
			if !slices.ContainsFunc(used, isColumn) || (m.Kind != "absent" && m.Kind != "type") {
				continue
			}
			in.mismatches = append(in.mismatches, fmt.Sprintf("%s against %s: %s", trial.Name(), external.Name(), m))

			if len(externals) > 1 && external.Len() > 0 && !hasValues(m.Column, external) {
				in.add(warning("absent-column",
					"Column %s is absent or empty in %s, so it is missing for all %s there. "+
						"Give the column one name in every file, or leave out the column or the file.",
					say.Quote(m.Column), external.Name(), say.Count(external.Len(), "patient")))
			}
		}
	}
}

// hasValues reports whether a frame has a column, and some value in it.
func hasValues(name string, f *frame.Frame) bool {
	column, err := f.Column(name)
	return err == nil && firstValue(column) >= 0
}

// fillArms gives a control's arm to the external files that have no arms, if others have them.
// Their rows would otherwise be dropped as lacking an arm, though alone they would be taken as untreated.
func (p *Plan) fillArms(
	in *input, source string, trial *frame.Frame, externals []*frame.Frame,
) ([]*frame.Frame, error) {
	arm := columnOf(p.Arm, trial)
	armed := slices.DeleteFunc(slices.Clone(externals), func(e *frame.Frame) bool { return !hasValues(arm, e) })
	if !has(arm, trial) || len(armed) == 0 || len(armed) == len(externals) {
		return externals, nil
	}

	stacked, err := frame.StackAll(source, trial, armed...)
	if err != nil {
		return nil, err
	}
	column, err := stacked.Column(arm)
	if err != nil {
		return nil, err
	}
	row := lastControl(column, coding(stacked, p.Arm, p.Control))

	filled := slices.Clone(externals)
	for k, external := range externals {
		if slices.Contains(armed, external) {
			continue
		}

		switch {
		case row < 0:
			filled[k], err = external.DeriveText(arm, func(frame.Row) string { return "untreated" })
		case column.Kind() == frame.Numeric:
			code, _ := column.Float(row) // a numeric column gives no error
			filled[k], err = external.Derive(arm, func(frame.Row) float64 { return code })
		default:
			filled[k], err = external.DeriveText(arm, func(frame.Row) string { return column.Text(row) })
		}
		if err != nil {
			return nil, err
		}
		in.add(note("no-arm", "The rows of %s have no arm and are taken as untreated.", external.Name()))
	}
	return filled, nil
}

// lastControl is the last row in a control arm, or -1. In a stacked frame that is an external one if any is.
func lastControl(column *frame.Column, arm ecx.Coding) int {
	labels := labelsOf(column)
	lists := func(values []string, row int) bool {
		return slices.ContainsFunc(values, func(value string) bool {
			code, err := labels.Code(value)
			return err == nil && fold.Value(code) == fold.Value(column.Text(row))
		})
	}

	for row := column.Len() - 1; row >= 0; row-- {
		if !column.Missing(row) && !lists(arm.One, row) && (len(arm.Zero) == 0 || lists(arm.Zero, row)) {
			return row
		}
	}
	return -1
}
