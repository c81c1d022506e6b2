package trial

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// analyseSubgroups gives each job's result its subgroups. A level that fails is shown as such, and is no error.
func (p Plan) analyseSubgroups(ctx context.Context, jobs []*job, report progress.Callback) error {
	var asked []cohort.Level[*plan.Analysis]
	var levels []*Level
	for _, j := range jobs {
		for k, divided := range j.subgroups {
			s := Subgroup{
				Column: p.Analyses[j.analysis].Subgroups[k], Label: divided.Label, NoValue: divided.NoValue,
				Levels: make([]Level, len(divided.Levels)), ExternalOnly: divided.ExternalOnly,
				Findings: []ecx.Finding{},
			}
			for i, l := range divided.Levels {
				asked, levels = append(asked, l), append(levels, &s.Levels[i])
			}
			j.result.Subgroups = append(j.result.Subgroups, s)
		}
	}

	err := parallel.Each(ctx, len(levels), report, func(i int) error {
		*levels[i] = analyseLevel(ctx, asked[i])
		return nil
	})
	if err != nil {
		return err
	}

	for _, j := range jobs {
		for k := range j.result.Subgroups {
			j.result.Subgroups[k].testInteraction()
			j.result.Subgroups[k].gatherFindings(j.result.Primary)
		}
	}
	return nil
}

func analyseLevel(ctx context.Context, asked cohort.Level[*plan.Analysis]) Level {
	l := Level{Level: asked.Value, Label: asked.Label, N: asked.N, Estimates: []*ecx.Result{}}

	a, err := asked.Run(ctx)
	if err != nil {
		// The lines after the first are notes on the files, which the whole analysis has.
		l.NotAnalysed, _, _ = strings.Cut(inKeys(err), "\n")
		return l
	}
	l.Estimates, l.Primary, l.PrimaryEstimator = a.Results, a.Primary, a.Primary.Label
	return l
}

// testInteraction tests the levels that were analysed.
func (s *Subgroup) testInteraction() {
	var analysed []*ecx.Result
	var leftOut []string
	for _, l := range s.Levels {
		if l.Primary != nil {
			analysed = append(analysed, l.Primary)
		} else {
			leftOut = append(leftOut, l.Label)
		}
	}

	if len(analysed) < 2 {
		s.add(warning("no-interaction-test", "There is no test of interaction, as under two levels were analysed."))
		return
	}
	test, err := ecx.Interaction(analysed...)
	if err != nil {
		s.add(warning("no-interaction-test", "%v.", err))
		return
	}

	s.PInteraction = &test.P
	if leftOut != nil {
		s.add(warning("level-left-out", "The test of interaction leaves out %s, which could not be analysed.",
			say.List(leftOut)))
	}
}

// gatherFindings accounts for the patients who are in no level, and adds the levels' findings.
func (s *Subgroup) gatherFindings(whole *ecx.Result) {
	if n := s.NoValue; n.Total() > 0 {
		s.add(note("no-level", "In no level, for want of a value: %d treated, %d trial controls, %d external controls.",
			n.Treated, n.Control, n.External))
	}
	if s.ExternalOnly > 0 {
		s.add(note("no-level", "In no level, as no patient of the trial has their value: %s.",
			say.Count(s.ExternalOnly, "external control")))
	}

	for k, l := range s.Levels {
		if l.Primary != nil {
			s.Levels[k].Findings = newFindings(l.Primary, whole)
		}
		for _, f := range s.Levels[k].Findings {
			s.add(ecx.NewFinding(f.Code, f.Severity, "Level "+l.Label+": "+f.String()))
		}
	}
}

// newFindings are those of a level's result that are news after the whole's.
// That its patients were filtered is none, and a covariate that is constant among them asks for nothing.
func newFindings(level, whole *ecx.Result) (found []ecx.Finding) {
	if level.Estimator != whole.Estimator {
		found = append(found, warning("no-externals", "There are no external controls, so the estimate is the "+
			"trial's own, by %s and not %s.", level.Estimator, whole.Estimator))
	}

	for _, f := range level.Findings {
		isKnown := slices.ContainsFunc(whole.Findings, func(w ecx.Finding) bool {
			return w == f || (w.Code == f.Code && slices.Contains(ofEveryLevel, finding.Code(f.Code)))
		})
		switch {
		case isKnown, f.Code == string(finding.FilteredPatients), f.Code == string(finding.UnusedOption):
		case f.Code == "dropped-covariate":
			found = append(found, ecx.NewFinding(f.Code, ecx.Note, f.String()))
		default:
			found = append(found, f)
		}
	}
	return found
}

// ofEveryLevel are the findings that count rows. A level's are a part of the whole's.
var ofEveryLevel = []finding.Code{finding.DroppedRows, finding.ImputedOutcomes, "filled-covariates", "pooled-sources"}

func (s *Subgroup) add(f ecx.Finding) { s.Findings = append(s.Findings, f) }

func warning(code finding.Code, format string, args ...any) ecx.Finding {
	return ecx.NewFinding(string(code), ecx.Warning, fmt.Sprintf(format, args...))
}

func note(code finding.Code, format string, args ...any) ecx.Finding {
	return ecx.NewFinding(string(code), ecx.Note, fmt.Sprintf(format, args...))
}
