package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// inputFlags say which files to read and which columns to use.
type inputFlags struct {
	source, arm, control, externalValue string
	outcome                             outcomeFlags
	externals                           []string
	join                                string
	singleArm                           bool
	columns                             ecx.Columns
	read                                readFlags
	externalSheet, joinSheet            string
}

func (f *inputFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.source, "source", "", "`COL=TRIAL`: the column and the value that mark the trial's rows")
	flags.StringVar(&f.arm, "arm", "", "`COL=TREATED`: the column and the value that mark the treated")
	f.outcome.register(flags)
	flags.StringSliceVar(&f.columns.Covariates, "covariates", nil, "the covariates' columns, as `a,b,c`")
	flags.StringSliceVar(&f.columns.Categorical, "categorical", nil,
		"covariates, as `a,b`, whose numbers are codes for categories")

	flags.StringArrayVar(&f.externals, "external", nil,
		"a `FILE` of external controls, in place of --source; may be repeated")
	flags.StringVar(&f.control, "control", "", "the arm's `VALUES` that mean control; other arms are left out")
	flags.StringVar(&f.externalValue, "external-value", "",
		"the source's `VALUES` that mean external; other sources are left out")
	flags.BoolVar(&f.columns.BySource, "by-source", false,
		"give each external value of --source, or each --external file, its own b")
	flags.BoolVar(&f.singleArm, "single-arm", false, "every trial patient is treated, in place of --arm")
	flags.BoolVar(&f.columns.DropExternalTreated, "drop-external-treated", false,
		"leave out treated external rows, which are otherwise an error")
	flags.StringVar((*string)(&f.columns.Missing), "missing", "drop",
		"what to do about missing values: `drop|refuse|indicator`")

	flags.StringVar(&f.columns.ID, "id", "",
		"the `COL` that identifies patients, to find repeats and for --join (default found by its name)")
	flags.BoolVar(&f.columns.AllowRepeats, "allow-repeats", false,
		"count each row as a patient though an id repeats, as in a resample")
	flags.StringVar(&f.join, "join", "", "a `FILE`, such as of outcomes, to join by --id")

	f.read.register(flags)
	flags.StringVar(&f.externalSheet, "external-sheet", "", "the sheet of --external, if its `NAME` differs")
	flags.StringVar(&f.joinSheet, "join-sheet", "", "the sheet of --join, if its `NAME` differs")
}

// check finds what is wrong whatever the data.
func (f *inputFlags) check(path string) error {
	hasValue := func(flag string) bool {
		column, value, _ := strings.Cut(flag, "=")
		return column != "" && value != ""
	}
	isNamed := func(path string) bool { return path != "-" }

	switch {
	case (f.source == "") == (len(f.externalPaths()) == 0):
		return usagef("give either --source COL=TRIAL or --external FILE")
	case f.source != "" && !hasValue(f.source):
		return errNoSourceValue(f.source)
	case (f.arm == "") != f.singleArm:
		return usagef("give either --arm COL=TREATED or --single-arm")
	case f.arm != "" && !hasValue(f.arm):
		return errNoArmValue(f.arm)
	case f.join != "" && f.columns.ID == "":
		return usagef("--join needs --id, the column that identifies patients in both files")
	case len(slices.DeleteFunc(f.paths(path), isNamed)) > 1:
		return usagef("only one file can come from standard input")
	}
	return f.outcome.check()
}

func errNoSourceValue(flag string) error {
	return usagef("--source needs the value that marks the trial, as in --source %s=VALUE",
		strings.TrimSuffix(flag, "="))
}

func errNoArmValue(flag string) error {
	return usagef("--arm needs the value that marks the treated, as in --arm %s=VALUE", strings.TrimSuffix(flag, "="))
}

// externalPaths lists the external files. One that is named twice is used once.
func (f *inputFlags) externalPaths() []string {
	var paths []string
	for _, path := range f.externals {
		isSame := func(other string) bool { return other == path || atomicfile.SameFile(other, path) }
		if path != "" && !slices.ContainsFunc(paths, isSame) {
			paths = append(paths, path)
		}
	}
	return paths
}

// paths lists every file to be read, given the main one.
func (f *inputFlags) paths(path string) []string {
	return append([]string{path, f.join}, f.externalPaths()...)
}

// An input is the data and columns that the flags describe.
type input struct {
	data    *frame.Frame
	columns ecx.Columns
	// notes and warnings are those that only the command can give, since the study sees one frame.
	notes, warnings []string
	// mismatches are the ways in which the files differ that may lie behind an error.
	mismatches []string
}

func (f *inputFlags) load(path string, stdin io.Reader) (*input, error) {
	if err := cmp.Or(f.check(path), f.read.check()); err != nil {
		return nil, err
	}

	s := sources{trial: &dataFile{path: path}}
	for _, external := range f.externalPaths() {
		s.externals = append(s.externals, &dataFile{path: external, sheet: f.externalSheet})
	}
	if f.join != "" {
		s.joined = &dataFile{path: f.join, sheet: f.joinSheet}
	}
	if err := f.read.readFiles(s.all(), stdin); err != nil {
		return nil, err
	}

	in := &input{columns: f.columns}
	if err := f.combine(in, s); err != nil {
		return nil, err
	}
	return in, f.fillColumns(in)
}

// fillColumns reads the flags that name columns and values, now that the data can say where each name ends.
func (f *inputFlags) fillColumns(in *input) error {
	c := &in.columns
	c.Covariates, c.Categorical = columnList(c.Covariates, in.data), columnList(c.Categorical, in.data)
	f.outcome.fill(c, in.data)

	if f.source != "" {
		c.Source = coding(in.data, f.source, f.externalValue)
		if len(c.Source.One) == 0 {
			return errNoSourceValue(f.source)
		}
	}

	c.Arm = c.Source
	if !f.singleArm {
		c.Arm = coding(in.data, f.arm, f.control)
		if len(c.Arm.One) == 0 {
			return errNoArmValue(f.arm)
		}
	}
	return nil
}

func (in *input) warn(format string, args ...any) {
	in.warnings = vec.Union(in.warnings, fmt.Sprintf(format, args...))
}

// explain adds the files' mismatches to an error, since they are often its cause.
func (in *input) explain(err error) error {
	if len(in.mismatches) == 0 {
		return err
	}
	return fmt.Errorf("%w\nThe files differ:\n  %s", err, strings.Join(in.mismatches, "\n  "))
}
