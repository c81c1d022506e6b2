package main

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

const fileHelp = "FILE is CSV, TSV, xlsx, SAS transport, sas7bdat, Stata, Dataset-JSON or Parquet,\n" +
	"gzipped or not; - is standard input."

// readFlags say how to read every file, and which of its rows to keep.
type readFlags struct {
	options            frame.ReadOptions
	cells              cellFlags
	delimiter, decimal string
	where              []string
}

func (f *readFlags) register(flags *pflag.FlagSet) {
	o := &f.options
	flags.StringArrayVar(&f.where, "where", nil,
		"keep rows by a `RULE` such as visit=24, 'hba1c<8' or 'start>=2019-06-01'; may be repeated")
	f.cells.register(flags)
	flags.StringSliceVar(&o.Verbatim, "verbatim", nil, "`COLS` to read as text, in which NA is a value")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHAR` between cells, or tab (default detected)")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `MARK`, . or , (default detected)")
	flags.StringVar(&o.DateOrder, "date-order", "", "`dmy|mdy`: how to read 03/04/2020 (default detected)")
	flags.StringVar(&o.Encoding, "encoding", "", "the text's encoding, by `NAME` (default detected)")
	flags.IntVar(&o.HeaderLine, "header-line", 0, "the `LINE` that holds the column names (default detected)")
	flags.StringVar(&o.Sheet, "sheet", "", "the sheet of an xlsx file, by `NAME`")
}

func oneRune(flag, value string) (rune, error) {
	if named, ok := map[string]rune{"": 0, "tab": '\t', `\t`: '\t', "comma": ',', "point": '.'}[value]; ok {
		return named, nil
	}
	if utf8.RuneCountInString(value) != 1 {
		return 0, usagef("--%s is %q; give one character", flag, value)
	}
	return []rune(value)[0], nil
}

// check completes the options, and finds what is wrong whatever the data.
func (f *readFlags) check() error {
	o := &f.options
	var delimiterErr, decimalErr error
	o.Delimiter, delimiterErr = oneRune("delimiter", f.delimiter)
	o.Decimal, decimalErr = oneRune("decimal", f.decimal)

	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return usagef("--decimal is %q; give . or ,", f.decimal)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return usagef("--date-order is %q; give dmy or mdy", o.DateOrder)
	}
	return cmp.Or(delimiterErr, decimalErr, f.cells.check(), checkRules(f.where))
}

// A dataFile is a file that the command line names.
type dataFile struct {
	// path is - for standard input. sheet is set if it differs from --sheet.
	path, sheet string
	data        *frame.Frame
	// kept holds what came from standard input or a pipe, if it may be wanted again.
	kept *bytes.Buffer
}

func framesOf(files []*dataFile) []*frame.Frame {
	frames := make([]*frame.Frame, len(files))
	for k, file := range files {
		frames[k] = file.data
	}
	return frames
}

// readFiles reads the data of each file.
//
// The meaning of --na and --blank depends on the names of the columns, which are not known until the files
// are read. So they are read on a guess, and again in the rare case that it was wrong.
func (f *readFlags) readFiles(files []*dataFile, stdin io.Reader) error {
	readAll := func(options frame.ReadOptions) error {
		for _, file := range files {
			if err := file.read(options, stdin, f.cells.nameColumns()); err != nil {
				return err
			}
		}
		return nil
	}

	guessed := f.cells.guess(f.options)
	if err := readAll(guessed); err != nil {
		return err
	}

	settled, err := f.cells.settle(f.options, framesOf(files))
	if err == nil && !reflect.DeepEqual(settled, guessed) {
		err = readAll(settled)
	}
	for _, file := range files {
		file.kept = nil
	}
	return err
}

// read sets the file's data. If keep is set, it can be called again though the file is a stream.
func (d *dataFile) read(options frame.ReadOptions, stdin io.Reader, keep bool) (err error) {
	options.Sheet = cmp.Or(d.sheet, options.Sheet)

	stream, name := stdin, "standard input"
	switch {
	case d.kept != nil:
		d.data, err = options.Read(d.kept, d.data.Name())
		return err
	case d.path == "-":
	case keep && isStream(d.path):
		pipe, err := os.Open(d.path)
		if err != nil {
			return err
		}
		defer pipe.Close()
		stream, name = pipe, d.path
	default:
		d.data, err = options.ReadFile(d.path)
		return err
	}

	if keep {
		d.kept = &bytes.Buffer{}
		stream = io.TeeReader(stream, d.kept)
	}
	d.data, err = options.Read(stream, name)
	return err
}

// isStream reports whether a path is that of a pipe or the like, which can be read only once.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular() && !info.IsDir()
}
