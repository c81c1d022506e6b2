package trial

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file runs a plan's analyses side by side: first each whole, and then the levels of their subgroups.

// A job is one analysis, or one dose of it.
type job struct {
	// analysis is its place among the plan's, and dose among that one's doses.
	analysis, dose int

	result    *Result
	subgroups []*cohort.Subgroup[*plan.Analysis]

	// err is the job's failure, and key is where the plan asks for what failed.
	err error
	key string
}

// names are those of an analysis's results: one, or one for each dose.
func (a Analysis) names() []string {
	if len(a.Doses) == 0 {
		return []string{a.Name}
	}

	var names []string
	for _, dose := range a.Doses {
		names = append(names, a.Name+"/"+dose)
	}
	return names
}

func (p Plan) analyse(ctx context.Context, runner plan.Runner, report progress.Callback) ([]*Result, error) {
	var jobs []*job
	var results []*Result
	stages := 1
	for k, a := range p.Analyses {
		for dose, name := range a.names() {
			result := &Result{Name: name, Role: a.role(), SensitivityOf: a.SensitivityOf}
			jobs, results = append(jobs, &job{analysis: k, dose: dose, result: result}), append(results, result)
		}
		if len(a.Subgroups) > 0 {
			stages = 2
		}
	}

	// A job keeps its own error, so that the others go on.
	err := parallel.Each(ctx, len(jobs), parallel.Part(report, 0, stages), func(i int) error {
		jobs[i].key, jobs[i].err = p.do(ctx, runner, jobs[i])
		return nil
	})
	if err == nil {
		err = p.failures(jobs)
	}
	if err == nil {
		err = p.analyseSubgroups(ctx, jobs, parallel.Part(report, 1, stages))
	}
	return results, err
}

// do analyses a job's patients, and divides them into its subgroups. If it fails, key says where in the plan.
func (p Plan) do(ctx context.Context, runner plan.Runner, j *job) (key string, err error) {
	a, key := p.Analyses[j.analysis], fmt.Sprint("analyses.", j.analysis)

	plans, err := p.plansOf(runner, a)
	if err != nil {
		return key + ".doses", err
	}
	alone, err := runner.Run(ctx, plans[j.dose])
	if err == nil {
		err = checkAsPlanned(alone)
	}
	if err != nil {
		return key, err
	}

	j.result.Alone, j.result.Analysis = alone, alone.Analyses[0]
	j.result.PrimaryEstimator = j.result.Primary.Label
	if len(a.Doses) > 0 {
		j.result.Dose = a.Doses[j.dose]
	}

	if err := j.result.addKaplanMeier(); err != nil {
		return key, err
	}

	for _, by := range a.Subgroups {
		subgroup, err := lent.Subgroup(runner, alone, by)
		if err != nil {
			return key + ".subgroups", fmt.Errorf("subgroup %s: %w", by, err)
		}
		j.subgroups = append(j.subgroups, subgroup)
	}
	return "", nil
}

// addKaplanMeier gives a time to an event its medians, log-rank test and hazard ratios, if it did not ask for them.
// Their findings stay with them, so that all else is as ecx analyze gives it.
func (r *Result) addKaplanMeier() (err error) {
	if r.Data.FollowUp != nil && r.KaplanMeier == nil {
		r.Analysis = new(*r.Analysis)
		r.KaplanMeier, err = r.Primary.Study.KaplanMeier(r.Primary.Level)
	}
	return err
}

// plansOf has what ecx analyze would be given for an analysis, or for each of its doses.
func (p Plan) plansOf(runner plan.Runner, a Analysis) ([]plan.Plan, error) {
	whole := p.located(p.merged(a))
	if len(a.Doses) == 0 {
		return []plan.Plan{whole}, nil
	}

	// What is a dose anywhere in the plan is never taken for the control.
	var treatments []string
	armOf := func(a Analysis) string { return strings.SplitN(p.merged(a).Arm, "=", 2)[0] }
	for _, other := range p.Analyses {
		if strings.EqualFold(armOf(other), armOf(a)) {
			treatments = append(treatments, other.Doses...)
		}
	}
	return lent.Doses(runner, whole, a.Doses, treatments...)
}

// failures names every job that failed. Those with one cause, such as a missing file, are named together.
func (p Plan) failures(jobs []*job) error {
	var faults Faults
	for i, j := range jobs {
		isAlike := func(other *job) bool { return other.err != nil && other.err.Error() == j.err.Error() }
		if j.err == nil || slices.ContainsFunc(jobs[:i], isAlike) {
			continue
		}

		var names []string
		for _, other := range jobs[i:] {
			if isAlike(other) {
				names = append(names, other.result.Name)
			}
		}
		noun := "analysis"
		if len(names) > 1 {
			noun = "analyses"
		}
		faults = append(faults, p.faultf(j.key, "%s %s: %s", noun, strings.Join(names, ", "), inKeys(j.err)))
	}
	return faults.Err()
}
