package ingest

import (
	"context"
	"fmt"
	"runtime"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/parallel"
)

// ReadTable makes the columns of a format that stores no types, and notes on how they were read.
func (o Options) ReadTable(t Table) (columns []*store.Column, notes []string, err error) {
	sample, err := t.Sample(o.HeaderLine)
	if err != nil {
		return nil, nil, err
	}
	l, err := t.FindLayout(sample, o.HeaderLine)
	if err != nil {
		return nil, nil, err
	}
	o.FindLabels(&l, sample)

	var surveys []*Survey
	var origin *store.Places
	err = t.ReadPatients(&l, func(suspects *SuspectCount) (err error) {
		// The values of an earlier reading are let go before memory is taken for the next.
		surveys, origin = nil, nil
		surveys, origin, err = o.surveyTable(t, l, suspects)
		return err
	})
	if err != nil {
		return nil, nil, err
	}

	evidence := GatherEvidence(surveys, byte(o.Decimal), t.Delimiter)
	for _, s := range surveys {
		s.Decide(evidence, origin)
	}
	if err := fillRemaining(t, l, surveys, len(origin.Rows)); err != nil {
		return nil, nil, err
	}

	return FinishColumns(surveys, l), append(l.Notes(), TypingNotes(surveys)...), nil
}

// surveyTable is the first reading of the rows, and for most columns the only one.
func (o Options) surveyTable(t Table, l Layout, suspects *SuspectCount) ([]*Survey, *store.Places, error) {
	expectedRows := 0
	if t.EstimateRows != nil {
		expectedRows = t.EstimateRows(l)
	}

	origin := &store.Places{Prefixes: []string{t.Prefix}, Rows: make([]store.Place, 0, expectedRows)}
	surveys := make([]*Survey, len(l.Names))
	for j, name := range l.Names {
		surveys[j] = o.NewSurvey(name, expectedRows)
	}

	// A long file is read by two cores at once. Both split its lines, and each takes half of the columns.
	const manyCells = 1 << 20
	halves := 1
	if expectedRows*len(surveys) > manyCells {
		halves = min(2, runtime.GOMAXPROCS(0))
	}

	counts, rows := []*SuspectCount{suspects, {}}, make([]int, halves)
	err := parallel.Each(context.Background(), halves, nil, func(half int) error {
		first, end, row := half*len(surveys)/halves, (half+1)*len(surveys)/halves, 0
		defer func() { rows[half] = row }()

		return t.ScanRows(l, counts[half], func(line int, cells [][]byte) error {
			for j, s := range surveys[first:end] {
				// Values are kept only in rows that were counted and found to be within
				// the limits. With more rows, they wait until the true number is known.
				if row == expectedRows {
					s.AbandonGuess()
				}
				s.Observe(cells[first+j])
			}

			if row++; half == 0 {
				origin.Rows = append(origin.Rows, store.Place{Number: int32(line)})
			}
			return CheckSize(row, len(cells))
		})
	})
	if err == nil && rows[0] != rows[halves-1] {
		err = ErrFileChanged
	}
	if err != nil {
		return nil, nil, err
	}

	if len(origin.Rows) == 0 {
		return nil, nil, l.ErrNoRows()
	}
	return surveys, origin, nil
}

// fillRemaining reads the rows a second time, if any column needs it, and for those columns alone.
func fillRemaining(t Table, l Layout, surveys []*Survey, rows int) error {
	if !slices.ContainsFunc(surveys, (*Survey).NeedsFill) {
		return nil
	}

	filled := 0
	err := t.ScanRows(l, new(SuspectCount), func(_ int, cells [][]byte) error {
		filled++
		if filled > rows {
			return ErrFileChanged
		}

		for j, s := range surveys {
			if s.NeedsFill() {
				s.Fill(cells[j])
			}
		}
		return nil
	})
	if err == nil && filled != rows {
		return ErrFileChanged
	}
	return err
}

// FinishColumns collects the columns. One without a name is numbered, or left out if it has no values either.
func FinishColumns(surveys []*Survey, l Layout) []*store.Column {
	var columns []*store.Column
	for j, s := range surveys {
		if s.Name == "" && s.allMissing() {
			continue
		}

		c := s.Builder.Finish()
		if s.Name == "" {
			c.Name = fmt.Sprintf("column%d", j+1)
		}
		if l.labels != nil {
			c.Label = l.labels[j]
		}
		columns = append(columns, c)
	}
	return columns
}
