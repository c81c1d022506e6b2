package docx

import (
	"fmt"
	"strings"
)

// A Table stands under a numbered caption. One that is too wide even for a sideways page is set in parts,
// each of which repeats the first column.
type Table struct {
	Caption string
	Header  []string
	Rows    []Row
	Notes   []string

	// Numeric marks the columns that align right, and whose cells are never broken.
	Numeric []bool
}

// A Row has a cell for each of the header's.
type Row struct {
	// Heading, if set, goes above the row and across the table. It starts a group of rows, which are indented.
	Heading string
	Cells   []string
}

func (t Table) write(w *writer) {
	w.tables++
	parts := t.parts(w.page)
	for k, columns := range parts {
		if k == 0 {
			w.caption("Table", w.tables, t.Caption)
		} else {
			w.paragraph("ContinuedCaption", "", run(fmt.Sprintf("Table %d, continued", w.tables)))
		}
		t.writeColumns(w, columns)
	}
	w.notes(t.Notes)
}

func (t Table) writeColumns(w *writer, columns []int) {
	widths := t.widths(columns, w.page)
	fmt.Fprintf(w, `<w:tbl><w:tblPr><w:tblStyle w:val="StudyTable"/><w:tblW w:w="%d" w:type="dxa"/>`+
		`<w:tblLayout w:type="fixed"/><w:tblLook w:val="0620" w:firstRow="1" w:lastRow="0" w:firstColumn="0" `+
		`w:lastColumn="0" w:noHBand="1" w:noVBand="1"/><w:tblCaption w:val="%s"/></w:tblPr><w:tblGrid>`,
		sum(widths), escape(fmt.Sprintf("%.200s", t.Caption)))
	for _, width := range widths {
		fmt.Fprintf(w, `<w:gridCol w:w="%d"/>`, width)
	}
	w.WriteString("</w:tblGrid>")

	w.WriteString(`<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>`)
	for k, j := range columns {
		alignment := ""
		if t.Numeric[j] {
			alignment = `<w:jc w:val="right"/>`
		} else if j > 0 && t.isIndented(j) {
			alignment = fmt.Sprintf(`<w:ind w:left="%d"/>`, indent)
		}
		w.cell(widths[k], `<w:vAlign w:val="bottom"/>`, "TableHeader", alignment, unbroken(t.Header[j]))
	}
	w.WriteString("</w:tr>")

	const startRow = `<w:tr><w:trPr><w:cantSplit/></w:trPr>`
	for i, row := range t.Rows {
		if row.Heading != "" {
			w.WriteString(startRow)
			w.cell(sum(widths), fmt.Sprintf(`<w:gridSpan w:val="%d"/>`, len(columns)), "TableGroup", "", row.Heading)
			w.WriteString("</w:tr>")
		}

		w.WriteString(startRow)
		keep := t.keep(i)
		for k, j := range columns {
			w.cell(widths[k], "", t.styleOf(j), keep, row.Cells[j])
		}
		w.WriteString("</w:tr>")
	}
	w.WriteString("</w:tbl>")
}

// cell takes further properties of itself and of its paragraph.
func (w *writer) cell(width int, ofCell, style, ofParagraph, text string) {
	fmt.Fprintf(w, `<w:tc><w:tcPr><w:tcW w:w="%d" w:type="dxa"/>%s</w:tcPr>`, width, ofCell)
	w.paragraph(style, ofParagraph, run(text))
	w.WriteString("</w:tc>")
}

// isIndented is true of the first column of a group, and of text that would run into the numbers on its left.
func (t Table) isIndented(column int) bool {
	if column == 0 {
		return len(t.Rows) > 0 && t.Rows[0].Heading != ""
	}
	return t.Numeric[column-1] && !t.Numeric[column]
}

func (t Table) styleOf(column int) string {
	switch {
	case t.Numeric[column]:
		return "TableNumber"
	case t.isIndented(column):
		return "TableIndented"
	}
	return "TableText"
}

// keep holds a short table or group on one page, and the last row with the notes.
func (t Table) keep(row int) string {
	const short = 12
	start, end := row, row+1
	for start > 0 && t.Rows[start].Heading == "" {
		start--
	}
	for end < len(t.Rows) && t.Rows[end].Heading == "" {
		end++
	}

	if len(t.Rows) <= short || row == len(t.Rows)-1 || (end-start <= short && row < end-1) {
		return keepWithNext
	}
	return ""
}

// unbroken keeps a heading's "(N = 12)" on one line.
func unbroken(heading string) string { return strings.ReplaceAll(heading, "(N = ", "(N\u00a0=\u00a0") }
