package ingest

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
)

// An Opener gives a file's unpacked bytes from the start, each time it is called.
type Opener func() (io.Reader, error)

// ErrFileChanged is the error when two readings of one file disagree.
var ErrFileChanged = errors.New("the file changed while it was being read; read it again")

// Unpacker returns the opener of a file that may be gzipped.
func Unpacker(raw *io.SectionReader) Opener {
	// A file too short to fill start is not gzipped, and any other failure recurs when it is read.
	var start [2]byte
	n, _ := raw.ReadAt(start[:], 0)
	gzipped := string(start[:n]) == "\x1f\x8b"

	return func() (io.Reader, error) {
		r := io.NewSectionReader(raw, 0, raw.Size())
		if !gzipped {
			return r, nil
		}

		unzipped, err := gzip.NewReader(r)
		if err != nil {
			return nil, err
		}
		return &BoundedReader{Reader: unzipped, Limit: Limits.Unpacked}, nil
	}
}

// ReadHead returns the first bytes of a file, from which its format, encoding and delimiter are told.
func ReadHead(open Opener) ([]byte, error) {
	const headSize = 256 << 10

	r, err := open()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(r, headSize))
}

// StoreStream copies a stream to where it can be read more than once: memory if
// it is small, and otherwise a private temporary file. Call release when done.
func StoreStream(r io.Reader) (stored *io.SectionReader, release func(), err error) {
	const inMemory = 32 << 20

	start, err := io.ReadAll(io.LimitReader(r, inMemory))
	if err != nil {
		return nil, nil, err
	}
	if len(start) < inMemory {
		return io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), func() {}, nil
	}

	spool, err := os.CreateTemp("", "ecx-input-")
	if err != nil {
		return nil, nil, err
	}

	// Unlinked at once where the system allows, so that no crash leaves patient data behind.
	unlinked := os.Remove(spool.Name()) == nil
	release = func() {
		spool.Close()
		if !unlinked {
			_ = os.Remove(spool.Name())
		}
	}

	whole := io.MultiReader(bytes.NewReader(start), r)
	size, err := io.Copy(spool, &BoundedReader{Reader: whole, Limit: Limits.Unpacked})
	if err != nil {
		release()
		return nil, nil, err
	}
	return io.NewSectionReader(spool, 0, size), release, nil
}

// RandomAccess gives a file's unpacked bytes to a reader that moves about in them. Call release when done.
func RandomAccess(open Opener) (file *io.SectionReader, release func(), err error) {
	r, err := open()
	if err != nil {
		return nil, nil, err
	}
	if file, isPlain := r.(*io.SectionReader); isPlain {
		return file, func() {}, nil
	}
	return StoreStream(r)
}

// A Recogniser judges a file by its first bytes, after any gzip is undone, and by its name.
type Recogniser func(head []byte, name string) bool

// HasExtension recognises a file whose name ends in a lower-case extension, written in any case.
func HasExtension(extension string) Recogniser {
	return func(_ []byte, name string) bool { return strings.ToLower(filepath.Ext(name)) == extension }
}
