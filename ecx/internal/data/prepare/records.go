package prepare

import (
	"maps"
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file tells, in data with several rows for a patient, which columns describe the patient and which the visit.

// records are a frame's rows, sorted by patient.
type records struct {
	data *frame.Frame

	// id is nil if there is none, and each row is then a patient.
	id *frame.Column

	// several has the rows of each patient who has more than one.
	several [][]int

	// used are the study's columns.
	used []*frame.Column
}

// recordsOf finds the patients of a frame that may lack some of the study's columns.
func recordsOf(data *frame.Frame, columns Columns) records {
	s := newSelection(data, columns)
	s.id, s.source = s.Optional(columns.ID), s.Optional(columns.Source.Column)
	for _, name := range columns.Covariates {
		if column := s.Optional(name); column != nil {
			s.covariates = append(s.covariates, column)
		}
	}
	s.Used = append(slices.Clone(s.covariates), s.source, s.Optional(columns.Arm.Column), s.Optional(columns.Outcome))

	r := records{data: data, used: s.Used}
	for _, id := range s.findIDs(vec.Sequence(data.Len())) {
		if r.several = append(r.several, s.repeatedPatients(id)...); r.id == nil {
			r.id = id.column
		}
	}
	return r
}

// fates lists the rows of each patient who has none among those kept, and of each who has only some.
func (r records) fates(kept []int) (lost, split [][]int) {
	isKept, hasOthers := make([]bool, r.data.Len()), make([]bool, r.data.Len())
	for _, row := range kept {
		isKept[row] = true
	}

	for _, rows := range r.several {
		left := 0
		for _, row := range rows {
			if hasOthers[row] = true; isKept[row] {
				left++
			}
		}

		if left == 0 {
			lost = append(lost, rows)
		} else if left < len(rows) {
			split = append(split, rows)
		}
	}

	for row := range isKept {
		if !isKept[row] && !hasOthers[row] {
			lost = append(lost, []int{row})
		}
	}
	return lost, split
}

// fullestVisitOf is the most rows that one visit has, if the patients have no
// id and yet one of the columns is plainly their visit. Otherwise it is 0.
func (r records) fullestVisitOf(names []string, kept []int) (rows int) {
	for _, name := range names {
		visit, err := r.data.Column(name)
		if r.id != nil || err != nil || !r.mayBeVisit(visit, kept) {
			continue
		}

		all := vec.Sequence(r.data.Len())
		others := slices.DeleteFunc(r.data.Columns(), func(c *frame.Column) bool {
			return c == visit || suspect.OccasionColumn(c.Name())
		})
		if !suspect.NeverOfPatient(name) && traitsOf(others, all).AtEachVisit(asNumbers(visit, all)) < 0 {
			continue
		}

		atVisit := map[string]int{}
		for _, row := range all {
			atVisit[visit.Text(row)]++
		}
		if most := slices.Max(slices.Collect(maps.Values(atVisit))); rows == 0 || most < rows {
			rows = most
		}
	}
	return rows
}

// mayBeVisit is true of a column that is named as a visit is, or that has no part in the study and was filtered to
// one value. The arm and the source are spread as evenly as a visit, over blocks and matched sets.
func (r records) mayBeVisit(column *frame.Column, kept []int) bool {
	if suspect.OccasionColumn(column.Name()) {
		return true
	}
	differs := func(row int) bool { return column.Text(row) != column.Text(kept[0]) }
	return !slices.Contains(r.used, column) && !suspect.StudyColumn(column.Name()) &&
		!slices.ContainsFunc(kept, differs)
}

// judged is enough patients with several rows to tell what kind a column is, from all through the frame.
func (r records) judged() (patients [][]int) {
	const enough = 1000

	for k := 0; k < len(r.several); k += 1 + len(r.several)/enough {
		patients = append(patients, r.several[k])
	}
	return patients
}

// distinctValues lists those that a column has in some rows.
func distinctValues(column *frame.Column, rows []int) (values []string, cells int) {
	for _, row := range rows {
		if !column.Missing(row) {
			values, cells = append(values, fold.Value(column.Text(row))), cells+1
		}
	}
	slices.Sort(values)
	return slices.Compact(values), cells
}

// shareVarying is the share of patients whose values in a column differ, among those who have two or more.
func shareVarying(column *frame.Column, patients [][]int) float64 {
	var varying, compared float64
	for _, rows := range patients {
		values, cells := distinctValues(column, rows)
		if cells > 1 {
			compared++
		}
		if len(values) > 1 {
			varying++
		}
	}
	return varying / math.Max(compared, 1)
}

// A column that describes the patient may still differ between the rows of a few, by a slip or a birthday.
const fewPatients = 0.1

// choosesRecords reports whether a rule on the column picks among a patient's rows, as one on the visit does.
// A measurement that changes over time does not: a rule on it may be meant to leave patients out.
func (r records) choosesRecords(name string) bool {
	column, err := r.data.Column(name)
	switch {
	case err != nil:
		return false
	case suspect.RecordFlag(name), suspect.NeverOfPatient(name) && r.several == nil && r.id != nil:
		return true
	case suspect.OccasionColumn(name):
		return shareVarying(column, r.judged()) > 0
	case column.IsDate() || fold.Skeleton(name) == "year":
		return false
	}

	// Under any other name, a patient has each visit only once, and each parameter only once at a visit.
	occasions := slices.DeleteFunc(r.data.Columns(), func(c *frame.Column) bool {
		return !suspect.OccasionColumn(c.Name())
	})
	patients := r.judged()
	visits := splitBy(patients, occasions)
	return tellsApart(column, patients) || len(visits) >= len(patients) && tellsApart(column, visits)
}

// tellsApart reports whether a column has few values, and nearly every set of rows has each only once.
func tellsApart(column *frame.Column, sets [][]int) bool {
	var all []int
	repeating, mostRows := 0, 0
	for _, rows := range sets {
		if values, _ := distinctValues(column, rows); len(values) < len(rows) {
			repeating++
		}
		all, mostRows = append(all, rows...), max(mostRows, len(rows))
	}
	values, _ := distinctValues(column, all)
	return len(values) <= 2*mostRows && float64(repeating) < fewPatients*float64(len(sets))
}

// ChoosesPatients gives a test of whether a rule on a column keeps or removes each patient's rows together.
// The columns of the id and of the source may be "".
func ChoosesPatients(data *frame.Frame, id, source string) func(column string) bool {
	r := recordsOf(data, Columns{ID: id, Source: Coding{Column: source}})

	return func(name string) bool {
		column, err := data.Column(name)
		return err == nil && !r.choosesRecords(name) && shareVarying(column, r.judged()) < fewPatients
	}
}

// ownValues is a column with one row for each of some patients. It has what describes the patient, as an age does,
// or the patient and the parameter, as a baseline does. What belongs to a visit is missing.
// ofParameter picks those of a patient's rows that measure the analysed parameter.
func (r records) ownValues(column *frame.Column, patients [][]int, ofParameter func([]int) []int) *frame.Column {
	taken := slices.Repeat([]int{-1}, len(patients))

	for _, within := range []func([]int) []int{slices.Clone[[]int], ofParameter} {
		judged := r.judged()
		for k := range judged {
			judged[k] = within(judged[k])
		}
		if shareVarying(column, judged) >= fewPatients {
			continue
		}

		for k, rows := range patients {
			rows = slices.DeleteFunc(within(rows), column.Missing)
			if values, _ := distinctValues(column, rows); len(values) == 1 {
				taken[k] = rows[0]
			}
		}
		break
	}
	return Frames.Take(column, taken)
}
