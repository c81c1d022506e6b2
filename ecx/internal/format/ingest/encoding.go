package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// UTF8Mark is the byte-order mark that may start UTF-8 text.
const UTF8Mark = "\ufeff"

// LegacyNote is for a file whose encoding was guessed.
const LegacyNote = "The text is not UTF-8 and was read as Windows-1252; " +
	"if letters look wrong, state the encoding (ReadOptions.Encoding, --encoding)."

// ErrNotUTF8 is for a file that is taken to be UTF-8, and has a line that is not.
var ErrNotUTF8 = errors.New("the text is not UTF-8; " +
	"correct that line, or state the encoding (ReadOptions.Encoding, --encoding)")

// StatedEncoding is the encoding in the options, or nil. UTF-8 is encoding.Nop.
func (o Options) StatedEncoding() (encoding.Encoding, error) {
	if o.Encoding == "" {
		return nil, nil
	}

	e, err := htmlindex.Get(o.Encoding)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q; use a name such as utf-8, utf-16le, windows-1252 or shift_jis",
			o.Encoding)
	}

	if e == unicode.UTF8 {
		// Its decoder would replace bad bytes, which must be refused.
		return encoding.Nop, nil
	}
	return e, nil
}

// MarkedEncoding is the encoding that the first bytes show, or nil.
func MarkedEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		return nil
	}

	// UTF-16 without a mark shows itself by the zero half of each ASCII character.
	zeroSecond := head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0
	zeroFirst := head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0

	switch {
	case bytes.HasPrefix(head, []byte(UTF8Mark)):
		return encoding.Nop
	case string(head[:4]) == "\xff\xfe\x00\x00", string(head[:4]) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case string(head[:2]) == "\xff\xfe", string(head[:2]) == "\xfe\xff", zeroSecond:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeroFirst:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// MostlyUTF8 tells a UTF-8 file with a damaged byte from one in a code page.
func MostlyUTF8(head []byte) bool {
	whole, damaged := 0, 0
	for _, r := range string(head) {
		switch {
		case r == utf8.RuneError:
			damaged++
		case r >= utf8.RuneSelf:
			whole++
		}
	}
	return whole > 0 && whole >= damaged
}

// Decoding returns an opener that turns text in an encoding into UTF-8.
func Decoding(open Opener, e encoding.Encoding) Opener {
	return func() (io.Reader, error) {
		r, err := open()
		if err != nil || e == encoding.Nop {
			return r, err
		}
		return e.NewDecoder().Reader(r), nil
	}
}
