package main

import (
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/report"
)

// reportFlags ask for a report, and say what the data cannot: what things are called, and what the question was.
type reportFlags struct {
	reportPath           string
	reportOptions        report.Options
	labels, units        []string
	treatments, controls []string
}

func (f *reportFlags) register(flags *pflag.FlagSet) {
	o := &f.reportOptions
	flags.StringVar(&f.reportPath, "report", "", "also write a self-contained report to `FILE.html`")
	flags.StringVar(&o.Title, "title", "", "the report's title, as `TEXT`")
	flags.StringArrayVar(&f.labels, "label", nil,
		"`COL[=VALUE]=TEXT`: what to call a column or one of its values (default the file's label); may be repeated")
	flags.StringArrayVar(&f.units, "units", nil, "`COL=TEXT`: a column's units; may be repeated")
	flags.StringArrayVar(&f.treatments, "treatment-name", nil,
		"the treatment's `NAME` in the report; cross also takes TRIAL=NAME, for each trial")
	flags.StringArrayVar(&f.controls, "control-name", nil, "the same for the control's `NAME`")
	flags.StringVar(&o.Population, "population", "", "who could enter the trial, as `TEXT` for the report's estimand")
	flags.StringVar(&o.IntercurrentEvents, "intercurrent-events", "",
		"how events such as stopping treatment were dealt with, as `TEXT` for the same")
}

// unusedWithoutReport warns of the flags that only a report would show.
func (f *reportFlags) unusedWithoutReport(flags *pflag.FlagSet) []string {
	var warnings []string
	for _, name := range []string{"title", "treatment-name", "control-name", "population", "intercurrent-events"} {
		if f.reportPath == "" && flags.Changed(name) {
			warnings = append(warnings, "--"+name+" was not used, since there is no --report.")
		}
	}
	return warnings
}

// readNames reads the flags that name columns and trials, now that the data can say where each name ends.
func (f *reportFlags) readNames(in *input, isCross bool) (err error) {
	if in.columns.Labels, err = in.texts("label", f.labels, true); err != nil {
		return err
	}
	if in.columns.Units, err = in.texts("units", f.units, false); err != nil {
		return err
	}

	treatments, err := namesByTrial("treatment-name", f.treatments, isCross)
	if err != nil {
		return err
	}
	controls, err := namesByTrial("control-name", f.controls, isCross)
	if err != nil {
		return err
	}

	o := &f.reportOptions
	o.Treatment, o.Control, o.Trials = treatments[""], controls[""], map[string]report.Arms{}
	for _, names := range []map[string]string{treatments, controls} {
		for trial := range names {
			if trial != "" {
				o.Trials[trial] = report.Arms{Treatment: treatments[trial], Control: controls[trial]}
			}
		}
	}
	return nil
}

// texts reads each COL=TEXT of a flag, or COL=VALUE=TEXT if values may have one.
func (in *input) texts(flag string, items []string, ofValues bool) (map[string]string, error) {
	texts := map[string]string{}
	for _, item := range items {
		splits := splitsOf(item, "=")
		if splits == nil {
			return nil, usagef("--%s is %s; give a column and its text, as in --%s 'COL=TEXT'",
				flag, say.Quote(item), flag)
		}

		s, _ := chooseSplit(splits, in.data)
		key, text := s.column, s.value
		if value, rest, found := in.cutValue(s.column, s.value); found && ofValues {
			key, text = key+"="+value, rest
		}
		if earlier, repeated := texts[key]; repeated && earlier != text {
			return nil, usagef("--%s is given twice for %s; give it once", flag, say.Quote(key))
		}
		texts[key] = text
	}
	return texts, nil
}

// cutValue splits VALUE=TEXT if it starts with one of the column's values. Any other text may hold an equals sign,
// as "Sex (1=male)" does, except for the source and the arm, where a mistyped value is the likelier.
func (in *input) cutValue(column, text string) (value, rest string, found bool) {
	for _, s := range splitsOf(text, "=") {
		if holds(column, s.column, in.data) {
			return s.column, s.value, true
		}
	}

	isColumn := func(c ecx.Coding) bool { return fold.Name(c.Column) == fold.Name(column) }
	if slices.ContainsFunc([]ecx.Coding{in.columns.Source, in.columns.Arm}, isColumn) {
		return strings.Cut(text, "=")
	}
	return "", "", false
}

// namesByTrial reads each NAME of a flag or, for cross, TRIAL=NAME. One for every trial is under "".
func namesByTrial(flag string, items []string, isCross bool) (map[string]string, error) {
	names := map[string]string{}
	for _, item := range items {
		trial, name, hasTrial := strings.Cut(item, "=")
		if !isCross || !hasTrial {
			trial, name = "", item
		}
		if earlier, repeated := names[trial]; repeated && earlier != name {
			return nil, usagef("--%s is given twice, as %q and as %q; give it once, or for cross once for each trial "+
				"as TRIAL=NAME", flag, earlier, name)
		}
		names[trial] = name
	}
	return names, nil
}
