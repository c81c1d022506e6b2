package show

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Table is a titled grid of text and numbers. Whatever text it holds stays
// text in every format.
type Table struct {
	Title  string
	Header []string
	// Notes and Warnings are printed under the table, except in CSV. The notes of a
	// table that has a title and no columns are its content, and HTML shows them at full size.
	Notes, Warnings []string

	rows [][]cell
	// tidy, if set, makes the form for CSV: more columns, under names for programs.
	tidy func() *Table
	// full, if set, makes the form for [Frame], where that for CSV leaves something out.
	full func() *Table
	// prose says that the table has no CSV form, as it is an account in words.
	prose bool
	// late says that CSV has the table after the others, which programs may find by their places.
	late bool
	// link, if set, is a file that HTML links the notes to.
	link string
	// grouped says that the first column names groups of rows, each on its first row only.
	grouped bool
}

type cell struct {
	// text is for people, and exact for CSV.
	text, exact string
	// title, if set, says in plain words what the text is the code of. HTML shows both.
	title  string
	number bool
	// aligned says that the text is made of figures, and lines up as numbers do.
	aligned bool
	// absent says that the value does not apply. CSV has its 0, and a frame has none.
	absent bool
}

// NewTable starts a table with the given column headings.
func NewTable(title string, header ...string) *Table {
	return &Table{Title: title, Header: slices.Clone(header)}
}

// Link is a line that says the text and then the path. In HTML it is a link to that
// file, which Jupyter and a notebook's page look for from the notebook's folder.
func Link(text, path string) *Table {
	return &Table{Notes: []string{strings.TrimSpace(text + " " + path)}, link: path}
}

// Add appends a row. Floats are shown to three significant digits or more, and
// are written in full to CSV. Nil and NaN are left empty; anything else is printed as by fmt.
func (t *Table) Add(values ...any) {
	row := make([]cell, len(values))
	for j, value := range values {
		switch v := value.(type) {
		case nil:
		case cell:
			row[j] = v
		case float64:
			row[j] = numberCell(v, say.Short(v))
		case int, int64, uint64:
			row[j] = cell{text: fmt.Sprint(v), exact: fmt.Sprint(v), number: true}
		default:
			row[j] = cell{text: fmt.Sprint(v), exact: fmt.Sprint(v)}
		}
	}
	t.rows = append(t.rows, row)
}

// addIn appends a row to a group of rows, which the first column names.
func (t *Table) addIn(group string, values ...any) {
	name := labelled(group, group)
	if t.grouped = true; len(t.rows) > 0 && t.rows[len(t.rows)-1][0].exact == group {
		name.text = ""
	}
	t.Add(append([]any{name}, values...)...)
}

// addFindings puts each among the notes or the warnings, by its severity.
func (t *Table) addFindings(findings []ecx.Finding) {
	for _, f := range findings {
		if f.Severity == ecx.Note {
			t.Notes = append(t.Notes, f.String())
		} else {
			t.Warnings = append(t.Warnings, f.String())
		}
	}
}

// Rounded is a value for [Table.Add] that is shown with a fixed number of decimals.
func Rounded(x float64, decimals int) fmt.Stringer { return fixed(x, decimals) }

func (c cell) String() string { return c.text }

func numberCell(x float64, text string) cell {
	if math.IsNaN(x) {
		return cell{}
	}
	return cell{text: text, exact: say.Exact(x), number: true}
}

// given is a value that the user chose, without the round-off that computing it may have left.
func given(x float64) cell { return numberCell(x, toDigits(x, 12)) }

// toDigits writes a number with at most so many significant digits.
func toDigits(x float64, digits int) string { return say.Exact(vec.ToDigits(x, digits)) }

func fixed(x float64, decimals int) cell { return numberCell(x, say.Fixed(x, decimals)) }

// estimatorCell has an estimator's code, or the user's label for it.
func estimatorCell(code string) cell {
	return cell{text: code, exact: code, title: naming.Title(code)}
}

// labelled is a cell that shows people a label, and gives programs the name.
func labelled(name, label string) cell { return cell{text: label, exact: name} }

// figures is a cell such as "0.41 (0.09)".
func figures(format string, args ...any) cell {
	text := fmt.Sprintf(format, args...)
	return cell{text: text, exact: text, aligned: true}
}

func percent(share float64) cell { return fixed(100*share, 1) }

func pValue(p float64) cell { return numberCell(p, say.PInTable(p)) }

// grid returns the header and the rows at one width, and which columns align right.
func (t *Table) grid() (header []string, rows [][]cell, right []bool) {
	width := len(t.Header)
	for _, row := range t.rows {
		width = max(width, len(row))
	}
	header, right = make([]string, width), make([]bool, width)
	copy(header, t.Header)
	hasText := make([]bool, width)
	for _, row := range t.rows {
		padded := make([]cell, width)
		copy(padded, row)
		rows = append(rows, padded)
		for j, c := range row {
			hasText[j] = hasText[j] || (c.text != "" && !c.number && !c.aligned)
			right[j] = !hasText[j]
		}
	}
	return header, rows, right
}

// footer is the notes and then the warnings.
func (t *Table) footer() []string {
	lines := finding.InGo.WordAll(t.Notes)
	for _, warning := range finding.InGo.WordAll(t.Warnings) {
		lines = append(lines, "Warning: "+warning)
	}
	return lines
}

// dropUniform removes those of the named columns in which every row is the same.
func (t *Table) dropUniform(names ...string) {
	for _, name := range names {
		j := slices.Index(t.Header, name)
		if !slices.ContainsFunc(t.rows, func(row []cell) bool { return row[j].text != t.rows[0][j].text }) {
			t.drop(name)
		}
	}
}

func (t *Table) drop(name string) {
	j := slices.Index(t.Header, name)
	t.Header = slices.Delete(t.Header, j, j+1)
	for i, row := range t.rows {
		t.rows[i] = slices.Delete(row, j, j+1)
	}
}

// addColumns puts another table of as many rows to the right.
func (t *Table) addColumns(more *Table) {
	header, rows, _ := more.grid()
	t.Header = append(t.Header, header...)
	for i, row := range rows {
		t.rows[i] = append(t.rows[i], row...)
	}
}
