package plan

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file analyses one level of a subgroup.

// leastArm is the smallest arm whose intervals docs/validation.md measures.
const leastArm = 5

// Run repeats the whole analysis with a rule in Where that keeps the level, and without its tools. An error says
// why the level has no result that can stand beside the others.
//
// The primary result is by the whole's estimator. Only a level with no external patients
// may have the trial's own in its place, if the plan names none.
func (l Level) Run(ctx context.Context) (*Analysis, error) {
	whole := l.whole.Analyses[0]
	switch {
	case l.N.Treated < leastArm:
		return nil, fmt.Errorf("fewer than %d treated", leastArm)
	case whole.N.Control > 0 && l.N.Control < leastArm:
		return nil, fmt.Errorf("fewer than %d trial controls", leastArm)
	case whole.N.Control == 0 && l.N.External < leastArm:
		return nil, fmt.Errorf("fewer than %d external controls", leastArm)
	}

	runner := l.runner
	runner.level = &l
	results, err := runner.Run(ctx, l.whole.Plan)
	if err != nil && ctx.Err() == nil && len(whole.Results) > 1 {
		// The failure may be that of another estimator.
		results, err = runner.Run(ctx, l.whole.Plan.only(whole.Primary.Estimator))
	}
	if err != nil {
		return nil, err
	}

	a := results.Analyses[0]
	if err := l.checkAlike(a, whole); err != nil {
		return nil, err
	}
	return a, checkInterval(a.Primary)
}

// only is the plan with no estimator but one.
func (p Plan) only(estimator string) Plan {
	p.Estimator, p.Primary = []string{estimator}, estimator

	argument := catalog.Find(estimator).Needs.Argument
	if argument != catalog.Bound {
		p.Bound = nil
	}
	if argument != catalog.Prior {
		p.Prior, p.VagueWeight, p.VagueSD, p.TypeICap, p.PowerAt = "", 0, 0, 0, 0
	}
	return p
}

// checkAlike refuses a level's analysis that does not ask the whole's question of that level's patients.
func (l Level) checkAlike(a, whole *Analysis) error {
	isTrialAlone := l.N.External == 0 && !catalog.Find(a.Primary.Estimator).Needs.ExternalControls

	switch {
	case a.N != l.N:
		return fmt.Errorf("the rule %s keeps %d patients, where the whole analysis has %d of this level",
			say.List(l.rules), a.N.Total(), l.N.Total())
	case a.Data.Binary != whole.Data.Binary:
		return errors.New("the outcome has only two values here")
	case a.Primary.Estimator != whole.Primary.Estimator && !isTrialAlone:
		return fmt.Errorf("%s cannot be fitted", whole.Primary.Estimator)
	}
	return nil
}

// checkInterval refuses one that says nothing of the effect.
func checkInterval(r *ecx.Result) error {
	has := func(code string) bool {
		return slices.ContainsFunc(r.Findings, func(f ecx.Finding) bool { return f.Code == code })
	}

	switch width := r.Upper - r.Lower; {
	case !(width > 0) || math.IsInf(width, 0) || (r.Scale != ecx.Difference && !(r.Lower > 0)) ||
		has("impossible-limits"):
		return errors.New("too few patients or events for an interval")
	case has("imprecise"):
		return errors.New("too few patients for the covariates")
	}
	return nil
}

// combine is the plan's, with the level's rules if l is not nil. They go with the plan's own if every file of
// patients has their column. Otherwise they wait until the files are one, since they would pass over some patients.
func (l *Level) combine(p *Plan, in *input, s sources) (err error) {
	if l == nil {
		return p.combine(in, s)
	}

	if !slices.ContainsFunc(s.patients(), func(file *dataFile) bool { return !has(l.column, file.data) }) {
		p.Where = slices.Concat(p.Where, l.rules)
		return p.combine(in, s)
	}
	if err = p.combine(in, s); err == nil {
		in.data, err = p.keep(in.data, l.rules)
	}
	return err
}

// forgetAbsentValues lets a level lack some of the controls' values or of the sources, which the whole has.
// A list is never emptied, as that would stand for every other value.
func (in *input) forgetAbsentValues() {
	for _, c := range []*ecx.Coding{&in.columns.Source, &in.columns.Arm} {
		for _, column := range columnsNamed(c.Column, in.data) {
			for _, values := range []*[]string{&c.One, &c.Zero} {
				if present := spelled(column, *values); present != nil && len(present) < len(*values) {
					*values = present
				}
			}
		}
	}
}
