package parquetfile

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/parquet-go/parquet-go/encoding/delta"
)

// This file checks the counts inside a page, for which the decoders would take memory unasked.

var errManyValues = errors.New("a page has more values than it claims")

// cut splits off the first bytes of data.
func cut(data []byte, size int) (first, rest []byte, err error) {
	if size < 0 || size > len(data) {
		return nil, nil, errFewValues
	}
	return data[:size:size], data[size:], nil
}

// cutCounted splits off a stretch that starts with its own length, in four bytes.
func cutCounted(data []byte) (first, rest []byte, err error) {
	size, data, err := cut(data, 4)
	if err != nil {
		return nil, nil, err
	}
	return cut(data, int(binary.LittleEndian.Uint32(size)))
}

// cutVarint splits off a number of varying length.
func cutVarint(data []byte) (n uint64, rest []byte, err error) {
	n, size := binary.Uvarint(data)
	if size <= 0 {
		return 0, nil, errFewValues
	}
	return n, data[size:], nil
}

// checkRuns gives the runs that hold count values of a width in bits. A run
// is one value repeated, or else groups of eight values packed together.
func checkRuns(encoded []byte, width, count int) ([]byte, error) {
	// A writer may fill its last run out to a block of this many values, at most.
	const padding = 1 << 12

	rest := encoded
	for count > 0 {
		header, body, err := cutVarint(rest)
		if err != nil {
			return nil, err
		}
		if header/2 > uint64(count+padding) {
			return nil, errManyValues
		}

		length, size := int(header/2), (width+7)/8
		isPacked := header%2 == 1
		if isPacked {
			length, size = 8*length, length*width
		}

		// Or it may stop at the last value, short of the whole group that the decoder needs.
		if isPacked && size > len(body) && length >= count && count*width <= 8*len(body) {
			return slices.Concat(encoded, make([]byte, size-len(body))), nil
		}
		if _, rest, err = cut(body, size); err != nil {
			return nil, err
		}
		count -= length
	}
	return encoded[:len(encoded)-len(rest)], nil
}

// skipDeltas passes over count integers in the encoding DELTA_BINARY_PACKED, and gives what follows.
// After a header and the first value come blocks, each of a least difference, the width of each
// miniblock, and those miniblocks.
func skipDeltas(encoded []byte, widest, count int) (rest []byte, err error) {
	const largestBlock = 1 << 16

	var header [4]uint64
	rest = encoded
	for i := range header {
		if header[i], rest, err = cutVarint(rest); err != nil {
			return nil, err
		}
	}
	blockSize, miniblocks, total := header[0], header[1], header[2]
	if total != uint64(count) || blockSize > largestBlock || miniblocks == 0 || miniblocks > blockSize {
		return nil, errors.New("a page disagrees with its count of values")
	}
	perMiniblock := int(blockSize / miniblocks)

	for left := count - 1; left > 0; {
		var widths []byte
		if _, rest, err = cutVarint(rest); err != nil {
			return nil, err
		}
		if widths, rest, err = cut(rest, int(miniblocks)); err != nil {
			return nil, err
		}

		for i := 0; i < len(widths) && left > 0; i++ {
			width := int(widths[i])
			if width > widest || min(left, perMiniblock)*width > 8*len(rest) {
				return nil, errFewValues
			}
			rest = rest[min(len(rest), perMiniblock*width/8):]
			left -= perMiniblock
		}
	}
	return rest, nil
}

// checkPrefixes checks a page in the encoding DELTA_BYTE_ARRAY, where each value is a prefix
// of the one before and a suffix of its own. The lengths of both come first, and then the suffixes.
func checkPrefixes(encoded []byte, count int, allowed allowance) error {
	afterPrefixes, err := skipDeltas(encoded, 32, count)
	if err != nil {
		return err
	}
	text, err := skipDeltas(afterPrefixes, 32, count)
	if err != nil {
		return err
	}

	var decoder delta.BinaryPackedEncoding
	prefixes, prefixErr := decoder.DecodeInt32(nil, encoded)
	suffixes, suffixErr := decoder.DecodeInt32(nil, afterPrefixes)
	if err := errors.Join(prefixErr, suffixErr); err != nil {
		return err
	}

	var previous int64
	for i, prefix := range prefixes {
		if _, text, err = cut(text, int(suffixes[i])); err != nil {
			return err
		}
		if prefix < 0 || int64(prefix) > previous {
			return errors.New("a value shares more with the one before than that has")
		}

		previous = int64(prefix) + int64(suffixes[i])
		if err := allowed.spend(previous); err != nil {
			return err
		}
	}
	return nil
}
