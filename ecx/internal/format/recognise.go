package format

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// at recognises a file that has any of the marks at an offset.
func at(offset int, marks ...string) ingest.Recogniser {
	return func(head []byte, _ string) bool {
		rest := head[min(offset, len(head)):]
		return slices.ContainsFunc(marks, func(mark string) bool { return bytes.HasPrefix(rest, []byte(mark)) })
	}
}

// startsWith recognises a file that starts with any of the marks.
func startsWith(marks ...string) ingest.Recogniser { return at(0, marks...) }

// matches recognises a file by a pattern.
func matches(pattern string) ingest.Recogniser {
	compiled := regexp.MustCompile(pattern)
	return func(head []byte, _ string) bool { return compiled.Match(head) }
}

// binary is for a mark of plain letters. A text file may have the same
// ones, in a name such as PARENT, but has no control characters near them.
func binary(recognise ingest.Recogniser) ingest.Recogniser {
	const inspected = 256

	isControl := func(r rune) bool { return r < '\t' || (r > '\r' && r < ' ') }
	return func(head []byte, name string) bool {
		return recognise(head, name) && bytes.ContainsFunc(head[:min(len(head), inspected)], isControl)
	}
}

// either recognises a file that any of the others does.
func either(others ...ingest.Recogniser) ingest.Recogniser {
	return func(head []byte, name string) bool {
		return slices.ContainsFunc(others, func(recognise ingest.Recogniser) bool { return recognise(head, name) })
	}
}

// anyFile recognises every file.
func anyFile([]byte, string) bool { return true }

// serialized is how R starts an object: its form, then its version. In ASCII, two releases of R follow as well.
const serialized = `(X\n\x00\x00\x00|B\n[\x02-\x09]\x00\x00\x00|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n)`

var (
	isRObject    = matches(`^` + serialized)
	isRWorkspace = matches(`^RD[XBA]\d\r?\n` + serialized)
)
