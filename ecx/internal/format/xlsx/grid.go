package xlsx

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A grid is a sheet as a person reads it, where a cell that is merged down a column belongs to each of its rows.
type grid struct {
	sheet    *Sheet
	from1904 bool
	// lastFilled has, for each column, the last row that took a merged cell's value.
	lastFilled map[int]int
}

// A mergedCell is a value, and the last row that it covers.
type mergedCell struct {
	value  Cell
	bottom int
}

// scan visits the rows that are not empty, trimmed and with merged cells filled down.
// A row with no value of its own stays empty, or a patient drawn two rows high would count twice.
func (g *grid) scan(visit func(Row) error) error {
	g.lastFilled = map[int]int{}
	waiting := g.sheet.Merged
	var above []mergedCell
	var cells []Cell

	return g.sheet.Scan(func(row Row) error {
		cells = cells[:0]
		empty := true
		for _, cell := range row.Cells {
			if ingest.MayBePadded(cell.Text) {
				cell.Text = bytes.TrimSpace(cell.Text)
			}
			cells, empty = append(cells, cell), empty && len(cell.Text) == 0
		}
		if empty {
			return nil
		}

		for j, merged := range above {
			if merged.bottom >= row.Number && (j >= len(cells) || len(cells[j].Text) == 0) {
				cells = ingest.Padded(cells, j+1)
				cells[j], g.lastFilled[j] = merged.value, row.Number
			}
		}

		for ; len(waiting) > 0 && waiting[0].Top <= row.Number; waiting = waiting[1:] {
			if m := waiting[0]; m.Top == row.Number && m.Left < len(cells) && len(cells[m.Left].Text) > 0 {
				above = ingest.Padded(above, m.Left+1)
				above[m.Left] = mergedCell{value: cells[m.Left], bottom: m.Bottom}
			}
		}

		row.Cells = cells
		return visit(row)
	})
}

// table is the grid's texts, from which its layout is found as a text file's is.
// A formula with no stored value shows nothing, and so has no say in that.
func (g *grid) table() ingest.Table {
	scan := func(visit ingest.Visitor) error {
		var texts [][]byte
		return g.scan(func(row Row) error {
			texts = texts[:0]
			for _, cell := range row.Cells {
				if cell.Kind == Uncalculated {
					cell.Text = nil
				}
				texts = append(texts, cell.Text)
			}
			for len(texts) > 0 && texts[len(texts)-1] == nil {
				texts = texts[:len(texts)-1]
			}
			return visit(row.Number, texts)
		})
	}
	return ingest.Table{Scan: scan, Ragged: true, LastLine: g.sheet.LastRow}
}

// layOutGrid finds the header and the rows that are not patients, and checks the size and the width of the rest.
func layOutGrid(o ingest.Options, g *grid) (ingest.Layout, error) {
	t := g.table()
	sample, err := t.Sample(o.HeaderLine)
	if err != nil {
		return ingest.Layout{}, err
	}
	l, err := t.FindLayout(sample, o.HeaderLine)
	if err != nil {
		return ingest.Layout{}, err
	}
	l = joinHeaderRows(l, sample, g.sheet.Merged, o.HeaderLine != 0)
	o.FindLabels(&l, sample)
	if err := t.SkipTotals(&l, g.sheet.TotalsRows); err != nil {
		return l, err
	}

	err = t.ReadPatients(&l, func(suspects *ingest.SuspectCount) error {
		rows := 0
		return t.ScanRows(l, suspects, func(_ int, cells [][]byte) error {
			rows++
			return ingest.CheckSize(rows, len(cells))
		})
	})
	return l, err
}

// eachRow visits the data rows, each with exactly one cell for every name.
func (g *grid) eachRow(l ingest.Layout, visit func(Row)) {
	// The scan has no error but the visitor's.
	_ = g.scan(func(row Row) error {
		row.Cells = ingest.Padded(row.Cells, len(l.Names))[:len(l.Names)]
		if l.IsData(row.Number) && slices.ContainsFunc(row.Cells, func(c Cell) bool { return len(c.Text) > 0 }) {
			visit(row)
		}
		return nil
	})
}

// eachCell gives every cell of the data rows to a step of its column.
func (g *grid) eachCell(l ingest.Layout, columns []*sheetColumn, step func(*sheetColumn, Cell)) {
	g.eachRow(l, func(row Row) {
		for j, cell := range row.Cells {
			step(columns[j], cell)
		}
	})
}

// notes reports where the data differ from what the sheet shows.
func (g *grid) notes(l ingest.Layout, hiddenRows []int) []string {
	var notes, merged, hidden []string
	for j, name := range l.Names {
		if name != "" && g.lastFilled[j] > l.HeaderLine {
			merged = append(merged, name)
		}
		if name != "" && g.sheet.IsHidden(j) {
			hidden = append(hidden, name)
		}
	}

	if merged != nil {
		notes = append(notes, "Merged cells gave their value to each of their rows in "+say.List(merged)+".")
	}
	if hiddenRows != nil {
		notes = append(notes, fmt.Sprintf("Read %s that the sheet hides or filters out, starting with row %d. "+
			"To leave them out, delete them or filter again (Frame.Filter, --where).",
			say.Count(len(hiddenRows), "row"), hiddenRows[0]))
	}
	if hidden != nil {
		notes = append(notes, fmt.Sprintf("Read %s that the sheet hides: %s.",
			say.Count(len(hidden), "column"), say.List(hidden)))
	}
	return notes
}

// joinHeaderRows reads a header of several rows, in which merged cells group the columns. A column
// takes its lowest name, after those of its groups if that is a number or is not its alone.
func joinHeaderRows(l ingest.Layout, sample []ingest.Record, merged []Range, stated bool) ingest.Layout {
	bottom := slices.IndexFunc(sample, func(r ingest.Record) bool { return r.Line == l.HeaderLine })
	for !stated && headerGoesOn(sample[bottom:], merged) {
		bottom++
	}

	// A row of groups above the header may have been taken for a title.
	top := bottom
	for top > 0 && (sample[top-1].Line >= l.HeaderLine || holdsGroups(sample[top-1], sample[top], merged)) {
		top--
		if sample[top].Line < l.HeaderLine {
			l.Titles = l.Titles[:len(l.Titles)-1]
		}
	}
	if top == bottom {
		return l
	}

	// A number can be a name, but not in a row that would otherwise have been taken for data.
	wentOn := sample[bottom].Line > l.HeaderLine
	l.FirstHeaderLine, l.HeaderLine = sample[top].Line, sample[bottom].Line
	l.Names = slices.Clone(sample[bottom].Cells)
	for i := bottom - 1; i >= top; i-- {
		uses := map[string]int{}
		for _, name := range l.Names {
			uses[name]++
		}

		for j, group := range spreadAcross(sample[i], merged) {
			name := l.Names[j]
			if name == "" {
				l.Names[j] = sample[i].Cells[j]
			} else if group != name && (uses[name] > 1 || (wentOn && ingest.IsNumber(name))) {
				l.Names[j] = strings.TrimSpace(group + " " + name)
			}
		}
	}
	return l
}

// headerGoesOn reports whether the second of the records is more of the header that the first is part of.
func headerGoesOn(records []ingest.Record, merged []Range) bool {
	const withData = 3
	if len(records) < withData {
		return false
	}

	upper, lower, next := records[0], records[1], records[2]
	joinsBoth := func(m Range) bool {
		return m.Top <= upper.Line && m.Bottom >= lower.Line && m.Left < len(upper.Cells) &&
			upper.Cells[m.Left] != "" && upper.Cells[m.Left] == lower.Cells[m.Left]
	}
	isNames := lower.Count(ingest.IsNumber) == 0 && next.Count(ingest.IsNumber) > 0
	return slices.ContainsFunc(merged, joinsBoth) || (isNames && holdsGroups(upper, lower, merged))
}

// holdsGroups reports whether a record has a merged cell over several of the next one's.
// One cell over them all is a title.
func holdsGroups(upper, lower ingest.Record, merged []Range) bool {
	return upper.Line+1 == lower.Line && slices.ContainsFunc(merged, func(m Range) bool {
		if m.Top != upper.Line || m.Left >= len(upper.Cells) || upper.Cells[m.Left] == "" {
			return false
		}

		under := ingest.Record{Cells: lower.Cells[m.Left:min(m.Right+1, len(lower.Cells))]}.Count(ingest.IsFilled)
		return under > 1 && (under < lower.Count(ingest.IsFilled) || upper.Count(ingest.IsFilled) > 1)
	})
}

// spreadAcross gives a record's cells, with each merged one in all of its columns.
func spreadAcross(r ingest.Record, merged []Range) []string {
	cells := slices.Clone(r.Cells)
	for _, m := range merged {
		if m.Top > r.Line || m.Bottom < r.Line {
			continue
		}
		for j := m.Left + 1; j <= min(m.Right, len(cells)-1) && cells[j] == ""; j++ {
			cells[j] = cells[m.Left]
		}
	}
	return cells
}
