package frame

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// layoutSample is the number of records from which the header is found.
const layoutSample = 60

type record struct {
	line  int
	cells []string
}

// span is the number of cells up to the last that is filled.
func (r record) span() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1] == "" {
		n--
	}
	return n
}

func (r record) count(test func(string) bool) int {
	n := 0
	for _, cell := range r.cells {
		if test(cell) {
			n++
		}
	}
	return n
}

func isFilled(cell string) bool { return cell != "" }

func isNumber(cell string) bool { return shapeOf([]byte(cell)) != notNumber }

// A layout locates the header among the first records that are not empty.
type layout struct {
	headerLine int
	// names has "" for a column without one.
	names  []string
	titles []string
}

func findLayout(sample []record, headerLine int) (layout, error) {
	width := 0
	for _, r := range sample {
		if !strings.HasPrefix(r.cells[0], "#") {
			width = max(width, r.count(isFilled))
		}
	}
	var l layout
	for i, r := range sample {
		filled := r.count(isFilled)
		comment := strings.HasPrefix(r.cells[0], "#") && filled < width
		unpaddedTitle := i+1 < len(sample) && len(r.cells) < len(sample[i+1].cells)-1 && sample[i+1].count(isNumber) == 0
		title := comment || unpaddedTitle || 2*filled < width || (2*filled == width && r.span() < width)
		if (headerLine == 0 && title) || r.line < headerLine {
			l.titles = append(l.titles, strings.Join(r.cells[:r.span()], " "))
			continue
		}
		if headerLine == 0 && 2*r.count(isNumber) > filled {
			return l, fmt.Errorf("line %d holds numbers where the column names should be; add a header row, or give its line (ReadOptions.HeaderLine, --header-line)", r.line)
		}
		l.headerLine, l.names = r.line, r.cells
		if hasRowNames(r, sample[i+1:]) {
			l.names = append([]string{""}, r.cells...)
		}
		return l, nil
	}
	return l, errors.New("no header row and no data were found; check that the file is complete")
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
		previous, lastFilled = number, lastFilled || r.span() == len(r.cells)
	}
	// A first name such as "id" claims those numbers, and then the rows are too long.
	return lastFilled && !words.LooksLikeID(header.cells[0])
}
