package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

func TestEachFlagOfAnalyzeIsAFieldOfAPlan(t *testing.T) {
	// The first five are about output, and the other two are the command's argument and its name.
	fields, flags := []string{"figure-format", "figures", "format", "report", "save-plan"}, []string{"file", "cross"}
	for field := range reflect.TypeFor[plan.Plan]().Fields() {
		fields = append(fields, strings.TrimSuffix(field.Tag.Get("json"), ",omitzero"))
	}
	analyzeCommand(nil).Flags().VisitAll(func(flag *pflag.Flag) { flags = append(flags, flag.Name) })
	wantSame(t, "the fields", slices.Sorted(slices.Values(fields)), slices.Sorted(slices.Values(flags)))
}

func TestACellGivesWhatTheCommandPrints(t *testing.T) {
	o := invoke(t, "", analyzePBC+"--where age<70 --bound 0.05 --diagnostics --sensitivity-b 0,0.1 --format json")
	results := kit.Must(plan.Run(t.Context(), plan.Plan{
		File: pbcPath, Source: "randomized=1", Arm: "arm=1", Outcome: "death_2y",
		Covariates: []string{"age", "bili", "albumin"}, Where: []string{"age<70"}, Bound: new(0.05),
		Diagnostics: true, SensitivityB: []float64{0, 0.1},
	}))

	// The two differ only in how a remedy names its option.
	options := regexp.MustCompile(` \((--|[A-Z]\w+\.)[^()]*\)`)
	read := func(text string) (value map[string]any) {
		kit.Must(0, json.Unmarshal([]byte(options.ReplaceAllString(text, "")), &value))
		return value
	}
	wantSame(t, "the JSON", read(string(kit.Must(json.Marshal(results)))), read(o.stdout))
}

func TestARemedyIsWordedForWhereItIsShown(t *testing.T) {
	path := filepath.Join(t.TempDir(), "report.html")
	o := invoke(t, "", analyzePBC+"--replicates 500 --format json --report", path)

	var printed struct{ Findings []ecx.Finding }
	kit.Must(0, json.Unmarshal([]byte(o.stdout), &printed))
	k := slices.IndexFunc(printed.Findings, func(f ecx.Finding) bool { return f.Code == "unused-option" })
	kit.Contains(t, printed.Findings[k].Text, "number of replicates (--replicates) was not used")
	kit.Lacks(t, o.stdout+o.stderr, "Options.")

	page := string(kit.Must(os.ReadFile(path)))
	kit.Contains(t, page, "number of replicates was not used")
	kit.Lacks(t, page, "Options.", "(--")
}

func TestFlagsWithoutAUseAreWarnedOf(t *testing.T) {
	for flags, want := range map[string]string{
		"--replicates -5":                          "--replicates",
		"--u-model spline":                         "--u-model",
		"--arm-model logistic --allocation 0.5":    "--arm-model",
		"--estimator dr --variance-ratio 2":        "--variance-ratio",
		"--estimator ancova --outcome-model boost": "--outcome-model",
		"--figure-format svg":                      "--figure-format",
		"--sheet Data":                             "--sheet",
		"--join-sheet Data":                        "--join-sheet",
		"--report=":                                "--report",
	} {
		o := invoke(t, "", analyzePBC+flags)
		if !regexp.MustCompile(`warning: .*`+want+`.* not used`).MatchString(o.stderr) || o.code != exitOK {
			t.Errorf("%s gives exit %d and %q", flags, o.code, o.stderr)
		}
	}

	builtIn := invoke(t, "", "simulate design --scenario censored --treated 50 --controls 30 --external-sizes 50 "+
		"--replicates 10 --censoring-covariates x1")
	kit.Contains(t, builtIn.stderr, "--censoring-covariates", "not used")
}

func TestATrialAloneSaysNothingOfExternalControls(t *testing.T) {
	line, path := "analyze "+pbcPath+" --where randomized=1 --arm arm=1 --outcome death_2y ", t.TempDir()+"/report.html"
	invoke(t, "", line+"--report", path).omits(t, "b (SE)")
	kit.Contains(t, string(kit.Must(os.ReadFile(path))), "<title>Effect on death_2y</title>")

	invoke(t, "", line+"--diagnostics").refused(t, exitBadUsage, "needs external patients", "--source")
}

func TestHelpIsGroupedByQuestion(t *testing.T) {
	help := invoke(t, "", "analyze --help").stdout
	first, _, _ := strings.Cut(help, "Which patients?")
	wantSame(t, "the examples", strings.Count(first, "ecx analyze datasets/"), 4)
	wantSame(t, "the first flags", strings.Fields(strings.Join(
		regexp.MustCompile(`(?m)^ {6}--\S+`).FindAllString(first, -1), " ")),
		[]string{"--source", "--arm", "--outcome", "--covariates", "--estimator", "--report"})

	for _, command := range []string{"analyze", "cross", "inspect", "validate", "simulate", "simulate design"} {
		kit.Lacks(t, invoke(t, "", command+" --help").stdout, "(default [])")
	}
}
