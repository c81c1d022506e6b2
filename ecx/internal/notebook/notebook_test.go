//go:build unix

package notebook

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// write makes a notebook in dir. A cell that starts with # is markdown.
func write(dir string, cells ...string) string {
	n := &Notebook{
		Metadata: json.RawMessage(`{"kernelspec":{"name":"gonb","language":"go","display_name":"Go"}}`),
		Format:   4, Minor: 4,
	}
	for _, source := range cells {
		c := &Cell{
			Type: "code", Source: Lines(source), Metadata: emptyObject,
			Count: json.RawMessage("null"), Outputs: []*Output{},
		}
		if strings.HasPrefix(source, "#") {
			c.Type, c.Count, c.Outputs = "markdown", nil, nil
		}
		n.Cells = append(n.Cells, c)
	}
	path := filepath.Join(dir, "n.ipynb")
	kit.Must(0, os.WriteFile(path, kit.Must(n.JSON()), 0o600))
	return path
}

func setUp(t *testing.T) string {
	return "!*go mod edit -replace github.com/ecxstats/go-ecx=" + kit.Root(t)
}

func stdout(c *Cell) string { return strings.Join(c.outputLines(), "\n") }

func TestDeclarationsPersistAndMutationsDoNot(t *testing.T) {
	dir := t.TempDir()
	kit.Must(0, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module example.test/mine\n\ngo 1.26\n"), 0o600))
	kit.Must(0, os.WriteFile(filepath.Join(dir, "mine.go"),
		[]byte("package mine\n\nconst Greeting = \"hello\"\n"), 0o600))
	n := kit.Must(Run(t.Context(), write(dir,
		"import \"example.test/mine\"\nvar (\n\tcount = 1\n\tother = 5\n)\n"+
			"const (\n\ta = iota\n\tb\n)\n"+
			"type T struct{}\nfunc (*T) Name() string { return \"old\" }\n"+
			"%%\ncount++\nfmt.Println(count)",
		"var other = 6\nfunc (*T) Name() string { return \"new\" }\n"+
			"func main() { fmt.Println(count, other, b, new(T).Name(), mine.Greeting) }",
	), io.Discard))
	if first, second := stdout(n.Cells[0]), stdout(n.Cells[1]); first != "2" || second != "1 6 1 new hello" {
		t.Errorf("the cells printed %q and %q", first, second)
	}
}

func TestFailuresNameTheCell(t *testing.T) {
	for source, want := range map[string]string{
		"%%\n\nundefinedName()":            "cell2:3: undefined: undefinedName",
		"%%\npanic(\"boom\")":              "panic: boom",
		"%%\nos.Exit(3)":                   "exit status 3",
		"func broken( {":                   "cell2:1",
		"%env A=1":                         "the special command %env is not supported",
		"!ls":                              `the shell command "!ls" is not supported`,
		"%% --flag":                        "with arguments",
		"!*go mod edit -replace a.b/c=/..": "does not hold it",
	} {
		_, err := Run(t.Context(), write(t.TempDir(), "# Title", source), io.Discard)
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

func TestDisplaysPageAndStaleness(t *testing.T) {
	path := write(t.TempDir(),
		"# <script>x</script> $a_1$ costs $5 or $6, $\\odd$ [next](b.ipynb)\n\n$$x\n= 1$$",
		setUp(t), displayCell)
	var transcript strings.Builder
	n := kit.Must(Run(t.Context(), path, &transcript))
	if want := "first\n\nWork: 100%\n\na <b> note\n\nFigure: Line\n\n"; transcript.String() != want {
		t.Errorf("the transcript is %q", transcript.String())
	}
	kit.Contains(t, string(kit.Must(n.HTML("t"))), "&lt;script&gt;x", "<msub><mi>a</mi><mn>1</mn></msub>",
		"costs $5 or $6", `<code class="tex">\odd</code>`,
		`href="b.html"`, `<math display="block">`, "a &lt;b&gt; note", `src="data:image/png;base64,iVBOR`)

	kit.Fails(t, Compare(kit.Must(Read(path)), n), "cell 3 has stale output")
	stored := kit.Must(Read(kit.Write(t, "n.ipynb", string(kit.Must(n.JSON())))))
	stored.Cells[2].Outputs[3].Data["image/png"] = "other pixels"
	kit.Must(0, Compare(stored, n))
	stored.Cells[2].Outputs[2].Data["text/html"] += "<p>1.23</p>"
	kit.Fails(t, Compare(stored, n), "stored: <p>1.23</p>")
}

// Another package may hold the gob name that asks for an acknowledgement, as gonbui does.
func TestDisplayWhenTheGobNameIsTaken(t *testing.T) {
	const taken = "type theirs struct{ Address string }\n" +
		"func init() { gob.RegisterName(\"github.com/janpfeifer/gonb/gonbui/protocol.CommValue\", theirs{}) }"
	n := kit.Must(Run(t.Context(), write(t.TempDir(), setUp(t), taken, displayCell), io.Discard))
	kit.Contains(t, stdout(n.Cells[2]), "a <b> note", "(image/png)")
}

func course(t *testing.T) []string {
	paths := kit.Must(filepath.Glob(filepath.Join(kit.Root(t), "notebooks", "*.ipynb")))
	if len(paths) < 9 {
		t.Fatalf("the course has %d notebooks", len(paths))
	}
	return paths
}

func TestCourseIsStoredWithOutputsAndReadableFormulas(t *testing.T) {
	for _, path := range course(t) {
		page := string(kit.Must(kit.Must(Read(path)).HTML("")))
		kit.Contains(t, page, "<math", "<table>", "data:image/png", "What to conclude", "Exercise")
		if _, unread, found := strings.Cut(page, `<code class="tex">`); found {
			t.Errorf("%s has a formula that cannot be typeset: %.60s", path, unread)
		}
	}
}

func TestCourseOnRealGoNB(t *testing.T) {
	kernel, err := exec.LookPath("gonb")
	if err != nil {
		t.Skip("gonb is not on PATH; install GoNB and Jupyter's nbconvert " +
			"to compare the real kernel with the built-in runner")
	}
	jupyter := t.TempDir()
	spec := filepath.Join(jupyter, "kernels", "gonb")
	kit.Must(0, os.MkdirAll(spec, 0o700))
	kit.Must(0, os.WriteFile(filepath.Join(spec, "kernel.json"),
		fmt.Appendf(nil, `{"argv": [%q, "-kernel", "{connection_file}", "-raw_error"], `+
			`"display_name": "Go (gonb)", "language": "go"}`, kernel), 0o600))
	for _, path := range course(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			out := t.TempDir()
			cmd := exec.CommandContext(t.Context(), "jupyter", "nbconvert", "--to", "notebook", "--execute",
				"--ExecutePreprocessor.timeout=600", "--output-dir", out, path)
			cmd.Env = append(os.Environ(), "JUPYTER_PATH="+jupyter)
			if log, err := cmd.CombinedOutput(); err != nil {
				t.Fatalf("%v\n%s", err, log)
			}
			if err := Compare(kit.Must(Read(filepath.Join(out, filepath.Base(path)))),
				kit.Must(Run(t.Context(), path, io.Discard))); err != nil {
				t.Errorf("GoNB (stored) against the runner (now): %v", err)
			}
		})
	}
}
