package ecx

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// patientNumbers say which rows of several studies are one patient.
type patientNumbers struct {
	// of has the number, from 0 up to count, of each row of a study's sample.
	of       map[*Study][]int
	count    int
	warnings []Finding
}

func numberPatients(results []*Result) (*patientNumbers, error) {
	var studies []*Study
	for _, r := range results {
		studies = vec.Union(studies, r.Study)
	}

	// The studies of one study's visits share its very rows.
	if !slices.ContainsFunc(studies, func(s *Study) bool { return &s.frameRows[0] != &studies[0].frameRows[0] }) {
		p := &patientNumbers{of: map[*Study][]int{}, count: studies[0].sample.N}
		for _, s := range studies {
			p.of[s] = vec.Sequence(p.count)
		}
		return p, nil
	}

	keys, byID := patientKeys(studies, true), true
	if keys == nil {
		keys, byID = patientKeys(studies, false), false
	}
	if keys == nil {
		return nil, errors.New("a study has one patient on several rows, as a resample does, so it can be joined " +
			"with no other; give each row an id of its own (Columns.ID, --id)")
	}

	// Each patient is numbered where they first appear. Studies that share a patient of the trial are linked.
	first, links := map[string][]appearance{}, vec.Sequence(len(studies))
	p := &patientNumbers{of: map[*Study][]int{}}
	for k, s := range studies {
		shared, taken := map[*Study][][2]*frame.Column{}, map[int]bool{}
		for i, key := range keys[k] {
			here := appearance{study: s, index: k, row: i, source: key.Source, number: p.count}
			earlier, met := here.among(first[key.Key], taken)
			if !met {
				earlier, first[key.Key] = here, append(first[key.Key], here)
				p.count++
			} else {
				if _, known := shared[earlier.study]; !known {
					shared[earlier.study] = sharedColumns(earlier.study, s)
				}
				if err := checkSamePatient(earlier.study, earlier.row, s, i, shared[earlier.study]); err != nil {
					return nil, err
				}
				if s.sample.InTrial(i) || earlier.study.sample.InTrial(earlier.row) {
					link(links, earlier.index, k)
				}
			}
			p.of[s], taken[earlier.number] = append(p.of[s], earlier.number), true
		}
	}

	if slices.Max(links) > 0 && (!byID || !haveOneID(studies)) {
		p.warnings = warning("no-shared-patients", "Some of the studies share no row of a trial, so their trials are "+
			"taken as independent. If one patient has a row in each, as at several visits, name one column of "+
			"the patients' ids for them all (Columns.ID, --id).")
	}
	return p, nil
}

// An appearance is a patient's row in the study with an index.
type appearance struct {
	study              *Study
	index, row, number int
	source             string
}

// among finds the patient among those who have the same key, and whose number no other row of the study has taken.
// Sources may number their patients alike, so it is the one on the same row of a file, or else of the same source.
func (a appearance) among(others []appearance, taken map[int]bool) (_ appearance, found bool) {
	onOneRow := func(b appearance) bool { return a.study.where(a.row) == b.study.where(b.row) }
	ofOneSource := func(b appearance) bool {
		// The values of two columns cannot be compared, and a trial alone may have no column.
		if fold.Name(a.study.columns.Source.Column) != fold.Name(b.study.columns.Source.Column) {
			return a.study.sample.InTrial(a.row) == b.study.sample.InTrial(b.row)
		}
		return a.source == b.source
	}

	// Writing a row's place is slow, and seldom needed.
	if len(others) == 1 && !taken[others[0].number] && ofOneSource(others[0]) {
		return others[0], true
	}
	for _, isSame := range []func(appearance) bool{onOneRow, ofOneSource} {
		if k := slices.IndexFunc(others, func(b appearance) bool { return !taken[b.number] && isSame(b) }); k >= 0 {
			return others[k], true
		}
	}
	return appearance{}, false
}

// link gives two studies, and all that are linked to either, the lesser of their marks.
func link(marks []int, j, k int) {
	low, high := min(marks[j], marks[k]), max(marks[j], marks[k])
	for i := range marks {
		if marks[i] == high {
			marks[i] = low
		}
	}
}

// haveOneID is false if the studies name different columns of ids.
func haveOneID(studies []*Study) bool {
	var names []string
	for _, s := range studies {
		if s.columns.ID != "" {
			names = vec.Union(names, fold.Name(s.columns.ID))
		}
	}
	return len(names) < 2
}

// patientKeys is nil unless every study has them.
func patientKeys(studies []*Study, byID bool) [][]prepare.Patient {
	keys := make([][]prepare.Patient, len(studies))
	err := parallel.Each(context.Background(), len(studies), nil, func(k int) error {
		s := studies[k]
		if keys[k] = prepare.Patients(s.data, s.columns.toPrepare(), s.frameRows, byID); keys[k] == nil {
			return errors.New("no keys")
		}
		return nil
	})
	if err != nil {
		return nil
	}
	return keys
}

// sharedColumns pairs those that both studies use for the arm or in a covariate. Studies of
// two parameters share only the arm, since each may have its own baseline under one name.
func sharedColumns(a, b *Study) (pairs [][2]*frame.Column) {
	columnsOf := func(s *Study) []string {
		used := []string{s.columns.Arm.Column}
		if !ofTwoParameters(a, b) {
			used = append(used, s.columns.Covariates...)
		}
		names, _ := prepare.ColumnsBehind(s.data, used) // a study's own columns give no error
		return names
	}

	usedByB := columnsOf(b)
	for _, name := range columnsOf(a) {
		ofA, _ := a.data.Column(name)
		if ofB, err := b.data.Column(name); err == nil && slices.Contains(usedByB, ofB.Name()) {
			pairs = append(pairs, [2]*frame.Column{ofA, ofB})
		}
	}
	return pairs
}

// ofTwoParameters reports whether the studies differ in a column such as PARAMCD.
func ofTwoParameters(a, b *Study) bool {
	valuesOf := func(s *Study, name string) (values []string) {
		if column, err := s.data.Column(name); err == nil {
			values, _ = column.Levels()
		}
		return values
	}
	return a.data != b.data && slices.ContainsFunc(a.data.Names(), func(name string) bool {
		if !suspect.ParameterColumn(name) {
			return false
		}
		ofA, ofB := valuesOf(a, name), valuesOf(b, name)
		return len(ofA) == 1 && len(ofB) == 1 && ofA[0] != ofB[0]
	})
}

// checkSamePatient refuses two rows that have one key and differ in one of the pairs of columns.
// Unrelated frames may well number their rows, or their patients, alike.
func checkSamePatient(a *Study, i int, b *Study, j int, pairs [][2]*frame.Column) error {
	rowA, rowB := a.frameRows[i], b.frameRows[j]
	for _, pair := range pairs {
		ofA, ofB := pair[0], pair[1]
		if haveOneValue(ofA, rowA, ofB, rowB) {
			continue
		}

		// One row of a file may be joined to two others, each with its own column of that name.
		if a.where(i) != b.where(j) || ofA.Where(rowA) == ofB.Where(rowB) {
			return fmt.Errorf("%s of one study and %s of another are taken for one patient, "+
				"but their %q is %s and %s; give each patient an id of their own (Columns.ID, --id)",
				a.where(i), b.where(j), ofA.Name(), say.Quote(ofA.Text(rowA)), say.Quote(ofB.Text(rowB)))
		}
	}
	return nil
}

// haveOneValue compares numbers as they are, since writing them is slow.
func haveOneValue(a *frame.Column, i int, b *frame.Column, j int) bool {
	if a.Kind() == frame.Numeric && b.Kind() == frame.Numeric {
		x, _ := a.Float(i) // a numeric column gives no error
		if y, _ := b.Float(j); x == y {
			return true
		}
	}
	x, y := a.Text(i), b.Text(j)
	return x == y || fold.Value(x) == fold.Value(y)
}
