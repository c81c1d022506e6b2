package frame

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file decodes the text of formats that keep it in fields of so many bytes. Their writers cut
// a long text at the field's end, even inside a letter. Only the rest of the file shows whether
// "caf\xe9" is such a text or is Windows-1252, so that is settled once every text has been read.

// textSeen says which kinds of text a file has had.
type textSeen struct {
	beyondASCII bool
	// validUTF8 and damagedUTF8 judge the bytes of such text, whatever it was read as. A cut letter is neither.
	validUTF8, damagedUTF8 bool
	// unsettled says that decode has given some text that is not yet UTF-8.
	unsettled bool
}

// decode gives UTF-8 for a text of the file, less its padding. Bytes that are damaged
// or in doubt stay as they are, and finish settles them in names, labels and values.
func (t *typedTable) decode(text []byte) []byte {
	if isPlainASCII(text) {
		return text
	}

	valid := utf8.Valid(text)
	t.seen.beyondASCII = true
	t.seen.validUTF8 = t.seen.validUTF8 || valid
	if !valid && !t.seen.damagedUTF8 {
		_, isCut := lessCutLetter(string(text))
		t.seen.damagedUTF8 = !isCut
	}

	if t.stated == nil || t.stated == encoding.Nop {
		t.seen.unsettled = t.seen.unsettled || !valid
		return text
	}

	// Decoders replace what they cannot read, with at most three bytes for each. They fail only on a cut letter.
	decoded := make([]byte, 3*len(text)+utf8.UTFMax)
	size, _, err := t.stated.NewDecoder().Transform(decoded, text, false)
	if errors.Is(err, transform.ErrShortSrc) {
		const startOfALetter = 0xc3 // which leaves the UTF-8 cut at the same place
		t.seen.unsettled = true
		return append(decoded[:size], startOfALetter)
	}
	return decoded[:size]
}

// isPlainASCII is false also for the escape character, with which ISO 2022 leaves ASCII.
func isPlainASCII(text []byte) bool {
	const escape = 0x1b
	for _, b := range text {
		if b >= utf8.RuneSelf || b == escape {
			return false
		}
	}
	return true
}

// settleText turns into UTF-8 what decode left as it was, and gives notes on how.
func (t *typedTable) settleText(columns []*Column) (notes []string, err error) {
	if !t.seen.unsettled {
		return nil, nil
	}

	if t.stated == nil && !isPlainlyUTF8(columns) {
		mendText(columns, func(text string, _ func() string) string {
			decoded, _ := charmap.Windows1252.NewDecoder().String(text) // which reads any bytes
			return decoded
		})
		return []string{legacyNote}, nil
	}

	mendText(columns, func(text string, where func() string) string {
		whole, isCut := lessCutLetter(text)
		switch {
		case !isCut && err == nil:
			err = fmt.Errorf("%s is not UTF-8; correct it, or state another encoding "+
				"(ReadOptions.Encoding, --encoding)", where())
		case isCut && notes == nil:
			notes = []string{t.cutLetterNote(where(), whole)}
		}
		return whole
	})
	return notes, err
}

func (t *typedTable) cutLetterNote(where, whole string) string {
	note := fmt.Sprintf("Some text is cut off inside a letter, and was read without that letter: "+
		"%s is now %s. A wider field would keep it whole.", where, say.Quote(whole))
	if t.stated == nil {
		note += " If the text is not UTF-8, state the encoding (ReadOptions.Encoding, --encoding)."
	}
	return note
}

// lessCutLetter removes the start of a letter from the end of a text, and reports whether that leaves UTF-8.
func lessCutLetter(text string) (whole string, isCut bool) {
	for end := len(text) - 1; end >= max(0, len(text)-(utf8.UTFMax-1)); end-- {
		if !utf8.FullRuneInString(text[end:]) && utf8.ValidString(text[:end]) {
			return strings.TrimRight(text[:end], " "), true
		}
	}
	return text, false
}

// isPlainlyUTF8 reports whether cut letters are the only faults, and
// the texts with whole letters beyond ASCII are at least as many as those with only a cut one.
func isPlainlyUTF8(columns []*Column) bool {
	withWhole, onlyCut := 0, 0
	for _, c := range columns {
		valueLabels := slices.Collect(maps.Values(c.valueLabels))
		for _, text := range slices.Concat([]string{c.name, c.label}, c.levels, valueLabels) {
			whole, isCut := lessCutLetter(text)
			switch {
			case !utf8.ValidString(whole):
				return false
			case utf8.RuneCountInString(whole) < len(whole):
				withWhole++
			case isCut:
				onlyCut++
			}
		}
	}
	return withWhole >= onlyCut
}

// A mender gives UTF-8 for a text that is not. It may ask where the text is.
type mender func(text string, where func() string) string

// mendText replaces each name, label and value that is not UTF-8.
func mendText(columns []*Column, mend mender) {
	for j, c := range columns {
		if !utf8.ValidString(c.name) {
			c.name = mend(c.name, func() string { return fmt.Sprintf("the name of column %d", j+1) })
		}
		if !utf8.ValidString(c.label) {
			c.label = mend(c.label, func() string { return "the label of column " + say.Quote(c.name) })
		}

		for _, code := range slices.Sorted(maps.Keys(c.valueLabels)) {
			if label := c.valueLabels[code]; !utf8.ValidString(label) {
				c.valueLabels[code] = mend(label, func() string {
					return fmt.Sprintf("the label of value %s in column %s", code, say.Quote(c.name))
				})
			}
		}

		if slices.ContainsFunc(c.levels, func(level string) bool { return !utf8.ValidString(level) }) {
			c.mendLevels(mend)
		}
	}
}

// mendLevels builds a text column anew, since a mended value may be empty or the same as another.
func (c *Column) mendLevels(mend mender) {
	b := newColumnBuilder(c.name, c.kind, c.Len())
	for row := range c.codes {
		text := c.Text(row)
		if !utf8.ValidString(text) {
			text = mend(text, func() string {
				return fmt.Sprintf("the text of column %s in %s", say.Quote(c.name), c.Where(row))
			})
		}
		b.addText([]byte(text))
	}

	mended := b.finish()
	c.codes, c.levels = mended.codes, mended.levels
}
