//go:build unix

package main

import (
	"encoding/base64"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// Each command would fail for another cause if it got as far as its work.
func TestOutputPathsAreCheckedBeforeTheWork(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, errors.Join(os.WriteFile("d.csv", nil, 0o600), os.WriteFile("kept.html", nil, 0o400),
		os.Mkdir("shut", 0o500), os.MkdirAll("fig/love.png", 0o700), os.Symlink("../d.csv", "fig/tails.png"),
		os.Symlink("fig/forest.png", "link.html")))

	const analyze = "analyze d.csv" + pbcColumns
	for line, want := range map[string]string{
		analyze + "--report absent/r.html":         "there is no folder",
		analyze + "--report kept.html":             "it is read-only",
		analyze + "--report shut/r.html":           "shut is read-only",
		analyze + "--report fig":                   "it is a folder",
		analyze + "--figures d.csv":                "is a file and not a folder",
		analyze + "--figures fig --diagnostics":    "love.png: it is a folder",
		"simulate table none --figures shut/a":     "shut is read-only",
		"simulate design --figures shut":           "shut is read-only",
		"simulate run sim1 --figures kept.html/a":  "is a file and not a folder",
		"notebook run absent.ipynb --out shut/out": "shut is read-only",
		"notebook new shut/trial":                  "shut is read-only",
	} {
		invoke(t, "", line).refused(t, exitBadData, want)
	}

	for line, want := range map[string]string{
		analyze + "--report new --figures new/fig":      "also a folder for --figures",
		analyze + "--report link.html --figures fig":    "the same file",
		"validate d.csv" + pbcColumns + "--figures fig": "would overwrite the data in d.csv",
	} {
		invoke(t, "", line).refused(t, exitBadUsage, want)
	}
	wantSame(t, "files", kit.Must(filepath.Glob("*")), []string{"d.csv", "fig", "kept.html", "link.html", "shut"})
}

func TestTheFiguresThatAreCheckedAreDrawn(t *testing.T) {
	var c studyCommand
	c.Plan = plan.Plan{
		File: filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv"), Source: "randomized=1", Arm: "arm=1",
		Time: "time", Event: "status=2", Competing: "1", Horizon: 1826, Covariates: []string{"age"},
		Prior: "normal:0.05", Curves: true, Diagnostics: true, BiasCurve: "age", Sensitivity: true, Borrowing: true,
	}

	drawn := chart.Figures(kit.Must(plan.Run(t.Context(), c.Plan)))
	for _, name := range c.sureFigures() {
		if !slices.ContainsFunc(drawn, func(f chart.Figure) bool { return f.Name == name }) {
			t.Errorf("no figure is called %s", name)
		}
	}
}

// A meddler is an input that does something when it is first read, which is after the checks.
type meddler func()

func (m meddler) Read([]byte) (int, error) {
	m()
	return 0, io.EOF
}

func TestResultsArePrintedThoughAFileCannotBeWritten(t *testing.T) {
	data := strings.NewReader(contentsOf(pbcPath))
	t.Chdir(t.TempDir())
	input := io.MultiReader(meddler(func() { kit.Must(0, os.MkdirAll("new/r.html", 0o700)) }), data)

	var stdout, stderr strings.Builder
	args := strings.Fields("analyze -" + pbcColumns + "--report new/r.html --figures new --figure-format svg")
	wantSame(t, "code", run(t.Context(), args, input, &stdout, &stderr), exitBadData)
	kit.Contains(t, stdout.String(), "aug-const")
	kit.Contains(t, stderr.String(), "error: cannot write new/r.html")
	kit.Contains(t, contentsOf("new/forest.svg"), "aug-const")
}

func TestARunIsKeptWhenItsNotebookWasSavedMeanwhile(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, os.WriteFile("a.ipynb", []byte(kit.Notebook("[parameters]const n = 6",
		"import \"os\"\n%%\nos.WriteFile(\"a.ipynb\", []byte(\"edited\"), 0o600)\nprintln(n * 7007)")), 0o600))
	invoke(t, "", "notebook run a.ipynb --out . --set n=2").refused(t, exitBadUsage, "--set would rewrite a.ipynb")

	got := invoke(t, "", "notebook run a.ipynb --out .")
	wantSame(t, "code", got.code, exitBadData)
	wantSame(t, "the notebook", contentsOf("a.ipynb"), "edited")
	_, kept, _ := strings.Cut(strings.TrimSpace(got.stderr), "the finished run is kept in ")
	kit.Contains(t, contentsOf(kept+"/a.ipynb"), "42042")
	kit.Contains(t, contentsOf(kept+"/a.html"), "42042")
}

func TestSizesAndListsPastTheLimitsAreRefused(t *testing.T) {
	const design = "simulate design --scenario sim1 --treated "
	list := func(n int) string { return strings.Repeat("50,", n-1) + "50" }

	for line, want := range map[string]string{
		design + "10000000 --controls 10000000 --external-sizes 10000000":        "has 30000000 patients",
		design + "100 --controls 20,10000000 --external-sizes 50 --power 0.8":    "past the limit of 2000000",
		design + "100 --controls " + list(100) + " --external-sizes " + list(99): "9900 combinations",
		"simulate table all --replicates 5000000":                                "at most 1000000",
		"simulate tests --replicates 100000000":                                  "at most 1000000",
		"validate " + pbcPath + pbcColumns + "--sizes 50/50/50,50/50/9000000":    "past the limit of 2000000",
		"analyze absent.csv" + pbcColumns + "--sensitivity-b " + list(5001):      "--sensitivity-b has 5001 values",
	} {
		invoke(t, "", line).refused(t, exitBadUsage, want)
	}
}

func TestLettersThatTheFontLacksAreInTheReportAndWarnedOfInPNG(t *testing.T) {
	dir := t.TempDir()
	cmd, _ := process(t, analyzePBC+"--label death_2y=二年死亡 --figures "+dir+" --report "+dir+"/r.html")
	kit.Contains(t, string(kit.Must(cmd.CombinedOutput())), "warning: PNG and PDF", `"death_2y" stands for 二年死亡.`)

	figure := regexp.MustCompile(`data:image/svg\+xml;base64,([^"]+)`).FindStringSubmatch(contentsOf(dir + "/r.html"))
	kit.Contains(t, string(kit.Must(base64.StdEncoding.DecodeString(figure[1]))), "二年死亡")
}
