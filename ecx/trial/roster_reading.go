package trial

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file finds the roster's patients in the frames that were made from one set of files.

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
