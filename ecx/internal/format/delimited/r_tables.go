package delimited

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// This file recognises what R's write.table writes: cells between spaces, and a name at the start of each row.

var (
	quotedNames = regexp.MustCompile(`^"[^"]*"( "[^"]*")+$`)
	plainNames  = regexp.MustCompile(`^[\pL_][\pL\d_.]*( [\pL_][\pL\d_.]*)+$`)
)

// firstLines gives the first lines of a file that are not empty, less the last, which may be cut.
func firstLines(head []byte) [][]byte {
	const most = 60
	lines := bytes.SplitN(bytes.ReplaceAll(head, []byte("\r"), []byte("\n")), []byte("\n"), most+1)
	if len(lines) > 2 {
		lines = lines[:len(lines)-1]
	}

	for i, line := range lines {
		lines[i] = bytes.TrimSpace(line)
	}
	return slices.DeleteFunc(lines, func(line []byte) bool { return len(line) == 0 })
}

// isSpaceDelimited reports whether the header is quoted names between spaces, or else is
// plain names, over rows that have as many cells or one more, with a number among them.
func isSpaceDelimited(lines [][]byte) bool {
	switch {
	case len(lines) < 2:
		return false
	case quotedNames.Match(lines[0]):
		return true
	case !plainNames.Match(lines[0]):
		return false
	}

	names, width := len(bytes.Fields(lines[0])), len(bytes.Fields(lines[1]))
	isNumber := func(cell []byte) bool { return ingest.IsNumber(string(cell)) }
	isNoRow := func(line []byte) bool {
		cells := bytes.Split(line, []byte(" "))
		return len(cells) != width || !slices.ContainsFunc(cells, isNumber) || bytes.ContainsAny(line, "\t;|")
	}
	if (width != names && width != names+1) || slices.ContainsFunc(lines[1:], isNoRow) {
		return false
	}
	return names > 2 || startWithIDs(lines[1:])
}

// startWithIDs tells two columns, of an id and a value, from one of values such as "Week 4".
func startWithIDs(rows [][]byte) bool {
	seen := map[string]bool{}
	for _, row := range rows {
		id, _, _ := bytes.Cut(row, []byte(" "))
		if seen[string(id)] || !bytes.ContainsAny(id, "0123456789") {
			return false
		}
		seen[string(id)] = true
	}
	return true
}

// startWithQuotes reports whether every line does, as those with R's row names do.
func startWithQuotes(lines [][]byte) bool {
	return !slices.ContainsFunc(lines, func(line []byte) bool { return line[0] != '"' })
}
