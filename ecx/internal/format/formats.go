// Package format recognises a data file, and hands it to the reader in its format's folder.
package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/datasetjson"
	"github.com/ecxstats/go-ecx/ecx/internal/format/delimited"
	"github.com/ecxstats/go-ecx/ecx/internal/format/dta"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/format/sas7bdat"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xlsx"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xpt"
)

// A format is a kind of file: how to recognise it, and how to read it.
type format struct {
	recognise ingest.Recogniser
	read      reader
	// ignores lists the options that mean nothing in it.
	ignores []string
}

// A reader gives a file's columns, and notes on how they were read. Its errors
// need not name the file. A format that stores types builds its columns with an
// [ingest.TypedTable]; one whose cells are all text hands an [ingest.Table] to [ingest.Options.ReadTable].
type reader func(o ingest.Options, open ingest.Opener, name string) (columns []*store.Column, notes []string, err error)

// layoutOptions are for finding a table among cells, which a format that stores types has no need of.
var layoutOptions = []string{"Delimiter", "Decimal", "HeaderLine", "Sheet"}

// formats are tried in order, and the first to recognise a file reads it.
var formats = []format{
	{recognise: sas7bdat.Recognise, read: sas7bdat.Read, ignores: layoutOptions},
	{recognise: dta.Recognise, read: dta.Read, ignores: layoutOptions},
	{recognise: isParquet, read: readParquet, ignores: layoutOptions},
	{recognise: datasetjson.Recognise, read: datasetjson.Read, ignores: layoutOptions},
	{
		recognise: either(startsWith("X\n\x00\x00\x00"), ingest.HasExtension(".rds")),
		read: refuse("an R object (rds)",
			`in R: write.csv(readRDS({file}), "data.csv", row.names = FALSE)`),
	},
	{
		recognise: startsWith("RDX2\n", "RDX3\n"),
		read: refuse("an R workspace",
			`in R: write.csv(get(load({file})[1]), "data.csv", row.names = FALSE)`),
	},
	{
		recognise: startsWith("$FL2", "$FL3"),
		read: refuse("an SPSS data set",
			`in R: write.csv(haven::read_sav({file}), "data.csv", row.names = FALSE)`),
	},
	{
		recognise: startsWith("**COMPRESSED**"),
		read: refuse("a SAS CPORT file",
			"in SAS: read it with proc cimport, and write it with libname xport or proc export"),
	},
	{
		recognise: startsWith("\xd0\xcf\x11\xe0"),
		read: refuse("an old (xls) or password-protected Excel workbook",
			"in Excel: save it as xlsx or CSV, without a password"),
	},
	{recognise: startsWith("PK\x03\x04"), read: xlsx.Read, ignores: []string{"Delimiter", "Encoding"}},
	{recognise: xpt.Recognise, read: xpt.Read, ignores: layoutOptions},

	// Text has no mark of its own, so it comes last and takes whatever is left.
	{recognise: anyFile, read: delimited.Read, ignores: []string{"Sheet"}},
}

// startsWith recognises a file that starts with any of the prefixes.
func startsWith(prefixes ...string) ingest.Recogniser {
	return func(head []byte, _ string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) })
	}
}

// either recognises a file that a or b does.
func either(a, b ingest.Recogniser) ingest.Recogniser {
	return func(head []byte, name string) bool { return a(head, name) || b(head, name) }
}

// anyFile recognises every file.
func anyFile([]byte, string) bool { return true }

// refuse answers a format that is not read with the line that exports it, in
// which {file} stands for the file's name in quotes.
func refuse(description, export string) reader {
	return func(_ ingest.Options, _ ingest.Opener, name string) ([]*store.Column, []string, error) {
		line := strings.ReplaceAll(export, "{file}", strconv.Quote(name))
		return nil, nil, fmt.Errorf("this is %s, which is not read; export it %s", description, line)
	}
}

// Parquet is nil unless the program imports package frame/parquet, so that no other links that reader.
var Parquet reader

func readParquet(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	if Parquet == nil {
		return nil, nil, errors.New("this is a Parquet file, whose reader is linked only on request; add the line " +
			`import _ "github.com/ecxstats/go-ecx/ecx/frame/parquet"`)
	}
	return Parquet(o, open, name)
}

// Contents are what was read from a file. Ignored lists the options that were given and have no meaning for it.
type Contents struct {
	Columns        []*store.Column
	Notes, Ignored []string
}

// Read hands a file to the reader of its format.
func Read(o ingest.Options, raw *io.SectionReader, name string) (c Contents, err error) {
	if err := o.Check(); err != nil {
		return c, err
	}
	if raw.Size() > ingest.Limits.Unpacked {
		return c, ingest.ErrTooLarge(ingest.Limits.Unpacked)
	}

	open := ingest.Unpacker(raw)
	head, err := ingest.ReadHead(open)
	if err != nil {
		return c, err
	}

	f := formats[slices.IndexFunc(formats, func(f format) bool { return f.recognise(head, name) })]
	c.Columns, c.Notes, err = f.read(o, open, name)

	isUnset := func(option string) bool { return reflect.ValueOf(o).FieldByName(option).IsZero() }
	c.Ignored = slices.DeleteFunc(slices.Clone(f.ignores), isUnset)
	return c, err
}

// isParquet recognises a Parquet file, encrypted or not. A text file may start with
// the same letters, in a name such as PARENT, but has no control characters after them.
func isParquet(head []byte, name string) bool {
	const inspected = 256

	isControl := func(r rune) bool { return r < '\t' || (r > '\r' && r < ' ') }
	return startsWith("PAR1", "PARE")(head, name) && bytes.ContainsFunc(head[:min(len(head), inspected)], isControl)
}
