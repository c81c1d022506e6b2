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
	if n := studies[0].sample.N; len(studies) == 1 {
		return &patientNumbers{of: map[*Study][]int{studies[0]: vec.Sequence(n)}, count: n}, nil
	}

	keys, byID := patientKeys(studies, true), true
	if keys == nil {
		keys, byID = patientKeys(studies, false), false
	}
	if keys == nil {
		return nil, errors.New("a study has one patient on several rows, as a resample does, so it can be joined " +
			"with no other; give each row an id of its own (Columns.ID, --id)")
	}

	// Each patient is numbered where they first appear.
	type appearance struct {
		study       *Study
		row, number int
	}
	first, rows := map[string]appearance{}, 0
	p := &patientNumbers{of: map[*Study][]int{}}
	for k, s := range studies {
		shared := map[*Study][][2]*frame.Column{}
		for i, key := range keys[k] {
			earlier, met := first[key]
			if !met {
				earlier = appearance{s, i, len(first)}
				first[key] = earlier
			} else {
				if _, known := shared[earlier.study]; !known {
					shared[earlier.study] = sharedColumns(earlier.study, s)
				}
				if err := checkSamePatient(earlier.study, earlier.row, s, i, shared[earlier.study]); err != nil {
					return nil, err
				}
			}
			p.of[s], rows = append(p.of[s], earlier.number), rows+1
		}
	}

	if p.count = len(first); p.count == rows && !byID {
		p.warnings = warning("no-shared-patients", "The studies share no row, and are taken as independent. If one "+
			"patient has a row in each, as at several visits, name the patients' ids (Columns.ID, --id).")
	}
	return p, nil
}

// patientKeys is nil unless every study has them.
func patientKeys(studies []*Study, byID bool) [][]string {
	keys := make([][]string, len(studies))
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
