package parquetfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errUnpackedSize = errors.New("a page does not unpack to the size that it claims")

// unpack undoes a page's compression. It takes memory only for what the packed bytes can hold.
func unpack(codec format.CompressionCodec, packed []byte, size int) (unpacked []byte, err error) {
	// Neither Snappy nor LZ4, which unpack all at once, can shrink data by more than this factor.
	const bestRatio = 256

	isBlock := codec == format.Snappy || codec == format.Lz4Raw
	switch {
	case codec == format.Uncompressed || len(packed) == 0:
		unpacked = packed
	case size < 0 || (isBlock && size/bestRatio > len(packed)):
		err = errUnpackedSize
	case codec == format.Snappy:
		unpacked, err = unpackSnappy(packed, size)
	case codec == format.Lz4Raw:
		unpacked, err = unpackLZ4(packed, size)
	case codec == format.Gzip:
		unpacked, err = unpackGzip(packed, size)
	case codec == format.Zstd:
		unpacked, err = unpackZstd(packed, size)
	case codec == format.Brotli:
		unpacked, err = readUpTo(brotli.NewReader(bytes.NewReader(packed)), size)
	default:
		err = refusal{fmt.Errorf("the values are compressed with %s, which is not read; "+
			"export the file with Snappy, gzip or zstd", codec)}
	}

	if err == nil && len(unpacked) != size {
		err = errUnpackedSize
	}
	return unpacked, err
}

func unpackSnappy(packed []byte, size int) ([]byte, error) {
	if stated, err := snappy.DecodedLen(packed); err != nil || stated != size {
		return nil, errUnpackedSize
	}
	return snappy.Decode(nil, packed)
}

func unpackLZ4(packed []byte, size int) ([]byte, error) {
	unpacked := make([]byte, size)
	n, err := lz4.UncompressBlock(packed, unpacked)
	return unpacked[:max(n, 0)], err
}

func unpackGzip(packed []byte, size int) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return readUpTo(r, size)
}

func unpackZstd(packed []byte, size int) ([]byte, error) {
	// This is the window of zstd's highest level.
	const largestWindow = 128 << 20

	r, err := zstd.NewReader(bytes.NewReader(packed),
		zstd.WithDecoderConcurrency(1), zstd.WithDecoderLowmem(true), zstd.WithDecoderMaxWindow(largestWindow))
	if err != nil {
		return nil, err
	}
	defer r.Close()

	return readUpTo(r, size)
}

// readUpTo reads one byte more than size, if there is one, so that a page which is too long shows.
func readUpTo(r io.Reader, size int) ([]byte, error) {
	return io.ReadAll(io.LimitReader(r, int64(size)+1))
}
