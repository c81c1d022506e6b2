package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// layoutSample is the number of records from which the header is found.
const layoutSample = 60

// A Record is one of the first rows of a table, which may be a title, the header or data.
type Record struct {
	Line  int
	Cells []string
}

// newRecord copies a row's cells.
func newRecord(line int, cells [][]byte) Record {
	r := Record{Line: line, Cells: make([]string, len(cells))}
	for j, cell := range cells {
		r.Cells[j] = string(cell)
	}
	return r
}

// quoted is the filled cells, for a message.
func (r Record) quoted() string {
	filled := slices.DeleteFunc(slices.Clone(r.Cells), func(cell string) bool { return cell == "" })
	return say.Quote(strings.Join(filled, ", "))
}

// span is the number of cells up to the last that is filled.
func (r Record) span() int {
	n := len(r.Cells)
	for n > 0 && r.Cells[n-1] == "" {
		n--
	}
	return n
}

// Count is the number of cells that pass a test.
func (r Record) Count(test func(string) bool) int {
	n := 0
	for _, cell := range r.Cells {
		if test(cell) {
			n++
		}
	}
	return n
}

func (r Record) startsWithHash() bool { return strings.HasPrefix(r.Cells[0], "#") }

// IsFilled reports whether a cell has any text.
func IsFilled(cell string) bool { return cell != "" }

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool { return isNumberCell([]byte(cell)) }

// A Layout locates a table's header and its data.
type Layout struct {
	// HeaderLine is the header's last line. firstHeaderLine is 0 unless it has several.
	HeaderLine, FirstHeaderLine int
	// Names has "" for a column without one. labels is nil unless a row under the header has them.
	Names, labels []string
	Titles        []string

	// skipped has the lines under the header that are not patients. rowNotes quotes them, and those in doubt.
	skipped  []int
	rowNotes []string
}

// IsData reports whether a line that is not empty is one of the data rows.
func (l *Layout) IsData(line int) bool {
	return line > l.HeaderLine && !slices.Contains(l.skipped, line)
}

// skip takes a row out of the data, and says what it holds.
func (l *Layout) skip(r Record, what string) {
	l.skipped = append(l.skipped, r.Line)
	l.rowNotes = append(l.rowNotes, fmt.Sprintf("Skipped line %d, which holds %s and is not a patient: %s.",
		r.Line, what, r.quoted()))
}

// doubt leaves a row in the data, and says what it may hold.
func (l *Layout) doubt(r Record, what string) {
	l.rowNotes = append(l.rowNotes, fmt.Sprintf("Line %d was read as a patient, but may hold %s: %s. If so, delete it.",
		r.Line, what, r.quoted()))
}

// Notes reports the lines that are not data, or may not be.
func (l *Layout) Notes() []string {
	var notes []string
	if len(l.Titles) > 0 {
		notes = append(notes, fmt.Sprintf("Skipped %s above the header: %s.",
			say.Count(len(l.Titles), "line"), say.List(l.Titles)))
	}
	if l.FirstHeaderLine > 0 {
		notes = append(notes, fmt.Sprintf("Lines %d to %d were read as one header, which names the columns %s.",
			l.FirstHeaderLine, l.HeaderLine, say.List(l.Names[:l.NamedWidth()])))
	}
	return append(notes, l.rowNotes...)
}

// ErrNoRows is the error for a table that has only its header.
func (l *Layout) ErrNoRows() error {
	return fmt.Errorf("%w on line %d; check that the file is complete", fault.ErrNoRows, l.HeaderLine)
}

// NamedWidth is the number of columns up to the last that has a name.
func (l *Layout) NamedWidth() int { return Record{Cells: l.Names}.span() }

// FindLayout takes for the header the first record from headerLine on or, if that is 0, the first that is no title.
func (t Table) FindLayout(sample []Record, headerLine int) (Layout, error) {
	width := 0
	for _, r := range sample {
		if !r.startsWithHash() {
			width = max(width, r.Count(IsFilled))
		}
	}

	var titles []string
	for i, r := range sample {
		below := sample[i+1:]
		if r.Line < headerLine || (headerLine == 0 && isTitle(r, below, width)) {
			titles = append(titles, strings.Join(r.Cells[:r.span()], " "))
			continue
		}

		if headerLine == 0 && 2*r.Count(IsNumber) > r.Count(IsFilled) {
			return Layout{}, fmt.Errorf("line %d holds numbers where the column names should be; "+
				"add a header row, or give its line (ReadOptions.HeaderLine, --header-line)", r.Line)
		}

		l := Layout{HeaderLine: r.Line, Names: r.Cells, Titles: titles}
		if t.hasRowNames(r, below) {
			l.Names = append([]string{""}, r.Cells...)
			l.rowNotes = []string{"The header has one cell fewer than each row, " +
				`so the first cells were read as R's row names, in "column1".`}
		}
		return l, nil
	}
	return Layout{}, errors.New("no header row and no data were found; check that the file is complete")
}

// isTitle reports whether a record holds too little to be the header of a table whose fullest row fills width cells.
func isTitle(r Record, below []Record, width int) bool {
	filled := r.Count(IsFilled)

	comment := r.startsWithHash() && filled < width
	aboveLongerHeader := len(below) > 0 && len(r.Cells) < len(below[0].Cells)-1 && below[0].Count(IsNumber) == 0
	mostlyEmpty := 2*filled < width || (2*filled == width && r.span() < width)
	return comment || aboveLongerHeader || mostlyEmpty
}

// hasRowNames recognises R's write.table, whose header has no cell above the name that starts each line.
// Those all differ, and R quotes them unless told not to.
func (t Table) hasRowNames(header Record, rows []Record) bool {
	firsts, seconds := map[string]bool{}, map[string]bool{}
	previous, lastFilled, numbered, inOrder := 0, false, true, true
	for _, r := range rows {
		if firsts[r.Cells[0]] || len(r.Cells) != len(header.Cells)+1 {
			return false
		}
		firsts[r.Cells[0]] = true
		if !strings.ContainsAny(r.Cells[1], ".,") {
			seconds[r.Cells[1]] = true
		}

		number, err := strconv.Atoi(r.Cells[0])
		numbered, inOrder, previous = numbered && err == nil && number > 0, inOrder && number > previous, number
		lastFilled = lastFilled || r.span() == header.span()+1
	}

	// A first name such as "id" claims the first cells unless the second could be ids, and then the rows are too long.
	namesID := suspect.LooksLikeID(header.Cells[0])
	claimed := namesID && len(seconds) < len(rows)
	switch {
	case !lastFilled:
		return false
	case t.StartsQuoted:
		return numbered || !claimed
	case t.Delimiter == ',' || t.Ragged:
		// A decimal comma, or a note beside a sheet's table, makes every row too long as well.
		return numbered && inOrder && !namesID
	}
	return !claimed
}
