package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/featured"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// studyCommand is what analyze and cross share.
type studyCommand struct {
	inputFlags
	optionFlags
	output
	reportFlags
	diagnostics, sensitivity, curves bool
}

// studyDocument is the JSON for one study.
type studyDocument struct {
	Trial    string    `json:"trial,omitempty"`
	External string    `json:"external,omitempty"`
	N        ecx.Sizes `json:"n"`
	*ecx.Comparison
	Sources            []sourceEntry           `json:"sources,omitempty"`
	SourceComparison   *ecx.Sources            `json:"source_comparison,omitempty"`
	PriorSensitivity   *ecx.PriorSensitivity   `json:"prior_sensitivity,omitempty"`
	KaplanMeier        *ecx.KaplanMeier        `json:"kaplan_meier,omitempty"`
	Curves             *ecx.Curves             `json:"curves,omitempty"`
	MissingSensitivity *ecx.MissingSensitivity `json:"missing_sensitivity,omitempty"`
	Diagnostics        *ecx.Diagnostics        `json:"diagnostics,omitempty"`
	BiasCurve          *ecx.BiasCurve          `json:"bias_curve,omitempty"`
	Sensitivity        *ecx.Sensitivity        `json:"sensitivity,omitempty"`
	Borrowing          *ecx.Borrowing          `json:"borrowing,omitempty"`
	Settings           []ecx.Setting           `json:"settings"`
	Version            string                  `json:"version"`

	tools featured.Analysis
}

// A studyRun is the work of analyze or of cross, once the flags are resolved and the data read.
type studyRun func(*studyCommand, *cobra.Command, *input, *analysis) error

func newStudyCommand(cmd *cobra.Command, args []string, run studyRun) *cobra.Command {
	c := &studyCommand{}
	c.reportOptions.Command = shellLine(args)
	flags := cmd.Flags()
	flags.SortFlags = false
	c.inputFlags.register(flags)
	c.optionFlags.register(flags, standardEstimators, "replicates")
	flags.StringVar(&c.primary, "primary", "",
		"the `ESTIMATOR` that the report opens with and the tools follow up; it is added to those listed")
	c.registerHypothesis()
	c.prior.registerCap(flags)
	flags.Float64Var(&c.options.PowerAt, "power-at", 0,
		"the effect `X` for a prior's power curve (default that which aug-const has 80% power for)")
	flags.IntVar(&c.options.RandomizationTest, "randomization-test", 0,
		"add a randomization test, with `N` permutations of the trial's arms")
	flags.StringSliceVar(&c.options.Strata, "strata", nil, "the `COLS` within whose values that test permutes")
	flags.Uint64Var(&c.options.Seed, "seed", 0, "the seed `N` for folds, learners, the bootstrap and permutations")
	flags.BoolVar(&c.diagnostics, "diagnostics", false,
		"add balance, overlap, weights, tests of b(X) and the gain over the trial alone")
	flags.StringVar(&c.reportOptions.BiasCurve, "bias-curve", "", "add b(X) along the covariate `COL`")
	flags.BoolVar(&c.sensitivity, "sensitivity", false,
		"add the estimate across assumed values of b, and across priors, with tipping points")
	flags.Float64SliceVar(&c.reportOptions.SensitivityB, "sensitivity-b", nil, "the same, at a `LIST` of values")
	flags.BoolVar(&c.reportOptions.Borrowing, "borrowing", false, "add aug-bounded across bounds on b")
	flags.BoolVar(&c.curves, "curves", false,
		"add Kaplan-Meier and adjusted curves, with the trial's hazard ratio and log-rank test")
	flags.Float64SliceVar(&c.reportOptions.CurveTimes, "curve-times", nil, "the same, at a `LIST` of times")
	flags.Float64SliceVar(&c.reportOptions.MissingShifts, "missing-shifts", nil,
		"a `LIST` of amounts by which weighted missing outcomes may differ from like patients'")
	c.output.register(flags, true)
	c.reportFlags.register(flags)

	cmd.Args = cobra.ExactArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		a, err := c.resolve()
		if err := cmp.Or(err, c.output.check(), c.checkReportPath(args[0])); err != nil {
			return err
		}
		in, err := c.load(args[0], cmd.InOrStdin())
		if err != nil {
			return err
		}

		if err := c.readNames(in, cmd.Name() == "cross"); err != nil {
			return err
		}

		c.notes, c.reportOptions.Primary = in.notes, c.primary
		a.warnings = append(a.warnings, c.unusedWithoutReport(cmd.Flags())...)
		cmd.SetContext(featured.Remember(cmd.Context()))
		a.options.Progress = show.Progress("resampling")
		if err := run(c, cmd, in, a); err != nil {
			return in.explain(err)
		}
		return nil
	}
	return cmd
}

func (c *studyCommand) checkReportPath(path string) error {
	for _, source := range c.paths(path) {
		if atomicfile.SameFile(source, c.reportPath) {
			return usagef("--report would overwrite the data in %s; choose another name", source)
		}
	}
	return featured.CheckReportName(c.reportPath)
}

func shellLine(args []string) string {
	line := "ecx"
	for _, arg := range args {
		line += " " + say.ForShell(arg)
	}
	return line
}

func analyzeCommand(args []string) *cobra.Command {
	return newStudyCommand(&cobra.Command{
		Use:   "analyze FILE --source COL=TRIAL --arm COL=TREATED --outcome COL[=EVENT] --covariates a,b,c",
		Short: "Estimate a treatment effect from a trial and external controls",
		Long: "Estimate a treatment effect from a trial and external controls.\n" +
			fileHelp,
		Example: "  ecx analyze datasets/pbc_2y.csv --source randomized=1 --arm arm=1 --outcome death_2y " +
			"--covariates age,bili,albumin",
	}, args, (*studyCommand).analyze)
}

func merge(into, more *ecx.Comparison) *ecx.Comparison {
	if into == nil {
		return more
	}
	into.Results = append(into.Results, more.Results...)
	into.Warnings = vec.Union(append([]string{}, into.Alerts()...), slices.Concat(into.Warnings, more.Warnings)...)
	return into
}

func (c *studyCommand) analyze(cmd *cobra.Command, in *input, a *analysis) error {
	study, err := ecx.NewStudy(in.data, in.columns)
	if err != nil {
		return err
	}

	if c.prior.limit != 0 {
		note, err := c.prior.applyCap(cmd.Context(), study, a)
		if err != nil {
			return err
		}
		c.notes = append(c.notes, note)
	}

	var comparison *ecx.Comparison
	for _, estimators := range a.batches() {
		more, err := study.Compare(cmd.Context(), a.options, estimators...)
		if err != nil {
			return err
		}
		comparison = merge(comparison, more)
	}
	comparison.Warnings = vec.Union(comparison.Warnings, slices.Concat(in.warnings, a.warnings)...)

	c.account(comparison.Data, "")
	c.items = append(c.items, comparison)
	forest := func(results []*ecx.Result) *plot.Plot { return chart.Forest(results...) }
	drawing(&c.output, "forest", forest, comparison.Results)

	document, err := c.extend(cmd.Context(), comparison, "")
	if err != nil {
		return err
	}
	c.warnings = comparison.Warnings
	return c.finish(cmd, document, comparison)
}

// account prints how the rows were used. What depends on the file's form goes to standard error.
func (c *studyCommand) account(summary ecx.Summary, prefix string) {
	c.notes = vec.Union(c.notes, summary.Notes...)
	summary.Notes = nil
	if c.format == "csv" {
		for _, line := range summary.Coding {
			c.notes = append(c.notes, prefix+line)
		}
	}
	c.items = append(c.items, summary)
}

func (c *studyCommand) finish(cmd *cobra.Command, document any, comparisons ...*ecx.Comparison) error {
	if c.reportPath != "" {
		if err := report.Save(cmd.Context(), c.reportPath, c.reportOptions, comparisons...); err != nil {
			return err
		}
	}
	return c.print(cmd, document)
}
