package parquet_test

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/format/parquetfile"
)

// refusedCheaply checks that a small file gives an error, and that no memory is taken for what it claims.
func refusedCheaply(t *testing.T, file []byte, parts ...string) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := read(file)
	runtime.ReadMemStats(&after)

	kit.Fails(t, err, append(parts, "test.parquet")...)
	kit.Between(t, "MiB taken", float64((after.TotalAlloc-before.TotalAlloc)>>20), 0, 8)
}

func TestFalseClaimsAreRefused(t *testing.T) {
	// As a run's header, this claims 2^30 values, or as many groups of eight.
	hugeRun := []byte{0x80, 0x80, 0x80, 0x80, 0x08}
	withEncoding := func(l *layout, how format.Encoding, body []byte) {
		l.header.DataPageHeader.V.Encoding = how
		l.setBody(body...)
	}

	for want, change := range map[string]func(*layout){
		"limit of 10000000 rows":            func(l *layout) { l.claimRows(1 << 40) },
		"has no rows":                       func(l *layout) { l.claimRows(0) },
		"claims -1 rows":                    func(l *layout) { l.claimRows(-1) },
		"claims 4 rows, and its row groups": func(l *layout) { l.footer.NumRows = 4 },
		"more rows than the footer claims":  func(l *layout) { l.claimRows(2) },
		"fewer rows than the footer claims": func(l *layout) {
			l.claimRows(9_000_000)
			l.chunk().MetaData.TotalCompressedSize = 20
		},

		"schema is not a tree":      func(l *layout) { l.footer.Schema[0].NumChildren.V = math.MaxInt32 },
		"disagrees with the schema": func(l *layout) { l.chunk().MetaData.Type = format.Float },
		"STRING is stored as INT32": func(l *layout) { l.footer.Schema[1].LogicalType.Value = &format.StringType{} },
		"kept in another file":      func(l *layout) { l.chunk().FilePath = "part-1.parquet" },
		"compressed with LZO":       func(l *layout) { l.chunk().MetaData.Codec = format.LZO },
		"encoding number 99":        func(l *layout) { l.header.DataPageHeader.V.Encoding = 99 },
		"encrypted Parquet file":    func(l *layout) { l.footer.EncryptionAlgorithm.Value = &format.AesGcmV1{} },

		"more bytes than there are": func(l *layout) { l.header.CompressedPageSize = math.MaxInt32 },
		"fails its checksum":        func(l *layout) { l.header.CRC = 1 },
		"fewer values than it":      func(l *layout) { l.setBody(l.body[:8]...) },
		"not in the dictionary":     func(l *layout) { withEncoding(l, format.RLEDictionary, []byte{1, 6, 1}) },
		"more values than it": func(l *layout) {
			withEncoding(l, format.RLEDictionary, append([]byte{1}, hugeRun...))
		},
		"its count of values": func(l *layout) {
			withEncoding(l, format.DeltaBinaryPacked, slices.Concat([]byte{0x80, 1, 4}, hugeRun[:4], []byte{4, 0}))
		},
		"its count of nulls": func(l *layout) {
			l.header.Type = format.DataPageV2
			l.header.DataPageHeaderV2 = thrift.New(format.DataPageHeaderV2{NumValues: 3, NumNulls: 1})
		},
	} {
		t.Run(want, func(t *testing.T) {
			file := threeIntegers()
			change(file)
			refusedCheaply(t, file.bytes(), want)
		})
	}
}

func TestFalseUnpackedSizesAreRefused(t *testing.T) {
	for _, codec := range []format.CompressionCodec{
		format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw,
	} {
		for _, size := range []int32{100, math.MaxInt32} {
			file := threeIntegers()
			file.chunk().MetaData.Codec, file.header.UncompressedPageSize = codec, size
			refusedCheaply(t, file.bytes(), "damaged", `column "x"`)
		}
	}
}

func TestDamagedFootersAreRefused(t *testing.T) {
	whole := threeIntegers().bytes()
	refusedCheaply(t, whole[:len(whole)-1], "cut off", "footer is missing")
	refusedCheaply(t, []byte("PAR1\x00\xff\xff\xff\x7fPAR1"), "footer claims 2147483647 bytes")
	refusedCheaply(t, bytes.ReplaceAll(whole, []byte("PAR1"), []byte("PARE")), "encrypted Parquet file")

	// The second member is a list of 2^30 structures, and then structures are nested without end.
	refusedCheaply(t, enclose(nil, []byte("\x15\x02\x19\xfc\x80\x80\x80\x80\x04")), "claims 1073741824 items")
	refusedCheaply(t, enclose(nil, bytes.Repeat([]byte{0x1c}, 1000)), "nested too deeply")
}

func TestTheUnpackedSizeIsLimited(t *testing.T) {
	defer func(before int64) { ingest.Limits.Unpacked = before }(ingest.Limits.Unpacked)
	whole := kit.Must(os.ReadFile(pbcFile))
	ingest.Limits.Unpacked = 5000

	open := func() (io.Reader, error) { return bytes.NewReader(whole), nil }
	_, _, err := parquetfile.Read(ingest.Options{}, open, pbcFile)
	kit.Fails(t, err, "larger than the limit")
}

// A page that is cut short must never be filled out with values that the file does not hold.
func TestShortPagesAreRefused(t *testing.T) {
	for name, page := range encodedPages() {
		body := page.file.body
		for size := range body {
			page.file.setBody(body[:size]...)
			if _, err := read(page.file.bytes()); err == nil {
				t.Errorf("%s: %d of %d bytes were read without an error", name, size, len(body))
			}
		}
	}
}

// checkReading holds whatever the bytes: an error that names the file, or a frame whose every cell can be read.
func checkReading(t *testing.T, file []byte) {
	f, err := read(file)
	if err != nil {
		kit.Contains(t, err.Error(), "test.parquet")
		return
	}
	same(t, "the number of records", len(f.Head(100).Records()), min(f.Len(), 100)+1)
}

func TestEveryByteMayBeDamaged(t *testing.T) {
	for _, path := range []string{typesFile, "../../testdata/formats/polars_lz4.parquet"} {
		file := kit.Must(os.ReadFile(path))
		for i := 4; i < len(file); i++ {
			file[i] ^= 0x81
			checkReading(t, file)
			file[i] ^= 0x81
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, path := range kit.Must(filepath.Glob("../../testdata/formats/*.parquet")) {
		f.Add(kit.Must(os.ReadFile(path))[4:])
	}
	for _, page := range encodedPages() {
		f.Add(page.file.bytes()[4:])
	}

	f.Fuzz(func(t *testing.T, rest []byte) { checkReading(t, append([]byte("PAR1"), rest...)) })
}

func BenchmarkReadPBC(b *testing.B) {
	file := kit.Must(os.ReadFile(pbcFile))
	for b.Loop() {
		kit.Must(read(file))
	}
}
