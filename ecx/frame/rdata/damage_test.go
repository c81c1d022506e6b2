package rdata_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"os"
	"runtime"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

func contents(name string) []byte { return kit.Must(os.ReadFile(folder + name)) }

func gunzipped(name string) []byte {
	return kit.Must(io.ReadAll(kit.Must(gzip.NewReader(bytes.NewReader(contents(name))))))
}

func read(file []byte) (*frame.Frame, error) {
	return frame.ReadOptions{}.Read(bytes.NewReader(file), "test")
}

func TestACutFileIsNeverRead(t *testing.T) {
	// A shorter start is too little to tell the format by.
	const shortest = 32

	for name, step := range map[string]int{
		"plain.rds": 13, "gzip.rds": 13, "bzip2.rds": 41, "xz.rds": 4, "ascii.rds": 7, "one.rda": 7,
		"plain.sav": 8, "bytes.sav": 8,
	} {
		file := contents(name)
		for size := len(file) - step; size >= shortest; size -= step {
			if _, err := read(file[:size]); err == nil {
				t.Errorf("the first %d bytes of %s were read", size, name)
			}
		}
	}
}

func TestAChangedByteOfACompressedFileIsNoticed(t *testing.T) {
	for name, fromEnd := range map[string]int{"gzip.rds": 6, "bzip2.rds": 200, "xz.rds": 200, "zlib.zsav": 50} {
		file := contents(name)
		file[len(file)-fromEnd] ^= 0x10

		_, err := read(file)
		kit.Fails(t, err, "damaged", "copy it again")
	}
}

// serialized is a file of version 2 that holds the given integers.
func serialized(fields ...int32) []byte {
	return kit.Must(binary.Append([]byte("X\n"), binary.BigEndian, append([]int32{2, 0x40202, 0x20300}, fields...)))
}

func TestFalseClaimsTakeNoMemory(t *testing.T) {
	const huge, reals, strings, list, chars = 1<<31 - 1, 14, 16, 19, 9

	// These are the row names c(NA, -2), and the byte that gives the size of xz's dictionary.
	manyRows := bytes.Replace(gunzipped("tibble.rds"), []byte("\x80\x00\x00\x00\xff\xff\xff\xfe"),
		[]byte("\x80\x00\x00\x00\xff\x70\x00\x00"), 1)
	largeDictionary := contents("xz.rds")
	largeDictionary[16] = 40

	manyCases := contents("bytes.sav")
	binary.LittleEndian.PutUint32(manyCases[80:], 9_000_000)
	longRecord := kit.Must(binary.Append(contents("bytes.sav")[:176], binary.LittleEndian, []int32{7, 13, huge, huge}))

	for _, c := range []struct {
		file []byte
		want string
	}{
		{serialized(reals, huge), "cut off"},
		{serialized(list, huge, list, huge), "cut off"},
		{serialized(strings, 1, chars, huge), "cut off"},
		{serialized(reals, -1, 1, 0), "larger than the limit"},
		{serialized(reals, -7), "claims a length of -7"},
		{serialized(0x7ff), "refers to object 7 of 0"},
		{serialized(99), "unknown type 99"},
		{serialized(slices.Repeat([]int32{list, 1}, 21_000)...), "nested too deeply"},
		{manyRows, "column 1 has 2 rows, and its data frame has 9437184"},
		{largeDictionary, "xz -d"},
		{manyCases, "cut off after row 4 of 9000000"},
		{longRecord, "cut off"},
	} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := read(c.file)
		runtime.ReadMemStats(&after)

		kit.Fails(t, err, c.want)
		kit.Between(t, "MiB taken", float64((after.TotalAlloc-before.TotalAlloc)>>20), 0, 8)
	}
}

// lowerLimits holds until the end of a test.
func lowerLimits(t testing.TB, rows int, unpacked int64) {
	limits := ingest.Limits
	t.Cleanup(func() { ingest.Limits = limits })
	ingest.Limits.Rows, ingest.Limits.Unpacked = rows, unpacked
}

func TestLimitsHold(t *testing.T) {
	lowerLimits(t, 3, 1<<20)
	for _, name := range []string{"gzip.rds", "zlib.zsav"} {
		_, err := frame.ReadFile(folder + name)
		kit.Fails(t, err, "limit of 3 rows")
	}

	lowerLimits(t, 10, 2000)
	for _, name := range []string{"gzip.rds", "bzip2.rds", "xz.rds"} {
		_, err := frame.ReadFile(folder + name)
		kit.Fails(t, err, "larger than the limit")
	}
}

// fuzz checks that no file gives a panic, or a frame whose cells cannot be had.
func fuzz(f *testing.F, seeds ...[]byte) {
	lowerLimits(f, 10_000, 1<<22)
	for _, seed := range seeds {
		f.Add(seed)
	}

	f.Fuzz(func(t *testing.T, file []byte) {
		data, err := read(file)
		if err != nil {
			return
		}

		for _, c := range data.Columns() {
			if _, codes := c.Levels(); len(codes) != data.Len() {
				t.Errorf("column %q has %d rows of %d", c.Name(), len(codes), data.Len())
			}
		}
	})
}

func FuzzR(f *testing.F) {
	fuzz(f, contents("plain.rds"), contents("ascii.rds"), contents("native.rds"), gunzipped("one.rda"),
		gunzipped("ascii.rda"), gunzipped("named.rds"), gunzipped("cases/awkward.rds"), gunzipped("cases/labelled.rds"))
}

func FuzzSPSS(f *testing.F) {
	fuzz(f, contents("plain.sav"), contents("bytes.sav"), contents("zlib.zsav"), contents("cases/factors.sav"))
}

func FuzzXZ(f *testing.F) { fuzz(f, contents("xz.rds"), slices.Repeat(contents("xz.rds"), 2)) }
