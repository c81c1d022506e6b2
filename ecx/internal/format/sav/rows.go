package sav

import (
	"bufio"
	"compress/zlib"
	"errors"
	"io"
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// scan reads a file from its start, and visits its rows in order. A row's bytes are good only during its visit.
func scan(open ingest.Opener, visit func(d *dictionary, row []byte) error) (*dictionary, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}

	s := ingest.NewStream(r)
	d, err := readDictionary(s)
	if err != nil {
		return nil, err
	}

	slots := &slotReader{dictionary: d, in: s.In}
	if d.compression == zlibBlocks {
		slots.in = bufio.NewReader(&ingest.BoundedReader{Reader: newBlockReader(s), Limit: ingest.Limits.Unpacked})
	}

	row := make([]byte, slotSize*len(d.bySlot))
	for rows := 0; ; rows++ {
		err := slots.readRow(row)
		isCut := errors.Is(err, errPartialRow)
		switch {
		case err == nil:
		case !isCut && !errors.Is(err, io.EOF):
			return nil, err
		case rows < d.rows:
			return nil, damaged("it is cut off after row %d of %d", rows, d.rows)
		case isCut && rows != d.rows:
			return nil, damaged("it is cut off after row %d", rows)
		case rows > d.rows && d.rows > 0:
			return nil, damaged("it has %d rows, and claims %d", rows, d.rows)
		default:
			// A compressed file has its checksum at the end.
			_, err := io.Copy(io.Discard, io.MultiReader(slots.in, s.In))
			return d, err
		}

		if int64(rows+1)*int64(len(row)) > ingest.Limits.Unpacked {
			return nil, ingest.ErrTooLarge(ingest.Limits.Unpacked)
		}
		if err := visit(d, row); err != nil {
			return nil, err
		}
	}
}

var errPartialRow = errors.New("the data end inside a row")

// A slotReader gives the slots of the rows as an uncompressed file has them.
type slotReader struct {
	*dictionary
	in *bufio.Reader

	// A compressed file has groups of eight codes, each followed by the slots that its codes could not stand for.
	group [slotSize]byte
	codes []byte
}

// readRow gives io.EOF after the last row.
func (r *slotReader) readRow(row []byte) error {
	for start := 0; start < len(row); start += slotSize {
		err := r.readSlot(row[start : start+slotSize])
		if errors.Is(err, io.EOF) && start > 0 {
			return errPartialRow
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *slotReader) readSlot(slot []byte) error {
	const padding, end, stored, spaces, missing = 0, 252, 253, 254, 255

	if r.compression == uncompressed {
		return r.fill(slot)
	}

	var code byte
	for code == padding {
		if len(r.codes) == 0 {
			if err := r.fill(r.group[:]); err != nil {
				return err
			}
			r.codes = r.group[:]
		}
		code, r.codes = r.codes[0], r.codes[1:]
	}

	switch code {
	case end:
		return io.EOF
	case stored:
		err := r.fill(slot)
		if errors.Is(err, io.EOF) {
			return errPartialRow
		}
		return err
	case spaces:
		copy(slot, "        ")
	case missing:
		r.order.PutUint64(slot, math.Float64bits(r.systemMissing))
	default:
		r.order.PutUint64(slot, math.Float64bits(float64(code)-r.bias))
	}
	return nil
}

// fill reads eight bytes. Unlike io.ReadFull, it tells their early end from that of a compressed stream.
func (r *slotReader) fill(slot []byte) error {
	next, err := r.in.Peek(slotSize)
	if errors.Is(err, io.EOF) && len(next) > 0 {
		return errPartialRow
	}
	if err != nil {
		return err
	}

	_, err = r.in.Discard(copy(slot, next))
	return err
}

// A blockReader unpacks the rows of a zsav file, which are zlib streams one after another.
type blockReader struct {
	// packed ends with the last stream, and block is the one being read.
	packed *bufio.Reader
	block  io.Reader
	err    error
}

func newBlockReader(s *ingest.Stream) *blockReader {
	const headerSize = 24

	start, end := int64(s.Uint64()), int64(s.Uint64())
	s.Uint64() // the size of the index that follows the streams
	return &blockReader{packed: bufio.NewReader(io.LimitReader(s.In, end-start-headerSize)), err: s.Err}
}

func (r *blockReader) Read(p []byte) (n int, err error) {
	for n == 0 && r.err == nil {
		if r.block == nil {
			if _, r.err = r.packed.Peek(1); r.err == nil {
				r.block, r.err = zlib.NewReader(r.packed)
			}
			continue
		}

		if n, r.err = r.block.Read(p); errors.Is(r.err, io.EOF) {
			r.block, r.err = nil, nil
		}
	}

	if r.err != nil && !errors.Is(r.err, io.EOF) {
		return n, damaged("its rows cannot be unpacked (%v)", r.err)
	}
	return n, r.err
}
