package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Table is a grid of cells in a text file or a sheet, which can be scanned more than once.
type Table struct {
	// Prefix is such as "trial.csv line".
	Prefix string
	// Scan visits every record from the start, and stops at the first error.
	Scan func(visit Visitor) error
	// EstimateRows, if set, counts the data rows much faster than scan would. A
	// wrong count costs time, and changes no result. It gives 0 for a table that
	// it expects to be refused, as one past the size limits will be.
	EstimateRows func(Layout) int
	Delimiter    byte
	// StartsQuoted says that the first lines all start with a quote.
	StartsQuoted bool
	// Ragged says that rows leave out their empty last cells, as sheets do.
	Ragged bool
	// LastLine is that of the last record, or 0 if it is not known beforehand.
	LastLine int
}

// A Visitor takes one record and the line it starts on. The cells are valid only during the call.
type Visitor func(line int, cells [][]byte) error

// errStopScan is how a visitor ends a scan early.
var errStopScan = errors.New("stop scanning")

// scanFilled visits the records that are not empty, with their cells trimmed.
func (t Table) scanFilled(visit Visitor) error {
	return t.Scan(func(line int, cells [][]byte) error {
		if err := CheckSize(line-1, 1); err != nil {
			return err
		}
		if err := CheckSize(0, len(cells)); err != nil {
			return err
		}

		for j, cell := range cells {
			if MayBePadded(cell) {
				cells[j] = bytes.TrimSpace(cell)
			}
		}
		if !anyFilled(cells) {
			return nil
		}
		return visit(line, cells)
	})
}

// MayBePadded is a quick test that spares most cells their trimming: no space is a visible ASCII character.
func MayBePadded(cell []byte) bool {
	if len(cell) == 0 {
		return false
	}

	first, last := cell[0], cell[len(cell)-1]
	return first <= ' ' || first >= utf8.RuneSelf || last <= ' ' || last >= utf8.RuneSelf
}

func anyFilled(cells [][]byte) bool {
	return slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
}

// Sample returns the first records that are not empty, reaching well past any stated header line.
func (t Table) Sample(headerLine int) ([]Record, error) {
	var sample []Record
	err := t.scanFilled(func(line int, cells [][]byte) error {
		sample = append(sample, newRecord(line, cells))
		if len(sample) >= layoutSample && line >= headerLine+layoutSample {
			return errStopScan
		}
		return nil
	})
	if err != nil && !errors.Is(err, errStopScan) {
		return nil, err
	}

	if t.Ragged {
		padToWidest(sample)
	}
	return sample, nil
}

// padToWidest adds empty cells to the records until all are equally long.
func padToWidest(records []Record) {
	width := 0
	for _, r := range records {
		width = max(width, len(r.Cells))
	}

	for i, r := range records {
		records[i].Cells = slices.Concat(r.Cells, make([]string, width-len(r.Cells)))
	}
}

// ScanRows visits the data rows, each with exactly one cell for every name, and counts the suspects among them.
func (t Table) ScanRows(l Layout, suspects *SuspectCount, visit Visitor) error {
	width, named := len(l.Names), l.NamedWidth()

	return t.scanFilled(func(line int, cells [][]byte) error {
		if !l.IsData(line) {
			return nil
		}
		suspicion, _ := t.suspect(line, cells)
		suspects.add(suspicion)

		tooLong := len(cells) > width && anyFilled(cells[width:])
		tooShort := len(cells) < named && !t.Ragged
		if tooLong || tooShort {
			return fmt.Errorf("line %d has %s where the header on line %d has %d; remove notes from the table, "+
				"quote cells that hold the delimiter, or check that the file is complete",
				line, say.Count(len(cells), "cell"), l.HeaderLine, width)
		}

		for len(cells) < width {
			cells = append(cells, nil)
		}
		return visit(line, cells[:width])
	})
}
