package plan

import (
	"bytes"
	"cmp"
	"io"
	"os"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

func oneRune(flag, value string) (rune, error) {
	if named, ok := map[string]rune{"": 0, "tab": '\t', `\t`: '\t', "comma": ',', "point": '.'}[value]; ok {
		return named, nil
	}
	if utf8.RuneCountInString(value) != 1 {
		return 0, fault.Options("--%s is %q; give one character", flag, value)
	}
	return []rune(value)[0], nil
}

// readOptions finds what is wrong with them, and with the rules for rows, whatever the data.
func (p *Plan) readOptions() (frame.ReadOptions, error) {
	delimiter, delimiterErr := oneRune("delimiter", p.Delimiter)
	mark, decimalErr := oneRune("decimal", p.Decimal)
	o := frame.ReadOptions{
		Verbatim: p.Verbatim, Delimiter: delimiter, Decimal: mark, DateOrder: p.DateOrder, Encoding: p.Encoding,
		Century: p.Century, HeaderLine: p.HeaderLine, Sheet: p.Sheet,
	}

	switch {
	case o.Decimal != 0 && o.Decimal != '.' && o.Decimal != ',':
		return o, fault.Options("--decimal is %q; give . or ,", p.Decimal)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return o, fault.Options("--date-order is %q; give dmy or mdy", o.DateOrder)
	}
	if err := calendar.CheckCentury(p.Century); err != nil {
		return o, fault.Options("%v", err)
	}
	return o, cmp.Or(delimiterErr, decimalErr, checkRules("--where", p.Where),
		checkRules("--where-external", p.WhereExternal))
}

// A dataFile is a file that a plan names.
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
func (p *Plan) readFiles(files []*dataFile, cache *Cache, stdin io.Reader) error {
	options, err := p.readOptions()
	cells, cellsErr := p.cellRules()
	if err := cmp.Or(err, cellsErr); err != nil {
		return err
	}

	readAll := func(options frame.ReadOptions) error {
		for _, file := range files {
			if err := file.read(options, cache, stdin, cells.nameColumns()); err != nil {
				return err
			}
		}
		return nil
	}

	guessed := cells.guess(options)
	if err := readAll(guessed); err != nil {
		return err
	}

	settled, err := cells.settle(options, framesOf(files))
	if err == nil && !reflect.DeepEqual(settled, guessed) {
		err = readAll(settled)
	}
	for _, file := range files {
		file.kept = nil
	}
	return err
}

// read sets the file's data. If keep is set, it can be called again though the file is a stream.
func (d *dataFile) read(options frame.ReadOptions, cache *Cache, stdin io.Reader, keep bool) (err error) {
	options.Sheet = cmp.Or(d.sheet, options.Sheet)

	stream, name := stdin, "standard input"
	switch {
	case d.path == "":
		return nil // its data were given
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
		d.data, err = cache.readFile(d.path, options)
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

// ignoredOptions warns of each option for reading that none of the files had a use for.
func (p *Plan) ignoredOptions(s sources) (findings []ecx.Finding) {
	ignoredByAll := func(field string, files ...*dataFile) bool {
		return !slices.ContainsFunc(files, func(file *dataFile) bool {
			return file.path != "" && !slices.Contains(file.data.Ignored(), field)
		})
	}

	for _, field := range s.trial.data.Ignored() {
		shared := slices.DeleteFunc(s.all(), func(file *dataFile) bool { return field == "Sheet" && file.sheet != "" })
		if ignoredByAll(field, shared...) {
			findings = append(findings, warning(finding.UnusedOption, "%s", prepare.IgnoredOption(field).Text))
		}
	}

	const noSheets = "The sheet %s was not used, since there is no such workbook."
	if p.ExternalSheet != "" && ignoredByAll("Sheet", s.externals...) {
		findings = append(findings,
			warning(finding.UnusedOption, noSheets, "of external controls (Plan.ExternalSheet, --external-sheet)"))
	}
	if p.JoinSheet != "" && ignoredByAll("Sheet", s.joined...) {
		findings = append(findings, warning(finding.UnusedOption, noSheets, "to join (Plan.JoinSheet, --join-sheet)"))
	}
	return findings
}
