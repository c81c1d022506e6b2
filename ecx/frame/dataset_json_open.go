package frame

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"errors"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/format/datasetjson"
)

// This file recognises Dataset-JSON, and finds the text in each of its forms.

// isDatasetJSON recognises JSON, compressed or not. JSON of other kinds is taken too, to be refused by name.
func isDatasetJSON(head []byte, name string) bool {
	if isZlib(head, name) {
		return true
	}

	open := func() (io.Reader, error) { return bytes.NewReader(head), nil }
	start, err := readHead(jsonText(open, head))
	return err == nil && datasetjson.Is(start)
}

// isZlib recognises the compression of a dsjc file. Its mark is two bytes that text
// could start with, such as "x^", so the name or the contents must agree.
func isZlib(head []byte, name string) bool {
	r, err := zlib.NewReader(bytes.NewReader(head))
	if err != nil {
		return false
	}

	// The head is cut off anywhere, so an error after some text says nothing.
	start, _ := io.ReadAll(io.LimitReader(r, 4<<10))
	return hasExtension(".dsjc")(head, name) || datasetjson.Is(bytes.TrimPrefix(start, []byte(utf8Mark)))
}

// inflating returns an opener that undoes zlib's compression.
func inflating(open opener) opener {
	return func() (io.Reader, error) {
		r, err := open()
		if err != nil {
			return nil, err
		}

		inflated, err := zlib.NewReader(r)
		if err != nil {
			return nil, err
		}
		return &boundedReader{Reader: inflated, limit: limits.unpacked}, nil
	}
}

// withoutMark returns an opener that passes over a UTF-8 byte-order mark.
func withoutMark(open opener) opener {
	return func() (io.Reader, error) {
		r, err := open()
		if err != nil {
			return nil, err
		}

		buffered := bufio.NewReader(r)
		start, err := buffered.Peek(len(utf8Mark))
		if string(start) == utf8Mark {
			_, err = buffered.Discard(len(utf8Mark))
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		return buffered, nil
	}
}

// jsonText returns the opener of the text in a file that starts with head. The
// text is as stored, unless it is UTF-16 or UTF-32, which become UTF-8.
func jsonText(open opener, head []byte) opener {
	if e := markedEncoding(head); e != nil {
		open = decoding(open, e)
	}
	return withoutMark(open)
}
