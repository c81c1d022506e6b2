package frame

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Sort orders the rows by the first key, ties by the second, and so on. Rows that tie in every key keep their order.
// A minus before a name, as in "-AGE", sorts downward. Missing values come last either way.
//
// Dates sort by date, durations by length, labelled codes by code, and texts by their characters, ignoring case.
func (f *Frame) Sort(keys ...string) (*Frame, error) {
	if len(keys) == 0 {
		return nil, errors.New(`there is nothing to sort by; name a column, such as "AGE", or "-AGE" to sort downward`)
	}

	names, descending := slices.Clone(keys), make([]bool, len(keys))
	for k, key := range keys {
		if _, err := f.find(key); err != nil {
			names[k], descending[k] = strings.CutPrefix(key, "-")
		}
	}
	columns, err := f.findKeys(names)
	if err != nil {
		return nil, err
	}

	sorted := *f
	for _, c := range columns {
		note, err := checkOrder(c)
		if err != nil {
			return nil, err
		}
		sorted.notes = sorted.notesWith(note...)
	}

	order := sortRows(f.Len(), columns, descending)
	sorted.filterings = f.filteringsAfterSort(order)
	return sorted.holding(store.TakeRows(f.columns, order)), nil
}

// checkOrder refuses a cell among dates that has no place in their order, and gives a note of one among numbers.
func checkOrder(c *store.Column) ([]string, error) {
	if !c.IsDate() && c.Kind != store.Mixed {
		return nil, nil
	}

	for row := range c.Len() {
		if c.Missing(row) || !math.IsNaN(c.Position(row)) {
			continue
		}
		if c.IsDate() {
			_, err := c.Date(row)
			return nil, err
		}
		return []string{fmt.Sprintf("In column %s, texts such as %s (%s) were sorted after the numbers.",
			say.Quote(c.Name), say.Quote(c.Text(row)), c.Where(row))}, nil
	}
	return nil, nil
}

// Distinct keeps the first row of those that agree in the keys, or in every column if none is named.
// It keeps all the columns, so after [Frame.Sort] it picks each patient's first or last record.
// Missing values agree with each other. A note counts the rows that were removed.
func (f *Frame) Distinct(keys ...string) (*Frame, error) {
	columns, err := f.findKeys(keys)
	if err != nil {
		return nil, err
	}

	what := say.List(store.NamesOf(columns))
	if len(keys) == 0 {
		columns, what = f.columns, "every column"
	}

	groups := groupRows(f.Len(), columns)
	note := fmt.Sprintf("Kept %d of %s: the first of those that agree in %s.",
		len(groups.first), say.Count(f.Len(), "row"), what)
	distinct := f.keeping(groups.first, append(groups.spellingNotes(columns), note)...)
	if distinct.Len() == f.Len() {
		distinct.filterings = f.filterings
	}
	return distinct, nil
}
