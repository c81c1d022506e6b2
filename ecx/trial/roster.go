package trial

import (
	"cmp"
	"errors"
	"fmt"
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

// A reading is one set of files. Most plans have only one.
type reading struct {
	plan plan.Plan

	// Patients are all who are in the files. If they have no ID, each row is a patient, known by its place.
	cohort.Patients

	// arm is the column of the patients' arms.
	arm string

	// trial has the source's values that mark the trial, and numbers each row's place in the roster.
	trial   []string
	numbers []int

	// rules are the reasons for which those that all the analyses share leave a patient out.
	rules []string

	// keys has those of each frame that has been asked for, since analyses often share their frames.
	keys *sync.Map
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
		one = lent.Reading(one)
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
		return slices.ContainsFunc(prepare.Frames.Filterings(data), func(f prepare.Filtering) bool {
			return slices.ContainsFunc(f.Read, suspect.OccasionColumn) ||
				slices.ContainsFunc(f.Read, suspect.RecordFlag)
		})
	})
}

// rowsAsPatients stands for the baseline of files that have no ids.
func rowsAsPatients(cache *plan.Cache, one plan.Plan, leader *Result) (*cohort.Baseline, error) {
	// The outcome says which files a joined one is for.
	one.Outcome, one.Time = leader.Alone.Plan.Outcome, leader.Alone.Plan.Time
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

// readingOf is that of an analysis's files, or nil.
func (ro *roster) readingOf(one plan.Plan) *reading {
	for _, re := range ro.readings {
		if sameFiles(re.plan, one) {
			return re
		}
	}
	return nil
}

// readingFor is that of a result's files, for use on its own frame, whose stacked files may have another source column.
func (ro *roster) readingFor(result *Result) *reading {
	re := *ro.readingOf(result.Alone.Plan)
	if len(re.plan.External) > 0 {
		re.Source = result.Primary.Study.Columns().Source.Column
	}
	return &re
}

// keysOf gives each row's patient, in any frame that was made from the reading's files.
func (re *reading) keysOf(data *frame.Frame) []patientKey {
	asked := [2]any{data, re.Source}
	if keys, isKnown := re.keys.Load(asked); isKnown {
		return keys.([]patientKey)
	}

	// Ids are read as they stand, since finding so many levels is slow.
	sources, ids := valuesOf(data, re.Source), make([]string, data.Len())
	if column, err := data.Column(re.ID); re.ID != "" && err == nil {
		for row := range ids {
			if !column.Missing(row) {
				ids[row] = column.Text(row)
			}
		}
	}

	keys := make([]patientKey, data.Len())
	for row, source := range sources {
		switch {
		case slices.Contains(re.trial, source):
			source = ""
		case len(re.plan.External) == 1:
			source = re.plan.External[0] // as it would be called among several
		}

		if keys[row] = (patientKey{source, fold.Value(ids[row])}); re.ID == "" {
			keys[row].id = data.Columns()[0].Where(row)
		}
	}
	re.keys.Store(asked, keys)
	return keys
}

// failedRules gives the rule that took the last row of each patient whom a frame has lost.
func (re *reading) failedRules(data *frame.Frame) map[patientKey]string {
	fails := map[patientKey]string{}
	for _, f := range prepare.Frames.Filterings(data) {
		keys, isKept := re.keysOf(f.Before), make([]bool, f.Before.Len())
		for _, row := range f.Kept {
			isKept[row] = true
		}
		for row, key := range keys {
			if !isKept[row] {
				fails[key] = f.Rule
			}
		}
		for _, row := range f.Kept {
			delete(fails, keys[row])
		}
	}
	return fails
}

// rulesOf has the reason that goes with each of a frame's filters, in their order.
func rulesOf(data *frame.Frame) (reasons []string) {
	for _, f := range prepare.Frames.Filterings(data) {
		reasons = vec.Union(reasons, failing(f.Rule))
	}
	return reasons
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

// rowsIn gives each patient's row in an analysis's frame, or -1.
func (ro *roster) rowsIn(result *Result) ([]int, error) {
	data, analysed := result.Primary.Study.Patients()
	keys := ro.readingFor(result).keysOf(data)

	rows := slices.Repeat([]int{-1}, len(ro.patients))
	for row, key := range keys {
		if number, known := ro.numbers[key]; known {
			rows[number] = row
		}
	}
	for _, row := range analysed {
		if number, known := ro.numbers[keys[row]]; !known || rows[number] != row {
			return nil, fmt.Errorf("%s, in analysis %s, has no id of its own; name the column of ids with --id",
				data.Columns()[0].Where(row), result.Name)
		}
	}
	return rows, nil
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
