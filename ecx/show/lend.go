package show

import (
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// lender has what package report needs of this one, and users do not.
type lender struct{}

func init() { bridge.Lend[bridge.Tables[*Table, *trial.Results, *trial.Result]](lender{}) }

// Analyses is the table of all a trial's results, cut down to some of them.
func (lender) Analyses(results *trial.Results, some ...*trial.Result) *Table {
	fewer := *results
	fewer.Analyses = some
	return analysesTable(&fewer)
}

// Grid gives every row as many cells as the header.
func (lender) Grid(t *Table) bridge.Grid {
	header, rows, right := t.grid()
	g := bridge.Grid{Header: header, Numeric: right, Grouped: t.grouped}
	for _, row := range rows {
		texts := make([]string, len(row))
		for j, c := range row {
			if texts[j] = c.text; c.title != "" {
				texts[j] = c.title + " (" + c.text + ")"
			}
		}
		g.Rows = append(g.Rows, texts)
	}
	return g
}
