package xlsx

import (
	"bytes"
	"regexp"
	"strconv"
	"unicode/utf16"
)

// A textList holds many texts in one run of bytes.
type textList struct {
	bytes []byte
	ends  []int
}

func (l *textList) at(i int) []byte {
	start := 0
	if i > 0 {
		start = l.ends[i-1]
	}
	return l.bytes[start:l.ends[i]:l.ends[i]]
}

// readStrings reads the texts that cells refer to by number.
func (b *Book) readStrings(part string) error {
	l := &b.strings
	return b.walkIfPresent(part, func(e *element) error {
		switch {
		case endsText(e):
			l.bytes = append(l.bytes, unescape(e.text)...)
		case e.ended && e.is("sst", "si"):
			l.ends = append(l.ends, len(l.bytes))
		}
		return nil
	})
}

// endsText reports whether a string, or a run of one in its own font, ends here. A phonetic guide is neither.
func endsText(e *element) bool { return e.ended && e.name == "t" && e.parent != "rPh" }

// escapes are how a string holds what XML cannot, such as _x000D_ for a carriage return.
var escapes = regexp.MustCompile(`(_x[0-9A-Fa-f]{4}_)+`)

// unescape gives the characters that a string's escapes stand for.
func unescape(text []byte) []byte {
	const length = len("_x000D_")
	if !bytes.Contains(text, []byte("_x")) {
		return text
	}

	return escapes.ReplaceAllFunc(text, func(run []byte) []byte {
		var units []uint16
		for ; len(run) > 0; run = run[length:] {
			unit, _ := strconv.ParseUint(string(run[2:length-1]), 16, 16)
			units = append(units, uint16(unit))
		}
		return []byte(string(utf16.Decode(units)))
	})
}
