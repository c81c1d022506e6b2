package rfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// fields reads the numbers and strings of which objects are made, in binary or, if the file was
// saved with ascii = TRUE, each on a line. After its first error it gives zeros.
type fields struct {
	*ingest.Stream
	ascii bool
}

// damaged is the error for a file that breaks the layout.
func damaged(format string, args ...any) error {
	return fmt.Errorf("damaged R file: %s; save or copy it again, in binary mode", fmt.Sprintf(format, args...))
}

// readHeader reads all that comes before the object, and returns the name of the native encoding, if any is given.
func (f *fields) readHeader() (encoding string) {
	form := string(f.line())
	if len(form) == len("RDX3") {
		form = string(f.line())
	}

	switch form {
	case "X":
		f.Order = binary.BigEndian
	case "A":
		f.ascii = true
	case "B":
	default:
		f.Fail(damaged("it does not start as one does"))
	}

	version := f.integer()
	f.integer() // the release of R that wrote the file
	f.integer() // the first that can read it
	switch version {
	case 2:
	case 3:
		return f.chars(f.count())
	default:
		f.Fail(fmt.Errorf("this R file is in format version %d, which is not read; "+
			"in R: save it again with version = 3", version))
	}
	return ""
}

// line reads a short line, which is good until the next reading.
func (f *fields) line() []byte {
	if f.Err != nil {
		return nil
	}

	line, err := f.In.ReadSlice('\n')
	if len(line) == f.In.Size() {
		err = damaged("a line is too long")
	}
	f.Fail(err)
	return bytes.TrimSpace(line)
}

func (f *fields) integer() int {
	if !f.ascii {
		return f.Int()
	}

	word := string(f.line())
	if word == "NA" {
		return missingInteger
	}
	n, err := strconv.ParseInt(word, 10, 32)
	if err != nil {
		f.Fail(damaged("it has text where an integer belongs"))
		return 0
	}
	return int(n)
}

func (f *fields) real() float64 {
	if !f.ascii {
		return f.Float()
	}

	word := string(f.line())
	if word == "NA" {
		return math.NaN()
	}
	x, err := strconv.ParseFloat(word, 64)
	if err != nil && !math.IsInf(x, 0) {
		f.Fail(damaged("it has text where a number belongs"))
	}
	return x
}

// count reads a number of things.
func (f *fields) count() int { return f.checkCount(f.integer()) }

func (f *fields) checkCount(n int) int {
	if n < 0 {
		f.Fail(damaged("it claims a length of %d", n))
		return 0
	}
	return n
}

// length reads that of a vector. One of 2^31 elements or more is marked by -1.
func (f *fields) length() int {
	n := f.integer()
	if n == -1 {
		f.Fail(ingest.ErrTooLarge(ingest.Limits.Unpacked))
	}
	return f.checkCount(n)
}

// chars reads a string of n bytes.
func (f *fields) chars(n int) string {
	if !f.ascii {
		return f.Text(n)
	}

	// Every space and every byte beyond ASCII is escaped as in C, and so are ? and ', which Go leaves alone.
	line, err := f.In.ReadString('\n')
	f.Fail(err)

	var chars []byte
	for rest := strings.TrimSpace(line); rest != "" && f.Err == nil; {
		if strings.HasPrefix(rest, `\?`) || strings.HasPrefix(rest, `\'`) {
			rest = rest[1:]
		}

		var char rune
		if char, _, rest, err = strconv.UnquoteChar(rest, '"'); err != nil {
			f.Fail(damaged("a string has a false escape"))
		}
		chars = append(chars, byte(char))
	}

	if len(chars) != n {
		f.Fail(damaged("a string has %d bytes, and claims %d", len(chars), n))
	}
	return string(chars)
}

// skipRaw passes over the n bytes of a raw vector.
func (f *fields) skipRaw(n int) {
	if !f.ascii {
		f.Skip(n)
		return
	}

	for i := 0; i < n && f.Err == nil; i++ {
		f.line()
	}
}

// finish reads to the end, where a compressed file has its checksum, and reports whether anything was left.
func (f *fields) finish() (hasMore bool) {
	if f.Err != nil {
		return false
	}

	left, err := io.Copy(io.Discard, f.In)
	f.Fail(err)
	return left > int64(len("\r\n"))
}
