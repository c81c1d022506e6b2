package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding/htmlindex"
)

// deepest is far beyond the nesting of any real part.
const deepest = 100

// An element is the start or the end of an XML element. Names have no prefix, since writers choose their own.
type element struct {
	parent, name string
	ended        bool
	// attributes are set at the start. text is set at the end of an element that has no others inside it.
	attributes []xml.Attr
	text       []byte
}

func (e *element) is(parent, name string) bool { return e.name == name && e.parent == parent }

// attribute is the value of an attribute, or "".
func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

// flag reports whether an attribute is true.
func (e *element) flag(name string) bool {
	value := e.attribute(name)
	return value == "1" || value == "true"
}

// damaged is the error for a part that cannot be read to its end, or that holds what no workbook can.
func damaged(format string, values ...any) error {
	return fmt.Errorf("the workbook is damaged (%s); copy it again, or export it again from its source",
		fmt.Sprintf(format, values...))
}

// walkIfPresent is walk for a part that a workbook need not have.
func (b *Book) walkIfPresent(part string, visit func(*element) error) error {
	if b.parts[part] == nil {
		return nil
	}
	return b.walk(part, visit)
}

// walk visits the start and the end of every element of a part, and stops at the
// first error. It reads to the last byte, where the archive's checksum is tested.
func (b *Book) walk(part string, visit func(*element) error) error {
	if b.parts[part] == nil {
		return damaged("its part %q is absent", part)
	}
	r, err := b.parts[part].Open()
	if err != nil {
		return damaged("%s: %v", part, err)
	}
	defer func() { _ = r.Close() }()

	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = decodeCharset

	// RawToken is faster than Token, and leaves the nesting to be checked here.
	var e element
	var text []byte
	open := []string{""}
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) && len(open) == 1 && e.ended {
			return nil
		}
		if errors.Is(err, io.EOF) {
			return damaged("%s is cut off", part)
		}
		if err != nil {
			return damaged("%s: %v", part, err)
		}

		last := len(open) - 1
		switch t := token.(type) {
		case xml.CharData:
			text = append(text, t...)
			continue
		case xml.StartElement:
			if last == deepest {
				return damaged("%s is nested too deeply", part)
			}
			e = element{parent: open[last], name: t.Name.Local, attributes: t.Attr}
			open = append(open, e.name)
		case xml.EndElement:
			if last == 0 || t.Name.Local != open[last] {
				return damaged("%s closes an element that is not open", part)
			}
			e = element{parent: open[last-1], name: open[last], ended: true, text: text}
			open = open[:last]
		default:
			continue
		}

		if err := visit(&e); err != nil {
			return err
		}
		text = text[:0]
	}
}

// decodeCharset reads a part that declares an encoding other than UTF-8.
func decodeCharset(name string, r io.Reader) (io.Reader, error) {
	encoding, err := htmlindex.Get(name)
	if err != nil {
		return nil, err
	}
	return encoding.NewDecoder().Reader(r), nil
}
