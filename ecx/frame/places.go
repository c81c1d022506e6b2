package frame

import (
	"fmt"
	"slices"
)

// places records where each row of a column came from. Columns read together
// share one, and nil stands for rows 1, 2, 3 and so on of a frame made in code.
type places struct {
	// prefixes are such as "trial.csv line".
	prefixes []string
	rows     []place
}

// A place is an index into the prefixes, and a line or row number. Number 0 is a row that no file had.
type place struct{ prefix, number int32 }

// at is the place of a row, counted from 0.
func (p *places) at(row int) place {
	if p == nil {
		return place{number: int32(row + 1)}
	}
	return p.rows[row]
}

// names gives the prefixes.
func (p *places) names() []string {
	if p == nil {
		return []string{"row"}
	}
	return p.prefixes
}

// describe writes the place of a row for a message.
func (p *places) describe(row int) string {
	at := p.at(row)
	if at.number == 0 {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("%s %d", p.names()[at.prefix], at.number)
}

// take gives the places of some rows; row -1 has none.
func (p *places) take(rows []int) *places {
	taken := &places{prefixes: p.names(), rows: make([]place, len(rows))}
	for i, row := range rows {
		if row >= 0 {
			taken.rows[i] = p.at(row)
		}
	}
	return taken
}

// stackPlaces gives the places of top's rows and then of bottom's.
func stackPlaces(top, bottom *Column) *places {
	stacked := &places{
		prefixes: slices.Concat(top.places.names(), bottom.places.names()),
		rows:     make([]place, 0, top.Len()+bottom.Len()),
	}

	for i := range top.Len() {
		stacked.rows = append(stacked.rows, top.places.at(i))
	}
	for i := range bottom.Len() {
		at := bottom.places.at(i)
		at.prefix += int32(len(top.places.names()))
		stacked.rows = append(stacked.rows, at)
	}
	return stacked
}
