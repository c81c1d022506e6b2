package frame

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/ecxstats/go-ecx/ecx/internal/delimited"
)

const legacyNote = "The text is not UTF-8 and was read as Windows-1252; if letters look wrong, state the encoding (ReadOptions.Encoding, --encoding)."

var (
	errNotUTF8 = errors.New("the text is not UTF-8; correct that line, or state the encoding (ReadOptions.Encoding, --encoding)")
	utf8Mark   = []byte("\ufeff")
)

// statedEncoding is the encoding in the options, or nil.
func (o ReadOptions) statedEncoding() (encoding.Encoding, error) {
	if o.Encoding == "" {
		return nil, nil
	}
	e, err := htmlindex.Get(o.Encoding)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q; use a name such as utf-8, utf-16le, windows-1252 or shift_jis", o.Encoding)
	}
	if e == unicode.UTF8 {
		// Its decoder would replace bad bytes, which must be refused.
		return encoding.Nop, nil
	}
	return e, nil
}

// markedEncoding is the encoding that the first bytes show, or nil.
func markedEncoding(head []byte) encoding.Encoding {
	switch {
	case len(head) < 4:
		return nil
	case bytes.HasPrefix(head, utf8Mark):
		return encoding.Nop
	case string(head[:4]) == "\xff\xfe\x00\x00", string(head[:4]) == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case string(head[:2]) == "\xff\xfe", string(head[:2]) == "\xfe\xff", head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func (o ReadOptions) readText(open opener, head []byte, name string) ([]*Column, []string, error) {
	stated, err := o.statedEncoding()
	if err != nil {
		return nil, nil, err
	}
	if known := cmp.Or(markedEncoding(head), stated); known != nil {
		return o.readDecoded(open, known, name)
	}
	columns, notes, err := o.readDecoded(open, encoding.Nop, name)
	if errors.Is(err, errNotUTF8) && !mostlyUTF8(head) {
		columns, notes, err = o.readDecoded(open, charmap.Windows1252, name)
		notes = append(notes, legacyNote)
	}
	return columns, notes, err
}

// mostlyUTF8 tells a UTF-8 file with a damaged byte from one in a code page.
func mostlyUTF8(head []byte) bool {
	whole, damaged := 0, 0
	for _, r := range string(head) {
		if r == utf8.RuneError {
			damaged++
		} else if r >= utf8.RuneSelf {
			whole++
		}
	}
	return whole > 0 && whole >= damaged
}

func (o ReadOptions) readDecoded(open opener, e encoding.Encoding, name string) ([]*Column, []string, error) {
	decoded := func() (io.Reader, error) {
		r, err := open()
		if err != nil || e == encoding.Nop {
			return r, err
		}
		return e.NewDecoder().Reader(r), nil
	}
	head, err := readHead(decoded)
	if err != nil {
		return nil, nil, err
	}
	if before, _, binary := bytes.Cut(head, []byte{0}); binary {
		return nil, nil, fmt.Errorf("line %d holds a NUL byte, so this is not a text, xlsx or SAS transport file; export the data as CSV", 1+bytes.Count(before, []byte("\n")))
	}
	body := bytes.TrimLeft(head, string(utf8Mark))
	skip := int64(len(head) - len(body))
	delimiter := byte(o.Delimiter)
	// Excel's "sep=;" line names the delimiter.
	if rest, ok := bytes.CutPrefix(body, []byte("sep=")); ok && len(rest) > 1 && (rest[1] == '\r' || rest[1] == '\n') {
		delimiter, skip = cmp.Or(delimiter, rest[0]), skip+int64(len("sep=;"))
	}
	if delimiter == 0 {
		delimiter = delimited.Sniff(body)
	}
	scan := func(visit func(int, [][]byte) error) error {
		r, err := decoded()
		if err != nil {
			return err
		}
		if _, err := io.CopyN(io.Discard, r, skip); err != nil {
			return err
		}
		return scanDelimited(delimited.NewReader(r, delimiter), visit)
	}
	return o.readTable(table{prefix: name + " line", scan: scan, delimiter: delimiter})
}

func scanDelimited(r *delimited.Reader, visit func(int, [][]byte) error) error {
	for {
		line, cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if len(cells) == 1 && string(cells[0]) == "\x1a" {
			continue // the end-of-file mark of old Windows programs
		}
		for _, cell := range cells {
			if !utf8.Valid(cell) {
				return fmt.Errorf("line %d: %w", line, errNotUTF8)
			}
		}
		if err := visit(line, cells); err != nil {
			return err
		}
	}
}
