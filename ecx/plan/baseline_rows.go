package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file makes one row of each patient's rows.

// A blindFile is what is known of one file's patients.
type blindFile struct {
	hasOutcome bool

	// patients has the rows of each.
	id       *frame.Column
	patients [][]int
}

// findPatients sorts each file's rows by patient. Sources may number their patients alike.
func (b *blinded) findPatients(byRow bool) error {
	for _, file := range b.sources.all() {
		id, err := b.findID(file.data)
		if byRow && (err == nil || b.plan.ID == "") {
			id, err = rowNumbers(file.data), nil
		}
		if err != nil {
			return err
		}

		// The trial's arms are one source.
		sources := make([]int32, id.Len())
		if column, err := file.data.Column(b.source); err == nil {
			if b.revealsArm() {
				if file.data, err = b.withoutArms(file.data, column); err != nil {
					return err
				}
			}
			_, sources = columnsNamed(b.source, file.data)[0].Levels()
		}

		f, places := b.files[file], map[[2]int32]int{}
		_, ids := id.Levels()
		for row, code := range ids {
			if code < 0 {
				return fmt.Errorf("%s: the id %s is missing; fill it in or remove the row",
					id.Where(row), say.Quote(id.Name()))
			}

			place, seen := places[[2]int32{sources[row], code}]
			if !seen {
				place, f.patients = len(f.patients), append(f.patients, nil)
				places[[2]int32{sources[row], code}] = place
			} else if b.plan.AllowRepeats {
				return fmt.Errorf("%s: id %s is on several rows, and --allow-repeats would count each; "+
					"give each row an id of its own", id.Where(row), say.Quote(id.Text(row)))
			}
			f.patients[place] = append(f.patients[place], row)
		}
		f.id = id
	}
	return nil
}

func rowNumbers(data *frame.Frame) *frame.Column {
	numbers := make([]float64, data.Len())
	for row := range numbers {
		numbers[row] = float64(row + 1)
	}
	return frame.Numbers("(row)", numbers)
}

// findID finds the column that the plan names, or else the likeliest by its name, as a study does.
func (b *blinded) findID(data *frame.Frame) (*frame.Column, error) {
	if b.plan.ID != "" {
		return data.Column(b.plan.ID)
	}

	likely := slices.DeleteFunc(data.Columns(), func(c *frame.Column) bool {
		if !suspect.PatientColumn(c.Name()) {
			return true
		}
		levels, _ := c.Levels()
		return len(levels) < min(suspect.EnoughIDs(data.Len()), data.Len())
	})
	if len(likely) == 0 {
		return nil, fmt.Errorf("%s has no column that is named as ids are, and patients are selected and locked by "+
			"their ids; name that column with --id, or add one", data.Name())
	}
	return slices.MinFunc(likely, func(a, b *frame.Column) int {
		return cmp.Or(suspect.IDRank(a.Name())-suspect.IDRank(b.Name()), cmp.Compare(a.Name(), b.Name()))
	}), nil
}

// withoutArms gives all the trial's patients the first of the values that mark it.
func (b *blinded) withoutArms(data *frame.Frame, source *frame.Column) (*frame.Frame, error) {
	trial := coding(data, b.plan.Source, "").One
	b.Arms = vec.Union(b.Arms, source.Name())

	return data.DeriveText(source.Name(), func(row frame.Row) string {
		if row.Is(source.Name(), trial...) {
			return trial[0]
		}
		return labelsOf(source).Show(row.Text(source.Name()))
	})
}

// splitsPatients reports whether a rule on a column could keep only some of a patient's rows.
func (b *blinded) splitsPatients(name string) bool {
	return slices.ContainsFunc(b.sources.all(), func(file *dataFile) bool {
		column, err := file.data.Column(name)
		if err != nil {
			return false
		}

		// A blank is a value only in a flag.
		levels, codes := column.Levels()
		if len(levels) > 1 {
			_, err = b.files[file].ownValues(column, nil)
			return err != nil
		}
		return slices.ContainsFunc(b.files[file].patients, func(rows []int) bool {
			return slices.ContainsFunc(rows, func(row int) bool { return codes[row] != codes[rows[0]] })
		})
	})
}

// fed lists the files of patients that would take a column from a joined file.
func (b *blinded) fed(name string) []*dataFile {
	return slices.DeleteFunc(b.sources.patients(), func(file *dataFile) bool {
		return has(name, file.data) || (file != b.sources.trial && b.files[file].hasOutcome)
	})
}

// suppliers lists the files from which a column's values come.
func (b *blinded) suppliers(name string) []*dataFile {
	files := b.sources.patients()
	if len(b.fed(name)) > 0 {
		files = b.sources.all()
	}
	return slices.DeleteFunc(files, func(file *dataFile) bool { return !has(name, file.data) })
}

// checkBaseline refuses a column that has several values for one patient.
func (b *blinded) checkBaseline(name string) error {
	for _, file := range b.suppliers(name) {
		if _, err := b.ownValues(file, name); err != nil {
			return err
		}
	}
	return nil
}

// ownValues is one of a file's columns, with a row for each patient. If their rows differ, as ADaM's BASE does
// between parameters, the rules that choose the parameter say which count.
func (b *blinded) ownValues(file *dataFile, name string) (*frame.Column, error) {
	f, column := b.files[file], columnsNamed(name, file.data)[0]
	if len(f.patients) == column.Len() {
		return column, nil
	}

	own, err := f.ownValues(column, nil)
	if err == nil {
		return own, nil
	}
	counts, rulesErr := b.ofParameter(file)
	if rulesErr != nil {
		return nil, rulesErr
	}
	return f.ownValues(column, counts)
}

// ownValues takes each patient's one value among the rows that count, which are all if counts is nil.
func (f *blindFile) ownValues(column *frame.Column, counts []bool) (*frame.Column, error) {
	_, codes := column.Levels()
	taken := slices.Repeat([]int{-1}, len(f.patients))

	for k, rows := range f.patients {
		for _, row := range rows {
			switch first := taken[k]; {
			case counts != nil && !counts[row]:
			case first < 0 || codes[first] < 0:
				taken[k] = row
			case codes[row] >= 0 && codes[row] != codes[first]:
				return nil, fmt.Errorf("column %s is not of the baseline, since it differs between the rows of %s %s, "+
					"at %s and %s; give the baseline value a column of its own, or if they are two patients, "+
					"give each an id of their own", say.Quote(column.Name()), f.id.Name(), say.Quote(f.id.Text(row)),
					column.Where(first), column.Where(row))
			}
		}
	}
	return prepare.Frames.Take(column, taken), nil
}

// ofParameter marks the rows of a file that meet the rules which choose the parameter.
func (b *blinded) ofParameter(file *dataFile) ([]bool, error) {
	rows, p := &dataFile{data: file.data}, b.plan
	kept := vec.Sequence(file.data.Len())

	for _, text := range b.parameters {
		if name, _ := b.columnOfRule(text); !has(name, file.data) {
			continue
		}

		r := &rule{text: text, dateOrder: p.DateOrder, century: p.Century}
		if err := r.parse([]*frame.Frame{file.data}); err != nil {
			return nil, err
		}
		if err := p.filter(r, sources{}, []*dataFile{rows}); err != nil {
			return nil, err
		}
		filterings := prepare.Frames.Filterings(rows.data)
		kept = vec.Gather(kept, filterings[len(filterings)-1].Kept)
	}

	counts := make([]bool, file.data.Len())
	for _, row := range kept {
		counts[row] = true
	}
	return counts, nil
}
