package ingest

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

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file decodes the text of formats that keep it in fields of so many bytes. Their writers cut
// a long text at the field's end, even inside a letter. Only the rest of the file shows whether
// "caf\xe9" is such a text or is Windows-1252, so that is settled once every text has been read.

// TextSeen says which kinds of text a file has had.
type TextSeen struct {
	BeyondASCII bool
	// ValidUTF8 and damagedUTF8 judge the bytes of such text, whatever it was read as. A cut letter is neither.
	ValidUTF8, DamagedUTF8 bool
	// unsettled says that decode has given some text that is not yet UTF-8.
	unsettled bool
}

// Decode gives UTF-8 for a text of the file, less its padding. Bytes that are damaged
// or in doubt stay as they are, and finish settles them in names, labels and values.
func (t *TypedTable) Decode(text []byte) []byte {
	if isPlainASCII(text) {
		return text
	}

	valid := utf8.Valid(text)
	t.Seen.BeyondASCII = true
	t.Seen.ValidUTF8 = t.Seen.ValidUTF8 || valid
	if !valid && !t.Seen.DamagedUTF8 {
		_, isCut := lessCutLetter(string(text))
		t.Seen.DamagedUTF8 = !isCut
	}

	if t.Stated == nil || t.Stated == encoding.Nop {
		t.Seen.unsettled = t.Seen.unsettled || !valid
		return text
	}

	// Decoders replace what they cannot read, with at most three bytes for each. They fail only on a cut letter.
	decoded := make([]byte, 3*len(text)+utf8.UTFMax)
	size, _, err := t.Stated.NewDecoder().Transform(decoded, text, false)
	if errors.Is(err, transform.ErrShortSrc) {
		const startOfALetter = 0xc3 // which leaves the UTF-8 cut at the same place
		t.Seen.unsettled = true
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
func (t *TypedTable) settleText(columns []*store.Column) (notes []string, err error) {
	if !t.Seen.unsettled {
		return nil, nil
	}

	if t.Stated == nil && !isPlainlyUTF8(columns) {
		mendText(columns, func(text string, _ func() string) string {
			decoded, _ := charmap.Windows1252.NewDecoder().String(text) // which reads any bytes
			return decoded
		})
		return []string{LegacyNote}, nil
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

func (t *TypedTable) cutLetterNote(where, whole string) string {
	note := fmt.Sprintf("Some text is cut off inside a letter, and was read without that letter: "+
		"%s is now %s. A wider field would keep it whole.", where, say.Quote(whole))
	if t.Stated == nil {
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
func isPlainlyUTF8(columns []*store.Column) bool {
	withWhole, onlyCut := 0, 0
	for _, c := range columns {
		valueLabels := slices.Collect(maps.Values(c.ValueLabels))
		for _, text := range slices.Concat([]string{c.Name, c.Label}, c.Texts, valueLabels) {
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

// mendText replaces each name, label and value that is not UTF-8.
func mendText(columns []*store.Column, mend store.Mender) {
	for j, c := range columns {
		if !utf8.ValidString(c.Name) {
			c.Name = mend(c.Name, func() string { return fmt.Sprintf("the name of column %d", j+1) })
		}
		if !utf8.ValidString(c.Label) {
			c.Label = mend(c.Label, func() string { return "the label of column " + say.Quote(c.Name) })
		}

		for _, code := range slices.Sorted(maps.Keys(c.ValueLabels)) {
			if label := c.ValueLabels[code]; !utf8.ValidString(label) {
				c.ValueLabels[code] = mend(label, func() string {
					return fmt.Sprintf("the label of value %s in column %s", code, say.Quote(c.Name))
				})
			}
		}

		if slices.ContainsFunc(c.Texts, func(level string) bool { return !utf8.ValidString(level) }) {
			c.MendLevels(mend)
		}
	}
}
