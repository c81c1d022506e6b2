package prepare

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds the patients' ids.

// idColumns lists the column that the user named, and then those that may hold ids, the likeliest first.
// Stacked files may name theirs differently, so a row's id is in the first that it has.
func (s *Selection) idColumns() []*frame.Column {
	columns := s.unusedColumns(suspect.PatientColumn)
	slices.SortStableFunc(columns, func(a, b *frame.Column) int {
		return suspect.IDRank(a.Name()) - suspect.IDRank(b.Name())
	})

	if s.id == nil {
		return columns
	}
	return vec.Union([]*frame.Column{s.id}, columns...)
}

// An idColumn is a column of ids, with the rows that take their id from it and a key for each id.
type idColumn struct {
	column *frame.Column
	rows   []int
	keys   []uint64
}

// findIDs gives each of some rows its id, if it has one.
func (s *Selection) findIDs(rows []int) []idColumn {
	var found []idColumn
	for _, column := range s.idColumns() {
		if withID, keys := s.idsOf(column, rows); withID != nil {
			found = append(found, idColumn{column, withID, keys})
			rows = slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !column.Missing(row) })
		}
	}

	if found == nil {
		return s.findIDByVisits(rows)
	}
	return found
}

// findIDByVisits finds ids under any name, in data with several visits. Such a column has
// many values, and each is at several visits, once at each, on rows with the same covariates.
func (s *Selection) findIDByVisits(rows []int) []idColumn {
	const nearlyAll = 0.9

	visits := s.varyingVisits(rows)
	if visits == nil || len(s.covariates) == 0 {
		return nil
	}

	for _, column := range s.unusedColumns(func(name string) bool { return !suspect.VisitColumn(name) }) {
		withID, keys := s.idsOf(column, rows)
		sets := twinRows(withID, keys)
		if 2*len(slices.Concat(sets...)) <= len(rows) {
			continue
		}

		enough := nearlyAll * float64(len(sets))
		if float64(s.countAlike(sets)) >= enough && float64(len(sets)-len(splitBy(sets, visits))) >= enough {
			return []idColumn{{column, withID, keys}}
		}
	}
	return nil
}

// refuseSummaries refuses a row whose id is such as "Total", which the reader was not sure enough to skip.
func refuseSummaries(ids []idColumn) error {
	for _, found := range ids {
		id := found.column
		for _, row := range found.rows {
			if id.Kind() != frame.Numeric && suspect.NamesSummary(id.Text(row)) {
				return fmt.Errorf("%s: the id %s is that of a summary and not of a patient; "+
					"remove the row (Frame.Filter, --where %s)",
					id.Where(row), say.Quote(id.Text(row)), say.ForShell(id.Name()+"!="+id.Text(row)))
			}
		}
	}
	return nil
}

// unusedColumns lists the frame's columns that play no part in the study and whose names pass a test.
func (s *Selection) unusedColumns(named func(string) bool) []*frame.Column {
	return slices.DeleteFunc(s.data.Columns(), func(c *frame.Column) bool {
		return slices.Contains(s.Used, c) || !named(c.Name())
	})
}

// idSeed serves only to find equal ids, so no result depends on it.
var idSeed = maphash.MakeSeed()

// idsOf gives the rows that have an id in a column, and a key for each id. It gives
// none if the column was only guessed at and has too few values, as a WHO score has.
func (s *Selection) idsOf(column *frame.Column, rows []int) (withID []int, keys []uint64) {
	distinct := map[uint64]bool{}
	enough := suspect.EnoughIDs(len(rows))
	for _, row := range rows {
		if column.Missing(row) {
			continue
		}
		key := maphash.String(idSeed, fold.Value(column.Text(row)))
		withID, keys = append(withID, row), append(keys, key)
		if len(distinct) < enough {
			distinct[key] = true
		}
	}

	if column != s.id && len(distinct) < enough {
		return nil, nil
	}
	return withID, keys
}

// A Patient is what tells a row's patient from the others of a study, whose sources may number theirs alike.
type Patient struct{ Key, Source string }

// Patients gives each of a study's rows a key that is the same in any other study of that patient: the id
// if byID, and otherwise the row's place in its file. It is nil if two rows of one source share a key.
func Patients(data *frame.Frame, columns Columns, rows []int, byID bool) []Patient {
	s := newSelection(data, columns)
	if s.findColumns() != nil {
		return nil
	}

	idOf := make([]string, data.Len())
	if byID {
		for _, found := range s.findIDs(rows) {
			for _, row := range found.rows {
				idOf[row] = fold.Value(found.column.Text(row))
			}
		}
	}

	patients, seen := make([]Patient, len(rows)), make(map[Patient]bool, len(rows))
	for k, row := range rows {
		p := Patient{Key: idOf[row], Source: fold.Value(s.source.Text(row))}
		if !byID {
			p = Patient{Key: s.arm.Where(row)}
		}
		if p.Key == "" || seen[p] {
			return nil
		}
		patients[k], seen[p] = p, true
	}
	return patients
}
