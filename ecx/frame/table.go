package frame

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A table is a grid of cells in a text file or a sheet, which can be scanned more than once.
type table struct {
	// prefix is such as "trial.csv line".
	prefix    string
	scan      func(visit func(line int, cells [][]byte) error) error
	delimiter byte
	// ragged says that rows leave out their empty last cells, as sheets do.
	ragged bool
}

var errStopScan = errors.New("stop scanning")

// scanFilled visits the records that are not empty, with their cells trimmed.
func (t table) scanFilled(visit func(line int, cells [][]byte) error) error {
	return t.scan(func(line int, cells [][]byte) error {
		if err := checkSize(line-1, 1); err != nil {
			return err
		}
		if err := checkSize(0, len(cells)); err != nil {
			return err
		}
		empty := true
		for j, cell := range cells {
			cells[j] = bytes.TrimSpace(cell)
			empty = empty && len(cells[j]) == 0
		}
		if empty {
			return nil
		}
		return visit(line, cells)
	})
}

func (t table) findLayout(headerLine int) (layout, error) {
	var sample []record
	err := t.scanFilled(func(line int, cells [][]byte) error {
		r := record{line: line}
		for _, cell := range cells {
			r.cells = append(r.cells, string(cell))
		}
		if sample = append(sample, r); len(sample) >= layoutSample && line >= headerLine+layoutSample {
			return errStopScan
		}
		return nil
	})
	if err != nil && !errors.Is(err, errStopScan) {
		return layout{}, err
	}
	if t.ragged {
		width := 0
		for _, r := range sample {
			width = max(width, len(r.cells))
		}
		for i, r := range sample {
			sample[i].cells = slices.Concat(r.cells, make([]string, width-len(r.cells)))
		}
	}
	return findLayout(sample, headerLine)
}

// scanRows visits the data rows, each with exactly one cell for every name.
func (t table) scanRows(l layout, visit func(line int, cells [][]byte) error) error {
	width, named := len(l.names), record{cells: l.names}.span()
	return t.scanFilled(func(line int, cells [][]byte) error {
		if line <= l.headerLine {
			return nil
		}
		extra := slices.ContainsFunc(cells[min(width, len(cells)):], func(cell []byte) bool { return len(cell) > 0 })
		if extra || (len(cells) < named && !t.ragged) {
			return fmt.Errorf("line %d has %s where the header on line %d has %d; remove notes from the table, quote cells that hold the delimiter, or check that the file is complete",
				line, words.Count(len(cells), "cell"), l.headerLine, width)
		}
		for len(cells) < width {
			cells = append(cells, nil)
		}
		return visit(line, cells[:width])
	})
}

func (o ReadOptions) readTable(t table) (columns []*Column, notes []string, err error) {
	l, err := t.findLayout(o.HeaderLine)
	if err != nil {
		return nil, nil, err
	}
	surveys := o.newSurveys(l.names)
	origin := &places{prefixes: []string{t.prefix}}
	err = t.scanRows(l, func(line int, cells [][]byte) error {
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
		return nil, nil, fmt.Errorf("there are no rows under the header on line %d; check that the file is complete", l.headerLine)
	}
	evidence := gatherEvidence(surveys, byte(o.Decimal), t.delimiter)
	for _, s := range surveys {
		s.decide(evidence, origin)
	}
	if err := t.fill(l, surveys, len(origin.rows)); err != nil {
		return nil, nil, err
	}
	for j, s := range surveys {
		if s.name == "" && s.numberCells()+s.shapes[notNumber] == 0 {
			continue
		}
		if s.name == "" {
			s.column.name = fmt.Sprintf("column%d", j+1)
		}
		columns = append(columns, s.column)
	}
	if len(l.titles) > 0 {
		notes = append(notes, fmt.Sprintf("Skipped %s above the header: %s.", words.Count(len(l.titles), "line"), words.List(l.titles)))
	}
	return columns, append(notes, typingNotes(surveys)...), nil
}

var errFileChanged = errors.New("the file changed while it was being read; read it again")

func (t table) fill(l layout, surveys []*survey, rows int) error {
	err := t.scanRows(l, func(_ int, cells [][]byte) error {
		if rows--; rows < 0 {
			return errFileChanged
		}
		for j, cell := range cells {
			surveys[j].fill(cell)
		}
		return nil
	})
	if err == nil && rows != 0 {
		return errFileChanged
	}
	return err
}

func (o ReadOptions) isVerbatim(column string) bool {
	return slices.ContainsFunc(o.Verbatim, func(v string) bool { return words.FoldName(v) == words.FoldName(column) })
}

func (o ReadOptions) missingRuleFor(column string) *missingRule {
	if o.isVerbatim(column) {
		return &missingRule{}
	}
	return newMissingRule(o.Missing)
}

func (o ReadOptions) newSurveys(names []string) []*survey {
	surveys := make([]*survey, len(names))
	for j, name := range names {
		surveys[j] = &survey{name: name, verbatim: o.isVerbatim(name), missing: o.missingRuleFor(name)}
	}
	return surveys
}
