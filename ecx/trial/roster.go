package trial

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file lists, once the analyses have run, every patient who is in any of their files.

// A roster has each patient once. The first reading that has a patient decides their standing.
type roster struct {
	patients []patient
	numbers  map[patientKey]int
	readings []*reading
}

// A patientKey has no source in the trial, since sources may number their patients alike.
type patientKey struct{ source, id string }

type patient struct {
	standing cohort.Standing

	// source is an external patient's, and arm is "" if it is not known.
	source, arm string

	// fails is the rule, of those that all the analyses share, which left the patient out.
	fails string

	// removedBy is the step of the selection that did so, or nil.
	removedBy *Step
}

// newRoster reads the patients again, now with their arms.
func (r *Results) newRoster(cache *plan.Cache) (*roster, error) {
	ro := &roster{numbers: map[patientKey]int{}}

	shared := r.Plan.located(r.Plan.shared())
	ones := []plan.Plan{shared}
	for _, result := range r.Analyses {
		ones = append(ones, result.Alone.Plan)
	}

	for _, one := range ones {
		if ro.readingOf(one) != nil {
			continue
		}

		// The first analysis of these files says what they leave open.
		leader := r.Analyses[0]
		for _, result := range slices.Backward(r.Analyses) {
			if own := result.Alone.Plan; sameFiles(own, one) && (own.Source != "" || leader.Alone.Plan.Source == "") {
				leader = result
			}
		}
		// The outcome at a baseline visit is a column of the baseline too.
		visit, outcome, baseline := one.Visit, one.Outcome, one.Baseline
		if one = lent.Reading(one); baseline != "" && ro.readings == nil {
			one.Visit, one.Outcome, one.Baseline = visit, outcome, baseline
		}
		one.Where, one.WhereExternal, one.ID = shared.Where, shared.WhereExternal, cmp.Or(one.ID, leader.Alone.Plan.ID)
		if one.Source == "" && len(one.External) == 0 {
			one.Source, one.ExternalValue = leader.Alone.Plan.Source, leader.Alone.Plan.ExternalValue
		}

		b, err := lent.Baseline(plan.Runner{Cache: cache}, one, r.unblinding(leader, ro.readings == nil))
		if _, isNeed := errors.AsType[*cohort.NeedError](err); err != nil && !isNeed && !r.choosesRecords() {
			b, err = rowsAsPatients(cache, one, leader)
		}
		if err != nil {
			return nil, err
		}
		ro.add(one, b, leader.Primary.Study.Columns().Arm.Column)
	}

	if r.Selection != nil {
		ro.addSelection(r.Selection)
	}
	return ro, nil
}

// addSelection notes what became of each patient in the selection.
func (ro *roster) addSelection(s *Selection) {
	unseen := &Step{Reason: "not in the selection's data", Criterion: true}
	for k, p := range ro.patients {
		if p.standing == cohort.IsExternal {
			ro.patients[k].removedBy = unseen
		}
	}

	blind := *ro.readings[0]
	blind.Source = s.patients.Source
	for row, key := range blind.keysOf(s.patients.Data) {
		k, known := ro.numbers[key]
		if !known {
			continue
		}

		// A rule on the arm comes after a blind selection, in each analysis.
		ro.patients[k].fails, ro.patients[k].removedBy = "", nil
		if step := s.removedBy[row]; step >= 0 {
			ro.patients[k].removedBy = &s.Attrition[step]
		}
	}
}

// unblinding hides the outcomes alone. Only the first reading must have the columns that the plan lists.
func (r *Results) unblinding(leader *Result, isFirst bool) (u cohort.Blinding[plan.Plan]) {
	u.Needs = []cohort.Need{{Text: leader.Primary.Study.Columns().Arm.Column, Optional: true}}
	for _, text := range r.described() {
		need := cohort.Need{Text: text, Key: keyOfBaseline, Optional: !isFirst || r.Plan.Report.Baseline == nil}
		u.Needs = append(u.Needs, need)
	}

	for _, result := range r.Analyses {
		outcomes := result.Alone.Plan
		outcomes.Arm = ""
		u.Analyses = append(u.Analyses, outcomes)
	}
	return u
}

// choosesRecords reports whether a rule picks a visit or a parameter, so that the files' rows are not patients.
func (r *Results) choosesRecords() bool {
	return slices.ContainsFunc(r.Analyses, func(result *Result) bool {
		data, _ := result.Primary.Study.Patients()
		return result.Alone.Plan.Visit != "" ||
			slices.ContainsFunc(prepare.Frames.Filterings(data), func(f prepare.Filtering) bool {
				return slices.ContainsFunc(f.Read, suspect.OccasionColumn) ||
					slices.ContainsFunc(f.Read, suspect.RecordFlag)
			})
	})
}

// rowsAsPatients stands for the baseline of files that have no ids.
func rowsAsPatients(cache *plan.Cache, one plan.Plan, leader *Result) (*cohort.Baseline, error) {
	// The outcome says which files a joined one is for.
	one.Outcome, one.Time = leader.Alone.Plan.Outcome, leader.Alone.Plan.Time
	one.VisitColumns = leader.Alone.Plan.VisitColumns
	kept, _, keptErr := plan.Runner{Cache: cache}.Frame(one)
	one.Where, one.WhereExternal = nil, nil
	all, _, err := plan.Runner{Cache: cache}.Frame(one)
	if err := cmp.Or(keptErr, err); err != nil {
		return nil, err
	}

	source := leader.Primary.Study.Columns().Source
	everyone := cohort.Patients{Data: all, Source: source.Column}
	trial, external := sidesOf(all, source)
	for _, value := range valuesOf(all, source.Column) {
		standing := cohort.InNeither
		if source.Column == "" || slices.Contains(trial, value) {
			standing = cohort.InTrial
		} else if slices.Contains(external, value) {
			standing = cohort.IsExternal
		}
		everyone.Standing = append(everyone.Standing, standing)
	}
	return &cohort.Baseline{Patients: cohort.Patients{Data: kept}, Everyone: everyone}, nil
}

// sidesOf lists the values that a study's coding takes for 1 and for 0, as [valuesOf] spells them.
func sidesOf(data *frame.Frame, c ecx.Coding) (one, zero []string) {
	if column, err := data.Column(c.Column); err == nil {
		one, zero, _ = prepare.Coding(c).Values(column) // the study has checked it
	}
	return one, zero
}

// add takes in the patients of one reading.
func (ro *roster) add(one plan.Plan, b *cohort.Baseline, arm string) {
	re := &reading{plan: one, Patients: b.Everyone, arm: arm, rules: rulesOf(b.Data), keys: &sync.Map{}}
	sources, arms := valuesOf(re.Data, re.Source), valuesOf(re.Data, arm)
	for row, standing := range re.Standing {
		if standing == cohort.InTrial {
			re.trial = vec.Union(re.trial, sources[row])
		}
	}

	fails := re.failedRules(b.Data)
	for row, key := range re.keysOf(re.Data) {
		number, known := ro.numbers[key]
		if !known {
			number, ro.numbers[key] = len(ro.patients), len(ro.patients)
			ro.patients = append(ro.patients,
				patient{standing: re.Standing[row], source: key.source, fails: fails[key]})
		}
		ro.patients[number].arm = cmp.Or(ro.patients[number].arm, arms[row])
		re.numbers = append(re.numbers, number)
	}
	ro.readings = append(ro.readings, re)
}

// valuesOf has each row's value as users see it, or "" if it is missing or the frame has no such column.
func valuesOf(data *frame.Frame, name string) []string {
	values := make([]string, data.Len())
	if column, err := data.Column(name); name != "" && err == nil {
		levels, codes := prepare.LevelsOf(column)
		for row, code := range codes {
			if code >= 0 {
				values[row] = levels[code]
			}
		}
	}
	return values
}

// column has a value for each patient, from whichever reading has one. It is nil if none has the column, or if two
// give one patient different values, as ADaM's files do for BASE.
func (ro *roster) column(name string) *frame.Column {
	var stacked *frame.Frame
	var numbers []int
	for _, re := range ro.readings {
		own, err := re.Data.Select(name)
		if err == nil && stacked != nil {
			own, err = prepare.Frames.Append(stacked, own)
		}
		if err == nil {
			stacked, numbers = own, append(numbers, re.numbers...)
		}
	}
	if stacked == nil {
		return nil
	}

	column, rows := stacked.Columns()[0], slices.Repeat([]int{-1}, len(ro.patients))
	for row, number := range numbers {
		switch first := rows[number]; {
		case column.Missing(row):
		case first < 0:
			rows[number] = row
		case fold.Value(column.Text(first)) != fold.Value(column.Text(row)):
			return nil
		}
	}
	return prepare.Frames.Take(column, rows)
}
