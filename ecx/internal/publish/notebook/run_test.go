//go:build unix

package notebook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// write makes a notebook in dir. A cell that starts with # is markdown, and one that starts with [a,b] has those tags.
func write(dir string, cells ...string) string {
	return writeAs(filepath.Join(dir, "n.ipynb"), cells...)
}

func writeAs(path string, cells ...string) string {
	kit.Must(0, os.WriteFile(path, []byte(kit.Notebook(cells...)), 0o600))
	return path
}

func run(t *testing.T, path string) (*Execution, error) {
	return Run(t.Context(), path, nil, io.Discard)
}

func setUp(t *testing.T) string {
	return "!*go mod edit -replace github.com/ecxstats/go-ecx=" + kit.Root(t)
}

const projectSetUp = "%noautoget\n" + `!*rm -f go.work && go work init . "$GONB_DIR"`

func stdout(c *Cell) string { return strings.Join(c.outputLines(), "\n") }

func TestDeclarationsPersistAndMutationsDoNot(t *testing.T) {
	dir := t.TempDir()
	kit.Must(0, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.test/mine\n\ngo 1.26\n"), 0o600))
	kit.Must(0, os.WriteFile(filepath.Join(dir, "mine.go"),
		[]byte("package mine\n\nconst Greeting = \"hello\"\n"), 0o600))
	n := kit.Must(run(t, write(dir,
		"import \"example.test/mine\"\nvar (\n\tcount = 1\n\tother = 5\n)\n"+
			"const (\n\ta = iota\n\tb\n)\n"+
			"type T struct{}\nfunc (*T) Name() string { return \"old\" }\n"+
			"%%\ncount++\nfmt.Println(count)",
		"var other = 6\nfunc (*T) Name() string { return \"new\" }\n"+
			"func main() { fmt.Println(count, other, b, new(T).Name(), mine.Greeting) }",
	)))
	if first, second := stdout(n.Cells[0]), stdout(n.Cells[1]); first != "2" || second != "1 6 1 new hello" {
		t.Errorf("the cells printed %q and %q", first, second)
	}
	kit.Contains(t, strings.Join(n.Warnings, ""), "cell 2: example.test/mine comes from the module around")
}

func TestFailuresNameTheCell(t *testing.T) {
	for source, want := range map[string]string{
		"%%\n\nundefinedName()":              "cell2:3: undefined: undefinedName",
		"%%\npanic(\"boom\")":                "panic: boom",
		"%%\nos.Exit(3)":                     "exit status 3",
		"func broken( {":                     "cell2:1",
		"%env A=1":                           "write %env NAME VALUE",
		"//gonb:%cd ..":                      "the special command %cd is not supported",
		"%goflags -race":                     "knows only %goflags",
		"%noautoget":                         "only together",
		"%%\npackages := 1":                  `starts with "package"`,
		"const a, b = iota, iota":            "one name on each line",
		"[raises-exception]func init_a() {}": "init_ functions are not supported",
		"!*cp \"$GONB_DIR/go.sum\" .":        "which is not there",
		projectSetUp:                         "needs a go.mod in",
		"%reset":                             "only in a project's set-up cell",
		"!*rm -f go.mod":                     "is not supported",
		"!ls":                                `the shell command "!ls" is not supported`,
		"%%\n%%":                             "only one %%",
		"!*go mod edit -replace a.b/c=/..":   "does not hold it",
	} {
		_, err := run(t, write(t.TempDir(), "# Title", source))
		kit.Fails(t, err, "n.ipynb: cell 2 failed", want)
	}
	_, err := Read(kit.Write(t, "n.ipynb", "{"))
	kit.Fails(t, err, "not a Jupyter notebook")
}

const displayCell = `import "github.com/ecxstats/go-ecx/ecx/show"
import "github.com/ecxstats/go-ecx/ecx/chart"
%%
fmt.Println("first")
progress := show.Progress("Work")
progress(1, 2)
progress(2, 2)
show.Display("a <b> note", ` +
	`chart.Lines(chart.Labels{Title: "Line"}, chart.Series{X: []float64{1, 2}, Y: []float64{1, 2}}))`

func TestDisplaysAndStaleness(t *testing.T) {
	path := write(t.TempDir(), "# Title", setUp(t), displayCell)
	var transcript strings.Builder
	n := kit.Must(Run(t.Context(), path, nil, &transcript)).Notebook
	if want := "first\n\nWork: 100%\n\na <b> note\n\nFigure: Line\n\n"; transcript.String() != want {
		t.Errorf("the transcript is %q", transcript.String())
	}

	kit.Fails(t, Compare(kit.Must(Read(path)), n), "cell 3 has stale output")
	stored := kit.Must(Read(kit.Write(t, "n.ipynb", string(kit.Must(n.JSON(""))))))
	stored.Cells[2].Outputs[3].Data["image/png"] = "other pixels"
	kit.Must(0, Compare(stored, n))
	stored.Cells[2].Outputs[2].Data["text/html"] += "<p>1.23</p>"
	kit.Fails(t, Compare(stored, n), "stored: <p>1.23</p>")
}

// slowCell takes long enough to have a bar.
const slowCell = `import "github.com/ecxstats/go-ecx/ecx/show"
import "github.com/ecxstats/go-ecx/ecx/learn"
import "github.com/ecxstats/go-ecx/ecx"
import "github.com/ecxstats/go-ecx/datasets"
type slow struct{ learn.Linear }
var once sync.Once
func (s slow) Fit(ctx context.Context, d learn.Data) (learn.Model, error) {
	once.Do(func() { time.Sleep(1500 * time.Millisecond) })
	return s.Linear.Fit(ctx, d)
}
%%
fmt.Println("before")
study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
show.Must(study.Estimate(ecx.Options{OutcomeModel: ecx.Model{Learner: slow{}}}))
fmt.Println("after")`

func TestProgressUnaskedLeavesNoOutput(t *testing.T) {
	n := kit.Must(run(t, write(t.TempDir(), setUp(t), slowCell))).Notebook
	if outputs := n.Cells[1].Outputs; len(outputs) != 1 || outputs[0].Text != "before\nafter\n" {
		t.Errorf("the outputs are %s", kit.Must(json.Marshal(outputs)))
	}

	// Jupyter saves an erased bar as a display with no data.
	saved := strings.Replace(string(kit.Must(n.JSON(""))),
		`"outputs": [`+"\n", `"outputs": [{"data": {}, "metadata": {}, "output_type": "display_data"},`, 1)
	kit.Contains(t, saved, "display_data")

	stored := kit.Must(Read(kit.Write(t, "n.ipynb", saved)))
	kit.Near(t, "the outputs that are read", float64(len(stored.Cells[1].Outputs)), 1, 0)
	kit.Must(0, Compare(stored, n))
}

// Another package may hold the gob name that asks for an acknowledgement, as gonbui does.
func TestDisplayWhenTheGobNameIsTaken(t *testing.T) {
	const taken = "type theirs struct{ Address string }\n" +
		"func init() { gob.RegisterName(\"github.com/janpfeifer/gonb/gonbui/protocol.CommValue\", theirs{}) }"
	n := kit.Must(run(t, write(t.TempDir(), setUp(t), taken, displayCell)))
	kit.Contains(t, stdout(n.Cells[2]), "a <b> note", "(image/png)")
}

func TestASkippedCellIsWrittenBackAsItWas(t *testing.T) {
	const output = `{"data":{"application/json":{"a":[1]}},"execution_count":7,"metadata":{},` +
		`"output_type":"execute_result"}`
	stored := strings.Replace(kit.Notebook("[skip-execution]%cd elsewhere"),
		`"outputs":[]`, `"outputs":[`+output+`]`, 1)

	var compact bytes.Buffer
	kit.Must(0, json.Compact(&compact, kit.Must(kit.Must(run(t, kit.Write(t, "n.ipynb", stored))).JSON(""))))
	kit.Contains(t, compact.String(), output)
}

func TestTheRunnerSaysWhereGoNBIsNotGo(t *testing.T) {
	e := kit.Must(run(t, write(t.TempDir(),
		"import _ \"embed\"\nconst (\n\ta = 1\n\tb = 2\n)", "import _ \"image/png\"\nconst a = 3")))
	kit.Contains(t, strings.Join(e.Warnings, "\n"),
		"cell 2: the constant b is forgotten", `cell 2: import _ "image/png" takes the place of import _ "embed"`)
}

func TestDataAndSeedsAreRecorded(t *testing.T) {
	dir := t.TempDir()
	kit.Must(0, os.WriteFile(filepath.Join(dir, "abc.csv"), []byte("x\n1\n"), 0o600))
	e := kit.Must(run(t, write(dir, setUp(t), `%%
show.Must(frame.ReadFile("abc.csv"))
scenario := show.Must(sim.Sim1.Scenario(0, 1))
study := show.Must(show.Must(scenario.Draw(3)).Study())
show.Must(study.Estimate(ecx.Options{Seed: 4}))
show.Must(study.Estimate(ecx.Options{SE: ecx.Bootstrap, Replicates: 100, Seed: 5}))
show.Must(sim.Run(context.Background(), scenario, sim.Config{Replicates: 2, Seed: 6},
	ecx.Options{SE: ecx.Bootstrap, Replicates: 100}))`)))

	// The hash is that of: printf 'x\n1\n' | sha256sum. Seed 4 draws nothing, and the last bootstrap's follow from 6.
	want := `[{data abc.csv daff832f802000e645771a60983c76c963f6ee602a6230e45237bd360e91cc1a} ` +
		`{seed synthetic data 3} {seed bootstrap 5} {seed simulation 6}]`
	if got := fmt.Sprint(e.Records); got != want {
		t.Errorf("recorded %s", got)
	}

	versions := fmt.Sprint(e.Versions)
	kit.Contains(t, versions, "{Go "+runtime.Version(), "{gonum.org/v1/gonum v0.", "{"+Library+" ")
	if strings.Contains(versions, kit.Root(t)) {
		t.Errorf("the versions hold a path: %s", versions)
	}
}
