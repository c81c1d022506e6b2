package trial

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file gives a trial's results their disposition and their baseline table.

// describePatients fails only for a column that the plan lists. Any other obstacle is a warning, since the analyses
// stand without these tables.
func (r *Results) describePatients(cache *plan.Cache) error {
	for _, result := range r.Analyses {
		result.Observed = result.observed()
	}

	ro, err := r.newRoster(cache)
	if need, isNeed := errors.AsType[*cohort.NeedError](err); isNeed && need.Key == keyOfBaseline {
		return Faults{r.Plan.faultf(need.Key, "report: baseline: %s", inKeys(need.Err))}
	}

	var before *account
	if err == nil {
		before = r.beforeAnalysis(ro)
		r.Disposition, err = r.disposition(ro, before)
	}
	if err == nil {
		r.Baseline, err = r.characteristics(ro, before.among(func(k int) bool { return before.remains[k] }))
		if err != nil && r.Plan.Report.Baseline != nil {
			return Faults{r.Plan.faultf(keyOfBaseline, "report: baseline: %s", inKeys(err))}
		}
	}

	if err != nil {
		r.Findings = append(r.Findings, warning("no-patient-tables",
			"The patients could not all be followed and described, so a study report lacks a table of them: %s.",
			inKeys(err)))
	}
	return nil
}

const keyOfBaseline = "report.baseline"

func (r *Results) disposition(ro *roster, before *account) (*Disposition, error) {
	analyses := make([]AnalysisSteps, len(r.Plan.Analyses))
	err := parallel.Each(context.Background(), len(analyses), nil, func(k int) error {
		a := r.Plan.Analyses[k]
		isOther := func(dose *Result) bool { return dose.AnalysisName() != a.Name }
		doses := slices.DeleteFunc(slices.Clone(r.Analyses), isOther)
		steps, err := before.through(ro, doses)
		analyses[k] = AnalysisSteps{Name: a.Name, Steps: steps}
		return err
	})
	if err != nil {
		return nil, err
	}
	return &Disposition{Groups: before.groups, Steps: before.steps, Analyses: analyses}, nil
}

// described lists the columns of the baseline table.
func (r *Results) described() (names []string) {
	if listed := r.Plan.Report.Baseline; listed != nil {
		return vec.Union(nil, listed...)
	}

	for _, result := range r.Analyses {
		names = vec.Union(names, r.usedBy(result)...)
	}
	return names
}

// usedBy lists the columns behind the covariates and the subgroups of one result, and behind the selection's score.
func (r *Results) usedBy(result *Result) []string {
	return vec.Union(r.sharedBy(result), ownColumns(result)...)
}

// ownColumns are those behind the covariates that only the trial has.
func ownColumns(result *Result) []string {
	data, _ := result.Primary.Study.Patients()
	names, _ := prepare.ColumnsBehind(data, result.Primary.Study.Columns().TrialCovariates) // the study found them
	return names
}

// isTrialOnly is true of a column whose external values no analysis reads, and that the plan does not ask to see.
func (r *Results) isTrialOnly(name string) bool {
	return r.Plan.Report.Baseline == nil &&
		!slices.ContainsFunc(r.Analyses, func(a *Result) bool { return slices.Contains(r.sharedBy(a), name) })
}

// sharedBy lists those of [Results.usedBy] that are read for the external controls too.
func (r *Results) sharedBy(result *Result) (names []string) {
	data, _ := result.Primary.Study.Patients()
	texts := result.Primary.Study.Columns().Covariates
	if baseline := lent.BaselineColumn(result.Alone.Plan); baseline != "" {
		texts = append(texts, baseline)
	}
	if s := r.Plan.Selecting; s != nil {
		texts = slices.Concat(texts, s.Covariates, s.Exact)
	}
	for _, s := range result.Subgroups {
		texts = append(texts, s.Column)
	}

	for _, text := range texts {
		behind, err := prepare.ColumnsBehind(data, []string{text})
		if at := strings.IndexAny(text, "<>=!"); err != nil && at > 0 {
			behind, _ = prepare.ColumnsBehind(data, []string{text[:at]}) // it is a subgroup's rule
		}
		names = vec.Union(names, behind...)
	}
	return names
}

func (r *Results) characteristics(ro *roster, g grouping) (*Characteristics, error) {
	table := &Characteristics{Groups: g.groups, N: g.count(func(int) bool { return true }), Columns: []Characteristic{}}

	for _, name := range r.described() {
		columns, analyses, err := r.versionsOf(ro, name)
		if err != nil {
			return nil, err
		}

		members, isTrialOnly := slices.Clone(g.members), r.isTrialOnly(name)
		for k, group := range g.groups {
			if isTrialOnly && group.Kind == ExternalSource {
				members[k] = nil
			}
		}

		for k, column := range columns {
			c, err := describeColumn(column, members, r.isCategorical(column), r.Plan.Report.BaselineDecimals)
			if err != nil {
				return nil, err
			}

			c.TrialOnly = isTrialOnly
			c.Analysis, c.Label = analyses[k], cmp.Or(r.labelOf(c.Column), c.Label)
			c.Units = r.firstText(c.Column, func(result *Result) map[string]string { return result.Data.Units })
			for j, category := range c.Categories {
				c.Categories[j].Label = r.labelOf(c.Column + "=" + category.Level)
			}
			table.Columns = append(table.Columns, c)
		}
	}
	return table, nil
}

// versionsOf gives a column with a row for each patient. One whose values depend on the analysis, as ADaM's BASE
// does on the parameter, is given for each analysis that uses it, with that one's name.
func (r *Results) versionsOf(ro *roster, name string) (columns []*frame.Column, analyses []string, err error) {
	if column := ro.column(name); column != nil {
		return []*frame.Column{column}, []string{""}, nil
	}

	for _, result := range r.Analyses {
		data, _ := result.Primary.Study.Patients()
		column, err := data.Column(name)
		isUsed := r.Plan.Report.Baseline != nil || slices.Contains(r.usedBy(result), name)
		if err != nil || !isUsed || slices.Contains(analyses, result.AnalysisName()) {
			continue
		}

		rows, err := ro.rowsIn(result)
		if err != nil {
			return nil, nil, err
		}
		columns, analyses = append(columns, prepare.Frames.Take(column, rows)), append(analyses, result.AnalysisName())
	}

	if columns == nil {
		_, err = ro.readings[0].Data.Column(name)
	}
	return columns, analyses, err
}

// isCategorical is true of a column that is declared so, whose every value is a subgroup's level, or that is
// the trial's site.
func (r *Results) isCategorical(column *frame.Column) bool {
	name := column.Name()
	isIt := func(declared string) bool { return fold.Name(declared) == fold.Name(name) }
	if slices.ContainsFunc(r.Plan.Report.Categorical, isIt) {
		return true
	}
	return slices.ContainsFunc(r.Analyses, func(a *Result) bool {
		return slices.ContainsFunc(a.Primary.Study.Columns().Categorical, isIt) ||
			(prepare.NamesSite(column) && slices.ContainsFunc(ownColumns(a), isIt)) ||
			slices.ContainsFunc(a.Subgroups, func(s Subgroup) bool { return isIt(s.Column) })
	})
}
