package mathml

import (
	"fmt"
	"strings"
)

// A layout is how an environment sets its rows and columns.
type layout struct {
	// class names it in the page's style. columns has l, c or r for each column, and repeats.
	class, columns string
	left, right    string
}

var (
	aligned  = layout{class: "aligned", columns: "rl"}
	gathered = layout{class: "gathered", columns: "c"}

	layouts = map[string]layout{
		"aligned": aligned, "align": aligned, "split": aligned,
		"gathered": gathered, "gather": gathered, "equation": gathered,
		"cases":   {"cases", "l", "{", ""},
		"array":   {"matrix", "", "", ""},
		"matrix":  {"matrix", "c", "", ""},
		"pmatrix": {"matrix", "c", "(", ")"},
		"bmatrix": {"matrix", "c", "[", "]"},
		"Bmatrix": {"matrix", "c", "{", "}"},
		"vmatrix": {"matrix", "c", "|", "|"},
		"Vmatrix": {"matrix", "c", "‖", "‖"},
	}
)

// environment reads from after \begin to its \end.
func (p *parser) environment() string {
	name := p.text()
	l, known := layouts[strings.TrimSuffix(name, "*")]
	if !known {
		return p.fail("the environment %s is not known", name)
	}
	if l.columns == "" {
		if l.columns = p.text(); l.columns == "" || strings.Trim(l.columns, "lcr") != "" {
			return p.fail("an array's columns can be only l, c and r")
		}
	}

	rows := p.cells(l)
	if !p.accept(`\end`) || p.text() != name {
		return p.fail("the environment %s is not closed", name)
	}
	return fenced(l.left, l.table(rows), l.right)
}

// lines reads a whole formula, which may be broken into lines.
func (p *parser) lines() string {
	rows := p.cells(gathered)
	for _, row := range rows {
		if len(row) > 1 {
			return p.fail("& is out of place")
		}
	}
	if len(rows) == 1 {
		return rows[0][0]
	}
	return gathered.table(rows)
}

func (p *parser) cells(l layout) [][]string {
	var rows [][]string
	for {
		row := []string{p.row()}
		for p.accept("&") {
			cell := p.row()
			if l == aligned && len(row)%2 == 1 {
				// With something before it, the = that starts a cell is spaced as between two sides.
				cell = "<mrow><mi></mi>" + strings.TrimPrefix(cell, "<mrow>")
			}
			row = append(row, cell)
		}
		rows = append(rows, row)

		if !p.accept(`\\`) {
			return rows
		}
		p.skipExtraHeight()
		if p.sees(`\end`) || len(p.input) == 0 {
			return rows
		}
	}
}

// skipExtraHeight skips the [2pt] of \\[2pt]. After a space, a bracket belongs to the next line.
func (p *parser) skipExtraHeight() {
	if len(p.input) > 0 && p.input[0] == '[' {
		height := p.take(func(r rune) bool { return r != ']' })
		if !p.accept("]") || strings.Trim(height, "[-.0123456789 ptemxc") != "" {
			p.fail(`a bracket straight after \\ must hold a height; put a space before it`)
		}
	}
}

func (l layout) table(rows [][]string) string {
	sides := map[byte]string{'l': "left", 'c': "center", 'r': "right"}

	var b strings.Builder
	fmt.Fprintf(&b, `<mtable class="%s" displaystyle="%t">`, l.class, l == aligned || l == gathered)
	for _, row := range rows {
		b.WriteString("<mtr>")
		for j, cell := range row {
			fmt.Fprintf(&b, `<mtd columnalign="%s">%s</mtd>`, sides[l.columns[j%len(l.columns)]], cell)
		}
		b.WriteString("</mtr>")
	}
	return b.String() + "</mtable>"
}
