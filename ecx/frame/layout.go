package frame

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// layoutSample is the number of records from which the header is found.
const layoutSample = 60

// A record is one of the first rows of a table, which may be a title, the header or data.
type record struct {
	line  int
	cells []string
}

// newRecord copies a row's cells.
func newRecord(line int, cells [][]byte) record {
	r := record{line: line, cells: make([]string, len(cells))}
	for j, cell := range cells {
		r.cells[j] = string(cell)
	}
	return r
}

// quoted is the filled cells, for a message.
func (r record) quoted() string {
	filled := slices.DeleteFunc(slices.Clone(r.cells), func(cell string) bool { return cell == "" })
	return say.Quote(strings.Join(filled, ", "))
}

// span is the number of cells up to the last that is filled.
func (r record) span() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

// count is the number of cells that pass a test.
func (r record) count(test func(string) bool) int {
	n := 0
	for _, cell := range r.cells {
		if test(cell) {
			n++
		}
	}
	return n
}

func (r record) startsWithHash() bool { return strings.HasPrefix(r.cells[0], "#") }

func isFilled(cell string) bool { return cell != "" }

func isNumber(cell string) bool { return isNumberCell([]byte(cell)) }

// A layout locates a table's header and its data.
type layout struct {
	// headerLine is the header's last line. firstHeaderLine is 0 unless it has several.
	headerLine, firstHeaderLine int
	// names has "" for a column without one. labels is nil unless a row under the header has them.
	names, labels []string
	titles        []string

	// skipped has the lines under the header that are not patients. rowNotes quotes them, and those in doubt.
	skipped  []int
	rowNotes []string
}

// isData reports whether a line that is not empty is one of the data rows.
func (l *layout) isData(line int) bool {
	return line > l.headerLine && !slices.Contains(l.skipped, line)
}

// skip takes a row out of the data, and says what it holds.
func (l *layout) skip(r record, what string) {
	l.skipped = append(l.skipped, r.line)
	l.rowNotes = append(l.rowNotes, fmt.Sprintf("Skipped line %d, which holds %s and is not a patient: %s.",
		r.line, what, r.quoted()))
}

// doubt leaves a row in the data, and says what it may hold.
func (l *layout) doubt(r record, what string) {
	l.rowNotes = append(l.rowNotes, fmt.Sprintf("Line %d was read as a patient, but may hold %s: %s. If so, delete it.",
		r.line, what, r.quoted()))
}

// notes reports the lines that are not data, or may not be.
func (l *layout) notes() []string {
	var notes []string
	if len(l.titles) > 0 {
		notes = append(notes, fmt.Sprintf("Skipped %s above the header: %s.",
			say.Count(len(l.titles), "line"), say.List(l.titles)))
	}
	if l.firstHeaderLine > 0 {
		notes = append(notes, fmt.Sprintf("Lines %d to %d were read as one header, which names the columns %s.",
			l.firstHeaderLine, l.headerLine, say.List(l.names[:l.namedWidth()])))
	}
	return append(notes, l.rowNotes...)
}

func (l *layout) errNoRows() error {
	return fmt.Errorf("there are no rows under the header on line %d; check that the file is complete", l.headerLine)
}

// namedWidth is the number of columns up to the last that has a name.
func (l *layout) namedWidth() int { return record{cells: l.names}.span() }

// findLayout takes for the header the first record from headerLine on or, if that is 0, the first that is no title.
func findLayout(sample []record, headerLine int) (layout, error) {
	width := 0
	for _, r := range sample {
		if !r.startsWithHash() {
			width = max(width, r.count(isFilled))
		}
	}

	var titles []string
	for i, r := range sample {
		below := sample[i+1:]
		if r.line < headerLine || (headerLine == 0 && isTitle(r, below, width)) {
			titles = append(titles, strings.Join(r.cells[:r.span()], " "))
			continue
		}

		if headerLine == 0 && 2*r.count(isNumber) > r.count(isFilled) {
			return layout{}, fmt.Errorf("line %d holds numbers where the column names should be; "+
				"add a header row, or give its line (ReadOptions.HeaderLine, --header-line)", r.line)
		}

		names := r.cells
		if hasRowNames(r, below) {
			names = append([]string{""}, r.cells...)
		}
		return layout{headerLine: r.line, names: names, titles: titles}, nil
	}
	return layout{}, errors.New("no header row and no data were found; check that the file is complete")
}

// isTitle reports whether a record holds too little to be the header of a table whose fullest row fills width cells.
func isTitle(r record, below []record, width int) bool {
	filled := r.count(isFilled)

	comment := r.startsWithHash() && filled < width
	aboveLongerHeader := len(below) > 0 && len(r.cells) < len(below[0].cells)-1 && below[0].count(isNumber) == 0
	mostlyEmpty := 2*filled < width || (2*filled == width && r.span() < width)
	return comment || aboveLongerHeader || mostlyEmpty
}

// hasRowNames recognises R's write.table, whose header has no cell above the
// row numbers that start each line.
func hasRowNames(header record, rows []record) bool {
	previous, lastFilled := 0, false
	for _, r := range rows {
		number, err := strconv.Atoi(r.cells[0])
		if err != nil || number <= previous || len(r.cells) != len(header.cells)+1 {
			return false
		}

		previous = number
		lastFilled = lastFilled || r.span() == len(r.cells)
	}

	// A first name such as "id" claims those numbers, and then the rows are too long.
	return lastFilled && !suspect.LooksLikeID(header.cells[0])
}
