package show

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Frame converts estimates, curves, simulation results or any other item to a frame, for
// more computing. From there, dataframe.LoadRecords(f.Records()) makes a gota frame.
//
// The columns have the names of the item's CSV form. Numbers are at full precision, a value that
// does not apply is missing, and text is as it was. Notes and warnings are not carried over.
//
// An item with several tables gives its first: a result's estimate, the steps of Kaplan-Meier
// curves, or the balance of diagnostics. For another, pass that table from [Tables].
func Frame(item any) (*frame.Frame, error) {
	tables, err := tablesForPrograms(item)
	if err != nil {
		return nil, err
	}
	if f, isFrame := item.(*frame.Frame); isFrame {
		return f, nil
	}
	if source, isDataFrame := item.(frame.DataFrame); isDataFrame {
		return frame.From(source)
	}

	if len(tables) == 0 || tables[0].prose || len(tables[0].Header) == 0 {
		return nil, fmt.Errorf("cannot make a frame of this %T, which has no table of data; show it with Display", item)
	}
	return tables[0].frame()
}

// frame converts the table's fullest form.
func (t *Table) frame() (*frame.Frame, error) {
	source := t
	switch {
	case t.full != nil:
		source = t.full()
	case t.tidy != nil:
		source = t.tidy()
	}

	header, rows, _ := source.grid()
	columns := make([]*frame.Column, len(header))
	for j, name := range header {
		cells := make([]cell, len(rows))
		for i, row := range rows {
			if !row[j].absent {
				cells[i] = row[j]
			}
		}
		columns[j] = frameColumn(name, cells)
	}

	f, err := frame.New(columns...)
	if err != nil {
		return nil, err
	}
	return f.Named(t.Title), nil
}

// frameColumn is numeric unless a cell holds text, or digits that a float64 would not give back.
func frameColumn(name string, cells []cell) *frame.Column {
	numbers, texts := slices.Repeat([]float64{math.NaN()}, len(cells)), make([]string, len(cells))
	isNumeric := true
	for i, c := range cells {
		if c.exact == "" {
			continue
		}

		x, err := strconv.ParseFloat(c.exact, 64)
		numbers[i], texts[i] = x, c.exact
		isNumeric = isNumeric && c.number && err == nil && say.Exact(x) == c.exact
	}

	if isNumeric {
		return frame.Numbers(name, numbers)
	}
	return frame.Texts(name, texts)
}
