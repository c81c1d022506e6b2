package frame

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/xpt"
)

// ReadOptions settle what a file leaves open. The zero value detects everything
// that can be detected.
type ReadOptions struct {
	// Missing replaces the cell values that mean missing, in any case. An empty
	// cell always does. Nil means NA, N/A, N.A., #N/A, #NULL!, <NA>, NaN, NULL,
	// \N, a full stop, and .A to .Z. SAS transport files mark their own, to which a
	// list given here is added.
	Missing []string
	// Verbatim names columns to keep as text, in which only an empty cell is missing.
	Verbatim []string
	// Delimiter separates cells. Zero detects comma, semicolon, tab or bar.
	Delimiter rune
	// Decimal is the decimal mark, '.' or ','.
	Decimal rune
	// Encoding is a name such as "utf-8", "windows-1250" or "shift_jis".
	Encoding string
	// HeaderLine is the line that holds the column names, counted from 1.
	HeaderLine int
	// Sheet names the sheet of an Excel workbook. It is needed if several hold data.
	Sheet string
}

// ReadFile reads a CSV, TSV, xlsx or SAS transport file, gzipped or not. The
// format is recognised from the contents.
func ReadFile(path string) (*Frame, error) { return ReadOptions{}.ReadFile(path) }

// ReadFile is [ReadFile] with options.
func (o ReadOptions) ReadFile(path string) (*Frame, error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; check the name and the working folder", err)
	} else if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder; name a data file", path)
	case !info.Mode().IsRegular():
		return o.Read(file, path)
	}
	return o.readAt(io.NewSectionReader(file, 0, info.Size()), path)
}

// Read reads a stream in any format that [ReadFile] takes. Messages call it
// name. A stream over 32 MiB passes through a private temporary file.
func (o ReadOptions) Read(r io.Reader, name string) (*Frame, error) {
	const inMemory = 32 << 20
	start, err := io.ReadAll(io.LimitReader(r, inMemory))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(start) < inMemory {
		return o.readAt(io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), name)
	}
	spool, err := os.CreateTemp("", "ecx-input-")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	// Unlinked at once where the system allows, so that no crash leaves patient data behind.
	if os.Remove(spool.Name()) != nil {
		defer func() { _ = os.Remove(spool.Name()) }()
	}
	defer spool.Close()
	size, err := io.Copy(spool, &boundedReader{Reader: io.MultiReader(bytes.NewReader(start), r), limit: limits.unpacked})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return o.readAt(io.NewSectionReader(spool, 0, size), name)
}

// An opener gives a file's unpacked bytes from the start.
type opener func() (io.Reader, error)

func (o ReadOptions) readAt(raw *io.SectionReader, name string) (*Frame, error) {
	columns, notes, err := o.readColumns(raw, name)
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, gzip.ErrChecksum) || errors.Is(err, gzip.ErrHeader) {
		err = fmt.Errorf("the file is cut off or damaged (%w); copy it again", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return newFrame(name, columns, notes)
}

func (o ReadOptions) readColumns(raw *io.SectionReader, name string) ([]*Column, []string, error) {
	if err := o.check(); err != nil {
		return nil, nil, err
	}
	if raw.Size() > limits.unpacked {
		return nil, nil, errTooLarge(limits.unpacked)
	}
	open := unpacker(raw)
	head, err := readHead(open)
	if err != nil {
		return nil, nil, err
	}
	if err := refuseOtherFormats(head, name); err != nil {
		return nil, nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		return o.readWorkbook(open, name)
	case xpt.Is(head):
		return o.readTransport(open, name)
	}
	return o.readText(open, head, name)
}

func (o ReadOptions) check() error {
	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return fmt.Errorf("the decimal mark is %q; use a point or a comma", o.Decimal)
	case o.Delimiter < 0 || o.Delimiter > '~' || strings.ContainsRune("\"\r\n", o.Delimiter):
		return fmt.Errorf("%q cannot be the delimiter; use one ASCII character other than a quote or a line end", o.Delimiter)
	case o.HeaderLine < 0:
		return fmt.Errorf("the header line is %d; count lines from 1", o.HeaderLine)
	}
	return nil
}

func unpacker(raw *io.SectionReader) opener {
	var magic [2]byte
	n, _ := raw.ReadAt(magic[:], 0)
	return func() (io.Reader, error) {
		r := io.NewSectionReader(raw, 0, raw.Size())
		if n < len(magic) || magic != [2]byte{0x1f, 0x8b} {
			return r, nil
		}
		unzipped, err := gzip.NewReader(r)
		return &boundedReader{Reader: unzipped, limit: limits.unpacked}, err
	}
}

func readHead(open opener) ([]byte, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(r, 256<<10))
}

// refuseOtherFormats answers a format that is not read with the line that exports it.
func refuseOtherFormats(head []byte, name string) error {
	starts := func(prefixes ...string) bool {
		for _, prefix := range prefixes {
			if bytes.HasPrefix(head, []byte(prefix)) {
				return true
			}
		}
		return false
	}
	extension := strings.ToLower(filepath.Ext(name))
	var format, export string
	switch {
	case starts(strings.Repeat("\x00", 12)+"\xc2\xea\x81\x60") || extension == ".sas7bdat":
		format, export = "a SAS data set (sas7bdat)", fmt.Sprintf(`in SAS: proc export data=%q outfile="data.csv" dbms=csv replace; run;`, name)
	case starts("<stata_dta>") || extension == ".dta":
		format, export = "a Stata data set (dta)", `in Stata, with it open: export delimited using "data.csv", replace`
	case starts("X\n\x00\x00\x00") || extension == ".rds":
		format, export = "an R object (rds)", fmt.Sprintf(`in R: write.csv(readRDS(%q), "data.csv", row.names = FALSE)`, name)
	case starts("RDX2\n", "RDX3\n"):
		format, export = "an R workspace", fmt.Sprintf(`in R: write.csv(get(load(%q)[1]), "data.csv", row.names = FALSE)`, name)
	case starts("$FL2", "$FL3"):
		format, export = "an SPSS data set", fmt.Sprintf(`in R: write.csv(haven::read_sav(%q), "data.csv", row.names = FALSE)`, name)
	case starts("**COMPRESSED**"):
		format, export = "a SAS CPORT file", "in SAS: read it with proc cimport, and write it with libname xport or proc export"
	case starts("\xd0\xcf\x11\xe0"):
		format, export = "an old (xls) or password-protected Excel workbook", "in Excel: save it as xlsx or CSV, without a password"
	default:
		return nil
	}
	return fmt.Errorf("this is %s, which is not read; export it %s", format, export)
}
