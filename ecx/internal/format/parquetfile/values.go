package parquetfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go/encoding"
	"github.com/parquet-go/parquet-go/encoding/bytestreamsplit"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/plain"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"
)

// A value is as the file stores it. Its column's physical type says which member is set.
type value struct {
	// integer holds a boolean too.
	integer int64
	float   float64
	bytes   []byte
}

// values are those of one page, without its nulls.
type values struct {
	count int
	at    func(i int) value
}

// plainDictionary is the older name of both a dictionary's encoding and that of the indexes into it.
const plainDictionary = format.PlainDictionary //nolint:staticcheck // Files still use it.

var errFewValues = errors.New("a page has fewer values than it claims")

// decode reads count values from a page.
func (c *chunkReader) decode(how format.Encoding, encoded []byte, count int) (values, error) {
	if count == 0 {
		return values{}, nil
	}
	if how == plainDictionary || how == format.RLEDictionary {
		return c.lookUp(encoded, count)
	}
	if c.element.Type.V == format.Boolean {
		return decodeBooleans(how, encoded, count)
	}

	decoder, encoded, err := c.decoderFor(how, encoded, count)
	if err != nil {
		return values{}, err
	}
	decoded, err := c.decodeWith(decoder, encoded)
	if err == nil && decoded.count < count {
		err = errFewValues
	}
	return values{count: count, at: decoded.at}, err
}

// decoderFor picks the decoder of an encoding, and gives the bytes that are safe to hand it.
func (c *chunkReader) decoderFor(how format.Encoding, encoded []byte, count int) (encoding.Encoding, []byte, error) {
	var err error
	switch how {
	case format.Plain:
		// Some writers pad a page.
		if c.element.Type.V != format.ByteArray {
			encoded, _, err = cut(encoded, count*c.width())
		}
		return &plain.Encoding{}, encoded, err

	case format.ByteStreamSplit:
		if len(encoded) != count*c.width() {
			err = errFewValues
		}
		return &bytestreamsplit.Encoding{}, encoded, err

	case format.DeltaBinaryPacked:
		_, err = skipDeltas(encoded, 8*c.width(), count)
		return &delta.BinaryPackedEncoding{}, encoded, err

	case format.DeltaLengthByteArray:
		_, err = skipDeltas(encoded, 32, count)
		return &delta.LengthByteArrayEncoding{}, encoded, err

	case format.DeltaByteArray:
		return &delta.ByteArrayEncoding{}, encoded, checkPrefixes(encoded, count, c.file.textBytes)
	}

	return nil, nil, refusal{fmt.Errorf(
		"the values have encoding number %d, which is not read; export the file with the default encodings", how)}
}

// width is the number of bytes in each value, for the types that have one.
func (c *chunkReader) width() int {
	switch c.element.Type.V {
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	}
	return int(c.element.TypeLength.V)
}

func (c *chunkReader) decodeWith(decoder encoding.Encoding, encoded []byte) (values, error) {
	switch c.element.Type.V {
	case format.Int32:
		x, err := decoder.DecodeInt32(nil, encoded)
		return values{len(x), func(i int) value { return value{integer: int64(x[i])} }}, err
	case format.Int64:
		x, err := decoder.DecodeInt64(nil, encoded)
		return values{len(x), func(i int) value { return value{integer: x[i]} }}, err
	case format.Float:
		x, err := decoder.DecodeFloat(nil, encoded)
		return values{len(x), func(i int) value { return value{float: float64(x[i])} }}, err
	case format.Double:
		x, err := decoder.DecodeDouble(nil, encoded)
		return values{len(x), func(i int) value { return value{float: x[i]} }}, err
	case format.ByteArray:
		x, starts, err := decoder.DecodeByteArray(nil, slices.Clip(encoded), nil)
		return values{len(starts) - 1, func(i int) value { return value{bytes: x[starts[i]:starts[i+1]]} }}, err
	}

	width := c.width()
	x, err := decoder.DecodeFixedLenByteArray(nil, encoded, width)
	return values{len(x) / width, func(i int) value { return value{bytes: x[i*width : (i+1)*width]} }}, err
}

func decodeBooleans(how format.Encoding, encoded []byte, count int) (values, error) {
	switch how {
	case format.Plain:
		bits, _, err := cut(encoded, (count+7)/8)
		return values{count, func(i int) value { return value{integer: int64(bits[i/8] >> (i % 8) & 1)} }}, err

	case format.RLE:
		runs, _, err := cutCounted(encoded)
		if err != nil {
			return values{}, err
		}
		flags, err := decodeFlags(runs, count)
		return values{count, func(i int) value { return value{integer: int64(flags[i])} }}, err
	}
	return values{}, fmt.Errorf("booleans have the encoding %s", how)
}

// lookUp reads a page of indexes into the dictionary. Its first byte is their width in bits.
func (c *chunkReader) lookUp(encoded []byte, count int) (values, error) {
	if len(encoded) == 0 {
		return values{}, errFewValues
	}

	// The indexes into a dictionary of one value need no bits, and are all 0.
	indexes := make([]int32, count)
	if width := int(encoded[0]); width > 0 {
		runs, err := checkRuns(encoded[1:], width, count)
		if err != nil {
			return values{}, err
		}
		if indexes, err = (&rle.Encoding{BitWidth: width}).DecodeInt32(indexes[:0], runs); err != nil {
			return values{}, err
		}
	}

	dictionary := c.dictionary
	if slices.Min(indexes[:count]) < 0 || int(slices.Max(indexes[:count])) >= dictionary.count {
		return values{}, errors.New("a value is not in the dictionary")
	}
	return values{count, func(i int) value { return dictionary.at(int(indexes[i])) }}, nil
}
