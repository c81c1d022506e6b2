package ecx

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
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
		shared := map[*Study][]string{}
		for _, earlier := range studies[:k] {
			shared[earlier] = sharedColumns(earlier, s)
		}

		for i, key := range keys[k] {
			earlier, met := first[key]
			if !met {
				earlier = appearance{s, i, len(first)}
				first[key] = earlier
			} else if err := checkSamePatient(earlier.study, earlier.row, s, i, shared[earlier.study]); err != nil {
				return nil, err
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
	for k, s := range studies {
		if keys[k] = prepare.Patients(s.data, s.columns.toPrepare(), s.frameRows, byID); keys[k] == nil {
			return nil
		}
	}
	return keys
}

// sharedColumns lists those that both studies use for the arm or in a covariate.
func sharedColumns(a, b *Study) []string {
	columnsOf := func(s *Study) []string {
		names, _ := prepare.ColumnsBehind(s.data, append([]string{s.columns.Arm.Column}, s.columns.Covariates...))
		return names // a study's own columns give no error
	}

	ofB := columnsOf(b)
	return slices.DeleteFunc(columnsOf(a), func(name string) bool {
		column, err := b.data.Column(name)
		return err != nil || !slices.Contains(ofB, column.Name())
	})
}

// checkSamePatient refuses two rows that have one key and differ in one of the columns.
// Unrelated frames may well number their rows, or their patients, alike.
func checkSamePatient(a *Study, i int, b *Study, j int, columns []string) error {
	for _, name := range columns {
		// Each study has its own columns.
		ofA, _ := a.data.Column(name)
		ofB, _ := b.data.Column(name)
		if x, y := ofA.Text(a.frameRows[i]), ofB.Text(b.frameRows[j]); x != y && fold.Value(x) != fold.Value(y) {
			return fmt.Errorf("%s of one study and %s of another are taken for one patient, "+
				"but their %q is %s and %s; give each patient an id of their own (Columns.ID, --id)",
				a.where(i), b.where(j), name, say.Quote(x), say.Quote(y))
		}
	}
	return nil
}
