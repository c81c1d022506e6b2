package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// doses gives a plan for each of some values of the arm's column, which compares it with the controls that
// they share. The plan's Arm may be a column alone. No outcome is looked at.
//
// If the plan has no Control, that is the one value which is not a dose, the Arm's own, or among the others that
// are known to be treatments.
func (r Runner) doses(p Plan, doses []string, others ...string) (_ []Plan, err error) {
	defer func() { err = inGo(err) }()

	if p.Arm == "" || p.SingleArm {
		return nil, fault.Options("doses are values of the arm's column; name it as --arm, without --single-arm")
	}
	in, err := r.read(&p)
	if err != nil {
		return nil, err
	}
	own := coding(in.data, p.Arm, p.Control)
	arm, err := in.data.Column(own.Column)
	if err != nil {
		return nil, in.explain(err)
	}

	treated, err := dosesOf(in.data, arm, doses, own.Zero)
	if err != nil {
		return nil, err
	}
	if p.Control == "" {
		treated = append(treated, spelled(arm, slices.Concat(own.One, others))...)
		if p.Control, err = p.onlyControl(in.data, arm, treated); err != nil {
			return nil, err
		}
	}

	plans := make([]Plan, len(doses))
	for k, dose := range doses {
		plans[k] = p
		plans[k].Arm, plans[k].TreatmentName = own.Column+"="+dose, nil
		for _, name := range p.TreatmentName {
			plans[k].TreatmentName = append(plans[k].TreatmentName, name+" "+dose)
		}
	}
	return plans, nil
}

// dosesOf spells the doses as the data do. It refuses one that is not there, is listed twice or is a control.
func dosesOf(data *frame.Frame, arm *frame.Column, doses, controls []string) (values []string, err error) {
	levels, _ := prepare.LevelsOf(arm)
	for _, dose := range doses {
		if isBlank(dose) {
			return nil, fault.Options("a dose is blank; give values of column %s", say.Quote(arm.Name()))
		}

		parts := splitValues(arm.Name(), dose, data)
		for _, part := range parts {
			level, err := prepare.LevelOf(arm, levels, part)
			switch {
			case err != nil:
				return nil, err
			case slices.Contains(spelled(arm, controls), levels[level]):
				return nil, fault.Options("%s is both a dose and the --control; keep it as one", say.Quote(part))
			case len(parts) == 1 && slices.Contains(spelled(arm, doses[:slices.Index(doses, dose)]), levels[level]):
				return nil, fault.Options("dose %s is listed twice; list it once", say.Quote(dose))
			}
			values = append(values, levels[level])
		}
	}
	return values, nil
}

// spelled gives those of some values that a column has, as it shows them.
func spelled(column *frame.Column, values []string) (found []string) {
	levels, _ := prepare.LevelsOf(column)
	for _, value := range values {
		if level, err := prepare.LevelOf(column, levels, value); err == nil {
			found = append(found, levels[level])
		}
	}
	return found
}

// onlyControl is the one value that the trial and its external patients have besides the treated.
func (p *Plan) onlyControl(data *frame.Frame, arm *frame.Column, treated []string) (string, error) {
	isUsed := func(int) bool { return true }
	if source := coding(data, p.Source, p.ExternalValue); source.Zero != nil && has(source.Column, data) {
		column := columnsNamed(source.Column, data)[0]
		used := spelled(column, slices.Concat(source.One, source.Zero))
		levels, codes := prepare.LevelsOf(column)
		isUsed = func(row int) bool { return codes[row] >= 0 && slices.Contains(used, levels[codes[row]]) }
	}

	var rest []string
	levels, codes := prepare.LevelsOf(arm)
	for row, code := range codes {
		if code >= 0 && isUsed(row) && !slices.Contains(treated, levels[code]) {
			rest = vec.Union(rest, levels[code])
		}
	}
	slices.SortFunc(rest, strings.Compare)

	switch len(rest) {
	case 0:
		return "", fmt.Errorf("column %q has no value that is not a treatment, so the doses have no control; "+
			"name it as --control or, with external controls alone, give those a value there", arm.Name())
	case 1:
		return rest[0], nil
	}
	return "", fmt.Errorf("besides the doses, column %q holds %s; name the control's value or values as --control",
		arm.Name(), say.List(rest))
}
