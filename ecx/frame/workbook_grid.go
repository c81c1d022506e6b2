package frame

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/format/xlsx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A grid is a sheet as a person reads it, where a cell that is merged down a column belongs to each of its rows.
type grid struct {
	sheet    *xlsx.Sheet
	from1904 bool
	// lastFilled has, for each column, the last row that took a merged cell's value.
	lastFilled map[int]int
}

// A mergedCell is a value, and the last row that it covers.
type mergedCell struct {
	value  xlsx.Cell
	bottom int
}

// scan visits the rows that are not empty, trimmed and with merged cells filled down.
// A row with no value of its own stays empty, or a patient drawn two rows high would count twice.
func (g *grid) scan(visit func(xlsx.Row) error) error {
	g.lastFilled = map[int]int{}
	waiting := g.sheet.Merged
	var above []mergedCell
	var cells []xlsx.Cell

	return g.sheet.Scan(func(row xlsx.Row) error {
		cells = cells[:0]
		empty := true
		for _, cell := range row.Cells {
			if mayBePadded(cell.Text) {
				cell.Text = bytes.TrimSpace(cell.Text)
			}
			cells, empty = append(cells, cell), empty && len(cell.Text) == 0
		}
		if empty {
			return nil
		}

		for j, merged := range above {
			if merged.bottom >= row.Number && (j >= len(cells) || len(cells[j].Text) == 0) {
				cells = padded(cells, j+1)
				cells[j], g.lastFilled[j] = merged.value, row.Number
			}
		}

		for ; len(waiting) > 0 && waiting[0].Top <= row.Number; waiting = waiting[1:] {
			if m := waiting[0]; m.Top == row.Number && m.Left < len(cells) && len(cells[m.Left].Text) > 0 {
				above = padded(above, m.Left+1)
				above[m.Left] = mergedCell{value: cells[m.Left], bottom: m.Bottom}
			}
		}

		row.Cells = cells
		return visit(row)
	})
}

// padded adds zero values until there are at least n.
func padded[T any](values []T, n int) []T {
	return append(values, make([]T, max(0, n-len(values)))...)
}

// table is the grid's texts, from which its layout is found as a text file's is.
// A formula with no stored value shows nothing, and so has no say in that.
func (g *grid) table() table {
	scan := func(visit visitor) error {
		var texts [][]byte
		return g.scan(func(row xlsx.Row) error {
			texts = texts[:0]
			for _, cell := range row.Cells {
				if cell.Kind == xlsx.Uncalculated {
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
	return table{scan: scan, ragged: true, lastLine: g.sheet.LastRow}
}

// layOutGrid finds the header and the rows that are not patients, and checks the size and the width of the rest.
func (o ReadOptions) layOutGrid(g *grid) (layout, error) {
	t := g.table()
	sample, err := t.sample(o.HeaderLine)
	if err != nil {
		return layout{}, err
	}
	l, err := findLayout(sample, o.HeaderLine)
	if err != nil {
		return layout{}, err
	}
	l = joinHeaderRows(l, sample, g.sheet.Merged, o.HeaderLine != 0)
	o.findLabels(&l, sample)

	err = t.readPatients(&l, func(suspects *suspectCount) error {
		rows := 0
		return t.scanRows(l, suspects, func(_ int, cells [][]byte) error {
			rows++
			return checkSize(rows, len(cells))
		})
	})
	return l, err
}

// eachRow visits the data rows, each with exactly one cell for every name.
func (g *grid) eachRow(l layout, visit func(xlsx.Row)) {
	// The scan has no error but the visitor's.
	_ = g.scan(func(row xlsx.Row) error {
		row.Cells = padded(row.Cells, len(l.names))[:len(l.names)]
		if l.isData(row.Number) && slices.ContainsFunc(row.Cells, func(c xlsx.Cell) bool { return len(c.Text) > 0 }) {
			visit(row)
		}
		return nil
	})
}

// eachCell gives every cell of the data rows to a step of its column.
func (g *grid) eachCell(l layout, columns []*sheetColumn, step func(*sheetColumn, xlsx.Cell)) {
	g.eachRow(l, func(row xlsx.Row) {
		for j, cell := range row.Cells {
			step(columns[j], cell)
		}
	})
}

// notes reports where the data differ from what the sheet shows.
func (g *grid) notes(l layout, hiddenRows []int) []string {
	var notes, merged, hidden []string
	for j, name := range l.names {
		if name != "" && g.lastFilled[j] > l.headerLine {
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
func joinHeaderRows(l layout, sample []record, merged []xlsx.Range, stated bool) layout {
	bottom := slices.IndexFunc(sample, func(r record) bool { return r.line == l.headerLine })
	for !stated && headerGoesOn(sample[bottom:], merged) {
		bottom++
	}

	// A row of groups above the header may have been taken for a title.
	top := bottom
	for top > 0 && (sample[top-1].line >= l.headerLine || holdsGroups(sample[top-1], sample[top], merged)) {
		top--
		if sample[top].line < l.headerLine {
			l.titles = l.titles[:len(l.titles)-1]
		}
	}
	if top == bottom {
		return l
	}

	// A number can be a name, but not in a row that would otherwise have been taken for data.
	wentOn := sample[bottom].line > l.headerLine
	l.firstHeaderLine, l.headerLine = sample[top].line, sample[bottom].line
	l.names = slices.Clone(sample[bottom].cells)
	for i := bottom - 1; i >= top; i-- {
		uses := map[string]int{}
		for _, name := range l.names {
			uses[name]++
		}

		for j, group := range spreadAcross(sample[i], merged) {
			name := l.names[j]
			if name == "" {
				l.names[j] = sample[i].cells[j]
			} else if group != name && (uses[name] > 1 || (wentOn && isNumber(name))) {
				l.names[j] = strings.TrimSpace(group + " " + name)
			}
		}
	}
	return l
}

// headerGoesOn reports whether the second of the records is more of the header that the first is part of.
func headerGoesOn(records []record, merged []xlsx.Range) bool {
	const withData = 3
	if len(records) < withData {
		return false
	}

	upper, lower, next := records[0], records[1], records[2]
	joinsBoth := func(m xlsx.Range) bool {
		return m.Top <= upper.line && m.Bottom >= lower.line && m.Left < len(upper.cells) &&
			upper.cells[m.Left] != "" && upper.cells[m.Left] == lower.cells[m.Left]
	}
	isNames := lower.count(isNumber) == 0 && next.count(isNumber) > 0
	return slices.ContainsFunc(merged, joinsBoth) || (isNames && holdsGroups(upper, lower, merged))
}

// holdsGroups reports whether a record has a merged cell over several of the next one's.
// One cell over them all is a title.
func holdsGroups(upper, lower record, merged []xlsx.Range) bool {
	return upper.line+1 == lower.line && slices.ContainsFunc(merged, func(m xlsx.Range) bool {
		if m.Top != upper.line || m.Left >= len(upper.cells) || upper.cells[m.Left] == "" {
			return false
		}

		under := record{cells: lower.cells[m.Left:min(m.Right+1, len(lower.cells))]}.count(isFilled)
		return under > 1 && (under < lower.count(isFilled) || upper.count(isFilled) > 1)
	})
}

// spreadAcross gives a record's cells, with each merged one in all of its columns.
func spreadAcross(r record, merged []xlsx.Range) []string {
	cells := slices.Clone(r.cells)
	for _, m := range merged {
		if m.Top > r.line || m.Bottom < r.line {
			continue
		}
		for j := m.Left + 1; j <= min(m.Right, len(cells)-1) && cells[j] == ""; j++ {
			cells[j] = cells[m.Left]
		}
	}
	return cells
}
