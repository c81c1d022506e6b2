package frame

import (
	"bytes"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A format is a kind of file: how to recognise it, and how to read it.
type format struct {
	recognise recogniser
	read      reader
}

// A recogniser judges a file by its first bytes, after any gzip is undone, and by its name.
type recogniser func(head []byte, name string) bool

// A reader gives a file's columns, and notes on how they were read. Its errors
// need not name the file. A format that stores types builds its columns with a
// [typedTable]; one whose cells are all text hands a [table] to [ReadOptions.readTable].
type reader func(o ReadOptions, open opener, name string) (columns []*Column, notes []string, err error)

// formats are tried in order, and the first to recognise a file reads it.
var formats = []format{
	{recognise: isSASDataSet, read: ReadOptions.readSASDataSet},
	{recognise: isStata, read: ReadOptions.readStata},
	{recognise: isParquet, read: ReadOptions.readParquet},
	{recognise: isDatasetJSON, read: ReadOptions.readDatasetJSON},
	{
		recognise: either(startsWith("X\n\x00\x00\x00"), hasExtension(".rds")),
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
	{recognise: startsWith("PK\x03\x04"), read: ReadOptions.readWorkbook},
	{recognise: isTransport, read: ReadOptions.readTransport},

	// Text has no mark of its own, so it comes last and takes whatever is left.
	{recognise: anyFile, read: ReadOptions.readText},
}

// formatOf is the first format that recognises a file.
func formatOf(head []byte, name string) format {
	first := slices.IndexFunc(formats, func(f format) bool { return f.recognise(head, name) })
	return formats[first]
}

// startsWith recognises a file that starts with any of the prefixes.
func startsWith(prefixes ...string) recogniser {
	return func(head []byte, _ string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return bytes.HasPrefix(head, []byte(prefix)) })
	}
}

// hasExtension recognises a file whose name ends in a lower-case extension, written in any case.
func hasExtension(extension string) recogniser {
	return func(_ []byte, name string) bool { return strings.ToLower(filepath.Ext(name)) == extension }
}

// either recognises a file that a or b does.
func either(a, b recogniser) recogniser {
	return func(head []byte, name string) bool { return a(head, name) || b(head, name) }
}

// anyFile recognises every file.
func anyFile([]byte, string) bool { return true }

// refuse answers a format that is not read with the line that exports it, in
// which {file} stands for the file's name in quotes.
func refuse(description, export string) reader {
	return func(_ ReadOptions, _ opener, name string) ([]*Column, []string, error) {
		line := strings.ReplaceAll(export, "{file}", strconv.Quote(name))
		return nil, nil, fmt.Errorf("this is %s, which is not read; export it %s", description, line)
	}
}
