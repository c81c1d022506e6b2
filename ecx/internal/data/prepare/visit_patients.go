package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds the patients of a long frame, which has a row for each patient and visit, and what describes them.

// LongRows are the rows of a long frame, sorted by patient.
type LongRows struct {
	id *frame.Column

	// Patient numbers each row's patient in order of appearance, and is -1 for a row with no id.
	// First has each patient's first row.
	Patient, First []int
}

// GatherPatients tells patients apart by their id and source. The source may be nil.
// Sites may number their patients alike too, which shows as one id at one visit in two sites.
func GatherPatients(data *frame.Frame, id, source, visit *frame.Column) LongRows {
	_, ids := id.Levels()
	patients := ids
	if source != nil {
		patients = divide(patients, source)
	}

	_, visits := visit.Levels()
	for _, site := range data.Columns() {
		if site == id || site == source || !suspect.SiteColumn(site.Name()) || suspect.UniqueID(id.Name()) {
			continue
		}
		if bySite := divide(patients, site); countCells(bySite, visits) > countCells(patients, visits) {
			patients = bySite
		}
	}

	l := LongRows{id: id, Patient: make([]int, len(patients))}
	for row, patient := range patients {
		if l.Patient[row] = int(patient); int(patient) == len(l.First) {
			l.First = append(l.First, row)
		}
	}
	return l
}

// divide splits groups of rows by a column's value, and numbers the parts in order of appearance. A row of no group
// has -1. A blank is the value of the group's row before, or of its first row with one.
func divide(groups []int32, column *frame.Column) []int32 {
	_, codes := column.Levels()
	latest := slices.Repeat([]int32{-1}, len(groups))
	for row, group := range slices.Backward(groups) {
		if group >= 0 && codes[row] >= 0 {
			latest[group] = codes[row]
		}
	}

	parts, numbers := slices.Clone(groups), map[[2]int32]int32{}
	for row, group := range groups {
		if group < 0 {
			continue
		}
		if codes[row] >= 0 {
			latest[group] = codes[row]
		}

		key := [2]int32{group, latest[group]}
		if _, known := numbers[key]; !known {
			numbers[key] = int32(len(numbers))
		}
		parts[row] = numbers[key]
	}
	return parts
}

// countCells counts the different pairs of a patient and a visit.
func countCells(patients, visits []int32) int {
	var cells []int64
	for row, patient := range patients {
		if patient >= 0 && visits[row] >= 0 {
			cells = append(cells, int64(patient)<<32|int64(visits[row]))
		}
	}
	slices.Sort(cells)
	return len(slices.Compact(cells))
}

// OwnRows gives each patient a row that has their value of a column, or their first if none has.
// It is an error if a patient has two values, unless the patient is one to pass over.
func (l LongRows) OwnRows(column *frame.Column, passOver func(patient int) bool) ([]int, error) {
	rows := slices.Clone(l.First)
	for row, patient := range l.Patient {
		switch {
		case patient < 0 || column.Missing(row):
		case column.Missing(rows[patient]):
			rows[patient] = row
		case !sameValue(column, rows[patient], row) && !passOver(patient):
			return nil, l.errVaries(column, rows[patient], row)
		}
	}
	return rows, nil
}

func (l LongRows) errVaries(column *frame.Column, first, second int) error {
	return fmt.Errorf("column %q varies within a patient: %s has %s at %s and %s at %s; give each patient their "+
		"value at baseline on every row, or correct the ids (Columns.ID, --id)",
		column.Name(), say.Quote(l.id.Text(first)), say.Quote(column.Text(first)), column.Where(first),
		say.Quote(column.Text(second)), column.Where(second))
}

// sameValue compares numbers as they are, since writing them is slow.
func sameValue(column *frame.Column, i, j int) bool {
	if column.Kind() == frame.Numeric {
		x, _ := column.Float(i) // a numeric column gives no error
		y, _ := column.Float(j)
		return x == y
	}
	x, y := column.Text(i), column.Text(j)
	return x == y || fold.Value(x) == fold.Value(y)
}
