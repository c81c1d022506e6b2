package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// inputFlags say how to read the data and which columns to use.
type inputFlags struct {
	source, arm, control, externalValue string
	outcome                             outcomeFlags
	external, join, id                  string
	where                               []string
	singleArm                           bool
	columns                             ecx.Columns
	read                                frame.ReadOptions
	delimiter, decimal                  string
	externalSheet, joinSheet            string
}

func (f *inputFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.source, "source", "", "`COL=TRIAL`: the column and the value that mark the trial's rows")
	flags.StringVar(&f.arm, "arm", "", "`COL=TREATED`: the column and the value that mark the treated")
	f.outcome.register(flags)
	flags.StringSliceVar(&f.columns.Covariates, "covariates", nil, "the covariates' columns, as `a,b,c`")
	flags.StringSliceVar(&f.columns.Categorical, "categorical", nil,
		"covariates, as `a,b`, whose numbers are codes for categories")

	flags.StringVar(&f.external, "external", "", "a second `FILE` of external controls, in place of --source")
	flags.StringVar(&f.control, "control", "", "the arm's `VALUES` that mean control; other arms are left out")
	flags.StringVar(&f.externalValue, "external-value", "",
		"the source's `VALUES` that mean external; other sources are left out")
	flags.BoolVar(&f.singleArm, "single-arm", false, "every trial patient is treated, in place of --arm")
	flags.BoolVar(&f.columns.DropExternalTreated, "drop-external-treated", false,
		"leave out treated external rows, which are otherwise an error")
	flags.StringVar((*string)(&f.columns.Missing), "missing", "drop",
		"what to do about missing values: `drop|refuse|indicator`")

	flags.StringVar(&f.join, "join", "", "a `FILE`, such as of outcomes, to join by --id")
	flags.StringVar(&f.id, "id", "", "the `COL` of subject ids for --join")
	flags.StringArrayVar(&f.where, "where", nil, "keep rows by a `RULE` such as visit=24 or 'hba1c<8'; may be repeated")

	flags.StringSliceVar(&f.read.Missing, "na", nil,
		"the `VALUES` that mean missing, in place of NA, N/A, . and the like")
	flags.StringSliceVar(&f.read.Verbatim, "verbatim", nil, "`COLS` to read as text, in which NA is a value")
	flags.StringVar(&f.delimiter, "delimiter", "", "the `CHAR` between cells, or tab (default detected)")
	flags.StringVar(&f.decimal, "decimal", "", "the decimal `MARK`, . or , (default detected)")
	flags.StringVar(&f.read.Encoding, "encoding", "", "the text's encoding, by `NAME` (default detected)")
	flags.IntVar(&f.read.HeaderLine, "header-line", 0, "the `LINE` that holds the column names (default detected)")
	flags.StringVar(&f.read.Sheet, "sheet", "", "the sheet of an xlsx file, by `NAME`")
	flags.StringVar(&f.externalSheet, "external-sheet", "", "the sheet of --external, if its `NAME` differs")
	flags.StringVar(&f.joinSheet, "join-sheet", "", "the sheet of --join, if its `NAME` differs")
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

func (f *inputFlags) check(path string) error {
	hasValue := func(flag string) bool {
		column, value, _ := strings.Cut(flag, "=")
		return column != "" && value != ""
	}

	var delimiterErr, decimalErr error
	f.read.Delimiter, delimiterErr = oneRune("delimiter", f.delimiter)
	f.read.Decimal, decimalErr = oneRune("decimal", f.decimal)

	switch {
	case (f.source == "") == (f.external == ""):
		return usagef("give either --source COL=TRIAL or --external FILE")
	case f.source != "" && !hasValue(f.source):
		return usagef("--source needs the value that marks the trial, as in --source %s=VALUE",
			strings.TrimSuffix(f.source, "="))
	case (f.arm == "") != f.singleArm:
		return usagef("give either --arm COL=TREATED or --single-arm")
	case f.arm != "" && !hasValue(f.arm):
		return usagef("--arm needs the value that marks the treated, as in --arm %s=VALUE",
			strings.TrimSuffix(f.arm, "="))
	case (f.join == "") != (f.id == ""):
		return usagef("--join and --id go together")
	case len(slices.DeleteFunc([]string{path, f.external, f.join}, func(p string) bool { return p != "-" })) > 1:
		return usagef("only one file can come from standard input")
	case f.read.Decimal != 0 && f.read.Decimal != '.' && f.read.Decimal != ',':
		return usagef("--decimal is %q; give . or ,", f.decimal)
	}
	return cmp.Or(f.outcome.check(), delimiterErr, decimalErr)
}

// An input is the data and columns that the flags describe.
type input struct {
	data       *frame.Frame
	columns    ecx.Columns
	mismatches []string
}

func (f *inputFlags) load(path string, stdin io.Reader) (*input, error) {
	if err := f.check(path); err != nil {
		return nil, err
	}
	rules, err := parseRules(f.where)
	if err != nil {
		return nil, err
	}

	// frames holds the main, external and joined files.
	frames := make([]*frame.Frame, 3)
	for k, file := range [][2]string{{path, ""}, {f.external, f.externalSheet}, {f.join, f.joinSheet}} {
		options := f.read
		options.Sheet = cmp.Or(file[1], options.Sheet)
		if file[0] == "-" {
			frames[k], err = options.Read(stdin, "standard input")
		} else if file[0] != "" || k == 0 {
			frames[k], err = options.ReadFile(file[0])
		}
		if err != nil {
			return nil, err
		}
	}
	if err := applyRules(rules, frames); err != nil {
		return nil, err
	}

	in := &input{columns: f.columns}
	in.columns.Covariates = slices.DeleteFunc(in.columns.Covariates, func(name string) bool {
		return strings.TrimSpace(name) == ""
	})
	if err := f.combine(in, frames[0], frames[1], frames[2]); err != nil {
		return nil, err
	}

	f.outcome.fill(&in.columns, in.data)
	in.columns.Arm = in.columns.Source
	if !f.singleArm {
		in.columns.Arm = coding(in.data, f.arm, f.control)
	}
	return in, nil
}

func (f *inputFlags) combine(in *input, trial, external, joined *frame.Frame) (err error) {
	if joined != nil {
		trial, err = frame.Join(trial, joined, f.id)
		if err != nil {
			return err
		}
		if external != nil && !has(external, f.outcome.column()) {
			external, err = frame.Join(external, joined, f.id)
			if err != nil {
				return err
			}
		}
	}

	if external == nil {
		in.data, in.columns.Source = trial, coding(trial, f.source, f.externalValue)
		return nil
	}

	for _, m := range frame.Mismatches(trial, external) {
		used := func(name string) bool { return words.FoldName(name) == words.FoldName(m.Column) }
		if slices.ContainsFunc(append(f.outcome.comparedColumns(), in.columns.Covariates...), used) {
			in.mismatches = append(in.mismatches, m.String())
		}
	}

	source := "source"
	for has(trial, source) || has(external, source) {
		source += " file"
	}
	in.columns.Source = ecx.Level(source, "trial")
	in.data, err = frame.Stack(source, trial, external)
	return err
}

func has(f *frame.Frame, column string) bool {
	_, err := f.Column(column)
	return err == nil
}

func coding(data *frame.Frame, flag, versus string) ecx.Coding {
	column, value, _ := strings.Cut(flag, "=")
	c := ecx.Level(column, splitValues(data, column, value)...)
	if versus != "" {
		c = c.Versus(splitValues(data, column, versus)...)
	}
	return c
}

func levelsOf(data *frame.Frame, name string) []string {
	column, err := data.Column(name)
	if err != nil {
		return nil
	}
	levels, _ := column.Levels()
	return levels
}

func holds(levels []string, value string) bool {
	return slices.ContainsFunc(levels, func(level string) bool {
		return words.FoldValue(level) == words.FoldValue(value)
	})
}

// splitValues splits a list at its commas, unless the whole of it is one of the column's values.
func splitValues(data *frame.Frame, column, list string) []string {
	if !strings.Contains(list, ",") || holds(levelsOf(data, column), list) {
		return []string{list}
	}
	return strings.Split(list, ",")
}

// explain adds the two files' mismatches to an error, since they are often its cause.
func (in *input) explain(err error) error {
	if len(in.mismatches) == 0 {
		return err
	}
	return fmt.Errorf("%w\nThe two files differ:\n  %s", err, strings.Join(in.mismatches, "\n  "))
}
