package frame

import (
	"fmt"
	"slices"
)

// readTable makes the columns of a format that stores no types, and notes on how they were read.
func (o ReadOptions) readTable(t table) (columns []*Column, notes []string, err error) {
	sample, err := t.sample(o.HeaderLine)
	if err != nil {
		return nil, nil, err
	}
	l, err := findLayout(sample, o.HeaderLine)
	if err != nil {
		return nil, nil, err
	}
	o.findLabels(&l, sample)

	var surveys []*survey
	var origin *places
	err = t.readPatients(&l, func(suspects *suspectCount) (err error) {
		// The values of an earlier reading are let go before memory is taken for the next.
		surveys, origin = nil, nil
		surveys, origin, err = o.surveyTable(t, l, suspects)
		return err
	})
	if err != nil {
		return nil, nil, err
	}

	evidence := gatherEvidence(surveys, byte(o.Decimal), t.delimiter)
	for _, s := range surveys {
		s.decide(evidence, origin)
	}
	if err := fillRemaining(t, l, surveys, len(origin.rows)); err != nil {
		return nil, nil, err
	}

	return finishColumns(surveys, l), append(l.notes(), typingNotes(surveys)...), nil
}

// surveyTable is the first reading of the rows, and for most columns the only one.
func (o ReadOptions) surveyTable(t table, l layout, suspects *suspectCount) ([]*survey, *places, error) {
	expectedRows := 0
	if t.estimateRows != nil {
		expectedRows = t.estimateRows(l)
	}

	origin := &places{prefixes: []string{t.prefix}, rows: make([]place, 0, expectedRows)}
	surveys := make([]*survey, len(l.names))
	for j, name := range l.names {
		surveys[j] = o.newSurvey(name, expectedRows)
	}

	err := t.scanRows(l, suspects, func(line int, cells [][]byte) error {
		// Values are kept only in rows that were counted and found to be within
		// the limits. With more rows, they wait until the true number is known.
		if len(origin.rows) == expectedRows {
			for _, s := range surveys {
				s.abandonGuess()
			}
		}

		origin.rows = append(origin.rows, place{number: int32(line)})
		for j, cell := range cells {
			surveys[j].observe(cell)
		}
		return checkSize(len(origin.rows), len(cells))
	})
	if err != nil {
		return nil, nil, err
	}

	if len(origin.rows) == 0 {
		return nil, nil, l.errNoRows()
	}
	return surveys, origin, nil
}

// fillRemaining reads the rows a second time, if any column needs it, and for those columns alone.
func fillRemaining(t table, l layout, surveys []*survey, rows int) error {
	if !slices.ContainsFunc(surveys, (*survey).needsFill) {
		return nil
	}

	filled := 0
	err := t.scanRows(l, new(suspectCount), func(_ int, cells [][]byte) error {
		filled++
		if filled > rows {
			return errFileChanged
		}

		for j, s := range surveys {
			if s.needsFill() {
				s.fill(cells[j])
			}
		}
		return nil
	})
	if err == nil && filled != rows {
		return errFileChanged
	}
	return err
}

// finishColumns collects the columns. One without a name is numbered, or left out if it has no values either.
func finishColumns(surveys []*survey, l layout) []*Column {
	var columns []*Column
	for j, s := range surveys {
		if s.name == "" && s.allMissing() {
			continue
		}

		c := s.builder.finish()
		if s.name == "" {
			c.name = fmt.Sprintf("column%d", j+1)
		}
		if l.labels != nil {
			c.label = l.labels[j]
		}
		columns = append(columns, c)
	}
	return columns
}
