package store

import (
	"fmt"
	"slices"
)

// Places records where each row of a column came from. Columns read together
// share one, and nil stands for rows 1, 2, 3 and so on of a frame made in code.
type Places struct {
	// Prefixes are such as "trial.csv line".
	Prefixes []string
	Rows     []Place
}

// A Place is an index into the prefixes, and a line or row number. Number 0 is a row that no file had.
type Place struct{ prefix, Number int32 }

// at is the place of a row, counted from 0.
func (p *Places) at(row int) Place {
	if p == nil {
		return Place{Number: int32(row + 1)}
	}
	return p.Rows[row]
}

// names gives the prefixes.
func (p *Places) names() []string {
	if p == nil {
		return []string{"row"}
	}
	return p.Prefixes
}

// Describe writes the place of a row for a message.
func (p *Places) Describe(row int) string {
	at := p.at(row)
	if at.Number == 0 {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("%s %d", p.names()[at.prefix], at.Number)
}

// take gives the places of some rows; row -1 has none.
func (p *Places) take(rows []int) *Places {
	taken := &Places{Prefixes: p.names(), Rows: make([]Place, len(rows))}
	for i, row := range rows {
		if row >= 0 {
			taken.Rows[i] = p.at(row)
		}
	}
	return taken
}

// StackPlaces gives the places of top's rows and then of bottom's.
func StackPlaces(top, bottom *Column) *Places {
	stacked := &Places{
		Prefixes: slices.Concat(top.Places.names(), bottom.Places.names()),
		Rows:     make([]Place, 0, top.Len()+bottom.Len()),
	}

	for i := range top.Len() {
		stacked.Rows = append(stacked.Rows, top.Places.at(i))
	}
	for i := range bottom.Len() {
		at := bottom.Places.at(i)
		at.prefix += int32(len(top.Places.names()))
		stacked.Rows = append(stacked.Rows, at)
	}
	return stacked
}
