package plan

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// warnOfUnmatched counts the patients who are lost because the file of outcomes came first, and the file that lists
// everyone was joined to it. unfiltered has the trial's file and then the external ones, as they were read.
func (p *Plan) warnOfUnmatched(in *input, unfiltered []*frame.Frame, joined *frame.Frame) {
	trial, arm := unfiltered[0], coding(joined, p.Arm, p.Control)
	outcome := p.outcomeColumn(trial)
	if !has(outcome, trial) || !has(arm.Column, joined) {
		return
	}

	// An external file with outcomes of its own takes no part in the join, and may number its patients alike.
	unmatched := joined
	for k, f := range unfiltered {
		if rest, err := unmatched.AntiJoin(f, p.ID); err == nil && (k == 0 || !has(outcome, f)) {
			unmatched = rest
		}
	}

	// Those who failed screening are in an arm that no matched patient has.
	arms := slices.Concat(arm.One, arm.Zero)
	if matched, err := joined.AntiJoin(unmatched, p.ID); err == nil && len(arm.Zero) == 0 {
		arms, _ = columnsNamed(arm.Column, matched)[0].Levels()
	}

	lost, err := unmatched.Filter(func(r frame.Row) bool { return r.Is(arm.Column, arms...) })
	if err == nil && lost.Len() > 0 {
		in.add(warning("unmatched-patients",
			"%s has no row for %s of %s in the analysed arms. They are left out, which can bias every estimate. "+
				"If they belong to the study, swap the two files (Plan.Join, --join), so that their outcomes count as "+
				"missing.", trial.Name(), say.Count(lost.Len(), "patient"), joined.Name()))
	}
}
