package datasetjson

import (
	"bufio"
	"bytes"
	"compress/zlib"
	"errors"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// This file recognises Dataset-JSON, and finds the text in each of its forms.

// Recognise recognises JSON, compressed or not. JSON of other kinds is taken too, to be refused by name.
func Recognise(head []byte, name string) bool {
	if isZlib(head, name) {
		return true
	}

	open := func() (io.Reader, error) { return bytes.NewReader(head), nil }
	start, err := ingest.ReadHead(jsonText(open, head))
	return err == nil && Is(start)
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
	return ingest.HasExtension(".dsjc")(head, name) || Is(bytes.TrimPrefix(start, []byte(ingest.UTF8Mark)))
}

// inflating returns an opener that undoes zlib's compression.
func inflating(open ingest.Opener) ingest.Opener {
	return func() (io.Reader, error) {
		r, err := open()
		if err != nil {
			return nil, err
		}

		inflated, err := zlib.NewReader(r)
		if err != nil {
			return nil, err
		}
		return &ingest.BoundedReader{Reader: inflated, Limit: ingest.Limits.Unpacked}, nil
	}
}

// withoutMark returns an opener that passes over a UTF-8 byte-order mark.
func withoutMark(open ingest.Opener) ingest.Opener {
	return func() (io.Reader, error) {
		r, err := open()
		if err != nil {
			return nil, err
		}

		buffered := bufio.NewReader(r)
		start, err := buffered.Peek(len(ingest.UTF8Mark))
		if string(start) == ingest.UTF8Mark {
			_, err = buffered.Discard(len(ingest.UTF8Mark))
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		return buffered, nil
	}
}

// jsonText returns the opener of the text in a file that starts with head. The
// text is as stored, unless it is UTF-16 or UTF-32, which become UTF-8.
func jsonText(open ingest.Opener, head []byte) ingest.Opener {
	if e := ingest.MarkedEncoding(head); e != nil {
		open = ingest.Decoding(open, e)
	}
	return withoutMark(open)
}
