package format

import (
	"compress/bzip2"
	"errors"
	"fmt"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

var (
	isBzip2 = matches(`^BZh[1-9](1AY&SY|\x17rE8P)`)
	isXZ    = startsWith("\xfd7zXZ\x00")
)

// unpack undoes bzip2 or xz, and leaves any other file as it is. They are too slow to be
// undone at each reading, as gzip is. Call release when done.
func unpack(raw *io.SectionReader) (file *io.SectionReader, release func(), err error) {
	// A file too short to fill start is neither, and any other failure recurs when it is read.
	var start [10]byte
	n, _ := raw.ReadAt(start[:], 0)

	var r io.Reader
	switch {
	case isBzip2(start[:n], ""):
		r = bzip2.NewReader(io.NewSectionReader(raw, 0, raw.Size()))
	case !isXZ(start[:n], ""):
		return raw, func() {}, nil
	case XZ == nil:
		return nil, nil, errNotLinked("a file compressed with xz", "rdata")
	default:
		if r, err = XZ(raw); err != nil {
			return nil, nil, err
		}
	}
	return ingest.StoreStream(&ingest.BoundedReader{Reader: unpacking{r}, Limit: ingest.Limits.Unpacked})
}

// unpacking gives a remedy to the errors of a decompressor.
type unpacking struct{ io.Reader }

func (u unpacking) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("the compressed file is damaged (%w); copy it again", err)
	}
	return n, err
}
