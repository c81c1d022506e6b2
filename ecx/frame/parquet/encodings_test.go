package parquet_test

import (
	"encoding/binary"
	"slices"
	"strconv"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// An encoded is a page laid out from the format's description of an encoding, with the values that it holds.
type encoded struct {
	file *layout
	want []string
}

// deltas is the header of DELTA_BINARY_PACKED for blocks of 128 in 4 miniblocks, and then the rest.
func deltas(count, firstZigZag byte, rest ...byte) []byte {
	return append([]byte{0x80, 1, 4, count, firstZigZag}, rest...)
}

func encodedPages() map[string]encoded {
	// 2458665 is the Julian day of 30 June 2019.
	int96 := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint64(nil, 3661e9), 2458665)

	nullsInRuns := newLayout(format.Int32, format.Plain, 3, []byte{2, 0, 0, 0, 3, 0b010, 7, 0, 0, 0})
	nullsInRuns.allowNulls(format.RLE)
	nullsInBits := newLayout(format.Int32, format.Plain, 3, []byte{0b00100000, 7, 0, 0, 0})
	nullsInBits.allowNulls(format.BitPacked)

	// 1, 2, 3: two differences of 1. Then "ab", "abc": prefixes of 0 and 2, and suffixes of 2 and 1.
	rising := deltas(3, 2, 2, 0, 0, 0, 0)
	prefixes, suffixes := deltas(2, 0, 4, 0, 0, 0, 0), append(deltas(2, 4, 1, 0, 0, 0, 0), "abc"...)

	return map[string]encoded{
		"plain":         {threeIntegers(), []string{"1", "2", "3"}},
		"INT96":         {newLayout(format.Int96, format.Plain, 1, int96), []string{"2019-06-30T01:01:01Z"}},
		"nulls in runs": {nullsInRuns, []string{"", "7", ""}},
		"nulls in bits": {nullsInBits, []string{"", "", "7"}},
		"boolean runs": {
			newLayout(format.Boolean, format.RLE, 3, []byte{4, 0, 0, 0, 4, 1, 2, 0}), []string{"TRUE", "TRUE", "FALSE"},
		},
		"split bytes": {
			newLayout(format.Float, format.ByteStreamSplit, 2, []byte{0, 0, 0, 0, 0x80, 0, 0x3f, 0xc0}),
			[]string{"1", "-2"},
		},
		"differences": {newLayout(format.Int64, format.DeltaBinaryPacked, 3, rising), []string{"1", "2", "3"}},
		"lengths":     {newLayout(format.ByteArray, format.DeltaLengthByteArray, 2, suffixes), []string{"ab", "c"}},
		"prefixes": {
			newLayout(format.ByteArray, format.DeltaByteArray, 2, slices.Concat(prefixes, suffixes)),
			[]string{"ab", "abc"},
		},
	}
}

func TestEveryEncoding(t *testing.T) {
	for name, page := range encodedPages() {
		same(t, name, texts(kit.Must(read(page.file.bytes())), "x"), page.want)
	}
}

func TestDifferencesOverSeveralBlocks(t *testing.T) {
	var want []string
	var text []byte
	starts := []uint32{0}
	for i := range 300 {
		want = append(want, "site"+strconv.Itoa(i*i*i))
		text = append(text, want[i]...)
		starts = append(starts, uint32(len(text)))
	}

	body := kit.Must((&delta.ByteArrayEncoding{}).EncodeByteArray(nil, text, starts))
	file := newLayout(format.ByteArray, format.DeltaByteArray, 300, body)
	same(t, "the texts", texts(kit.Must(read(file.bytes())), "x"), want)
}

func TestTextThatIsNotUTF8(t *testing.T) {
	file := newLayout(format.ByteArray, format.Plain, 1, []byte("\x04\x00\x00\x00caf\xe9"))
	_, err := read(file.bytes())
	kit.Fails(t, err, "no column of plain numbers", `binary data`, `"x"`)

	file.footer.Schema[1].LogicalType.Value = &format.StringType{}
	f := kit.Must(read(file.bytes()))
	same(t, "the text", texts(f, "x"), []string{"café"})
	kit.Contains(t, f.Notes()[0], "Windows-1252")
}

func TestARepeatedColumnIsNotReadAsFlat(t *testing.T) {
	file := threeIntegers()
	file.footer.Schema[1].RepetitionType = thrift.New(format.Repeated)

	_, err := read(file.bytes())
	kit.Fails(t, err, `lists, maps or structures were left out: "x"`)
}
