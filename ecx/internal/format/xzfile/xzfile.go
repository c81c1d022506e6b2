// Package xzfile unpacks xz, in which R saves large data sets.
package xzfile

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"

	"github.com/ulikunitz/xz"
	"github.com/ulikunitz/xz/lzma"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

var errUnusual = errors.New("this xz file is damaged, or has unusual settings; unpack it first, with xz -d")

// NewReader gives the unpacked bytes of a file.
func NewReader(file *io.SectionReader) (io.Reader, error) {
	if err := checkBlocks(ingest.NewStream(io.NewSectionReader(file, 0, file.Size()))); err != nil {
		return nil, err
	}
	return xz.NewReader(bufio.NewReader(io.NewSectionReader(file, 0, file.Size())))
}

// checkBlocks walks a file without unpacking it. The library takes whatever memory a block's
// header asks for, and sees no fault in a file that is cut off between two blocks.
func checkBlocks(s *ingest.Stream) error {
	const footerSize = 12

	for s.Err == nil {
		header := s.Take(xz.HeaderLen)
		if header == nil {
			break
		}
		// The kinds of checksum, 1, 4 and 10, have 4, 8 and 32 bytes.
		checksumSize := 0
		if kind := int(header[7] & 0x0f); kind > 0 {
			checksumSize = 4 << ((kind - 1) / 3)
		}

		// A block starts with the size of its header, and the index after the last block with 0.
		for size := s.Byte(); size != 0; size = s.Byte() {
			checkHeader(s, s.Take(4*int(size)+3))
			s.Skip(padding(skipChunks(s)) + checksumSize)
		}
		s.Skip(padding(skipIndex(s)) + 4 + footerSize)

		if !skipToNextStream(s) {
			break
		}
	}
	return s.Err
}

// padding is what fills out a size to a multiple of four.
func padding(size int) int { return -size & 3 }

// checkHeader refuses a block whose dictionary is larger than that of xz -9, which is R's largest.
func checkHeader(s *ingest.Stream, header []byte) {
	const largest, filterLZMA2 = 64 << 20, 0x21

	if header == nil {
		return
	}

	// Two flags say whether the packed and the unpacked size follow.
	flags, rest := header[0], header[1:]
	for range bits.OnesCount8(flags >> 6) {
		_, size := binary.Uvarint(rest)
		rest = rest[max(size, 0):]
	}

	if flags&3 != 0 || len(rest) < 3 || rest[0] != filterLZMA2 {
		s.Fail(errUnusual)
	} else if size, err := lzma.DecodeDictCap(rest[2]); err != nil || size > largest {
		s.Fail(errUnusual)
	}
}

// skipChunks passes over the data of a block, and gives their size.
func skipChunks(s *ingest.Stream) (size int) {
	const packed, withSettings = 0x80, 0xc0

	for control := s.Byte(); control != 0; control = s.Byte() {
		// A packed chunk has its unpacked size first.
		before, after := 0, 0
		if control >= packed {
			before = 2
		}
		if control >= withSettings {
			after = 1
		}

		s.Skip(before)
		length := int(s.Byte())<<8 + int(s.Byte()) + 1
		s.Skip(after + length)
		size += 1 + before + 2 + after + length
	}
	return size + 1
}

// skipIndex passes over the two sizes that the index has for each block, and gives its own.
func skipIndex(s *ingest.Stream) (size int) {
	number := func() uint64 {
		n, err := binary.ReadUvarint(s.In)
		s.Fail(err)
		size += len(binary.AppendUvarint(nil, n))
		return n
	}

	for blocks := number(); blocks > 0 && s.Err == nil; blocks-- {
		number()
		number()
	}
	return size + 1
}

// skipToNextStream passes over zeros, and reports whether anything follows them.
func skipToNextStream(s *ingest.Stream) bool {
	for s.Err == nil {
		next, err := s.In.Peek(1)
		if err != nil || next[0] != 0 {
			return err == nil
		}
		s.Skip(1)
	}
	return false
}
