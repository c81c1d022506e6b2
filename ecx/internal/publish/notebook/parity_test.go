//go:build unix

package notebook

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// A parityCase is a notebook in which GoNB does something that a reader of Go would not expect.
type parityCase struct {
	name string
	// cells follow those of testdata/NAME.ipynb, if there is such a file.
	cells []string
	// want is what GoNB v0.11.4 printed under nbconvert, with | between cells. TestCasesOnRealGoNB checks it.
	want string
	// fails is part of the runner's error, for a notebook that fails on GoNB.
	fails string
}

var parityCases = []parityCase{
	{name: "varorder", want: "-0.305"},
	{name: "gonbcomment", want: "Set: ALPHA=\"0.01\"\nalpha=\"0.01\" n=500"},
	{name: "skip", want: "100"},
	{name: "raises", want: "(an error)|after"},
	{name: "multivar", want: "0 2"},
	{name: "package", want: "hi"},
	{name: "constblock", fails: "the constant n is declared twice"},
	{
		name: "autoimport", want: "418",
		cells: []string{`!*cp "CHECKOUT/go.sum" .`, "%%\nf, _ := datasets.PBC()\nfmt.Println(f.Len())"},
	},
	{
		name: "arguments", want: `["a b" "" "c\"d\\e" "f"]|[]|[g]|[]`,
		cells: []string{
			"%% \"a b\" \"\" \"c\\\"d\"\\e \\\n f\nfmt.Printf(\"%q\\n\", flag.Args())",
			"%args lost", "%main\nfmt.Println(flag.Args())",
			"%args g", "func main() { fmt.Println(os.Args[1:]) }", "func main() { fmt.Println(os.Args[1:]) }",
		},
	},
	{
		name: "environment", want: `Set: AB="c d"|c d`,
		cells: []string{`%env AB="c d"`, "", "%%\nfmt.Println(os.Getenv(\"AB\"))"},
	},
	{name: "goflags", want: `%goflags=["-ldflags=-s -w"]`, cells: []string{`%goflags "-ldflags=-s -w"`}},
	{
		name: "blank", want: "once\nonce",
		cells: []string{"func f() int { fmt.Println(\"once\"); return 1 }\nvar _ = f()"},
	},
	{
		name: "tuple", fails: "undefined: b",
		cells: []string{"var a, b = math.Modf(1.5)", "var a = 2\n%%\nfmt.Println(a, b)"},
	},
	{
		name: "firstconstant", fails: "undefined: b",
		cells: []string{"const a, b = 1, 2", "const a = 3\n%%\nfmt.Println(a, b)"},
	},
	{
		name: "wholeblock", want: "4 3",
		cells: []string{"const a, b = 1, 2", "const b, a = 3, 4\n%%\nfmt.Println(a, b)"},
	},
	{
		name: "forgetsfailure", want: "(an error)|(an error)|1 3",
		cells: []string{
			"var a, b = 1, 1", "[raises-exception]var a = 2\nvar c = nothing",
			"[raises-exception]var b = 3\n%%\nos.Exit(1)", "%%\nfmt.Println(a, b)",
		},
	},
}

// path writes the case outside any module.
func (c parityCase) path(t *testing.T) string {
	path := write(t.TempDir(), c.cells...)
	n := kit.Must(Read(path))
	sample := filepath.Join(kit.Root(t), "ecx/internal/publish/notebook/testdata", c.name+".ipynb")
	if stored, err := Read(sample); err == nil {
		stored.Cells = append(stored.Cells, n.Cells...)
		n = stored
	}

	text := strings.ReplaceAll(string(kit.Must(n.JSON(""))), "CHECKOUT", kit.Root(t))
	kit.Must(0, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (c parityCase) check(t *testing.T, n *Notebook) {
	var printed []string
	for _, cell := range n.Cells {
		if text := stdout(cell); text != "" {
			printed = append(printed, text)
		}
	}
	if got := strings.Join(printed, "|"); got != c.want {
		t.Errorf("printed %q, want %q", got, c.want)
	}
}

func TestCasesOnTheRunner(t *testing.T) {
	paths := map[string]string{}
	for _, c := range parityCases {
		paths[c.name] = c.path(t)
	}
	t.Chdir(t.TempDir())

	for _, c := range parityCases {
		t.Run(c.name, func(t *testing.T) {
			e, err := run(t, paths[c.name])
			if c.fails != "" {
				kit.Fails(t, err, c.fails)
			} else {
				c.check(t, kit.Must(e, err).Notebook)
			}
		})
	}
}

// realGoNB gives a function that executes a notebook with Jupyter and the kernel, and no module proxy.
func realGoNB(t *testing.T) func(t *testing.T, path string) (*Notebook, error) {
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

	return func(t *testing.T, path string) (*Notebook, error) {
		out := t.TempDir()
		cmd := exec.CommandContext(t.Context(), "jupyter", "nbconvert", "--to", "notebook", "--execute",
			"--ExecutePreprocessor.timeout=600", "--output-dir", out, path)
		cmd.Env = append(os.Environ(), "JUPYTER_PATH="+jupyter, "GOPROXY=off")
		if log, err := cmd.CombinedOutput(); err != nil {
			return nil, fmt.Errorf("%w\n%s", err, log)
		}
		return Read(filepath.Join(out, filepath.Base(path)))
	}
}

// onRequest skips what takes minutes on the kernel, unless it is asked for.
func onRequest(t *testing.T) {
	if os.Getenv("ECX_GONB") != "all" {
		t.Skip("set ECX_GONB=all to run this on GoNB too")
	}
}

func TestCasesOnRealGoNB(t *testing.T) {
	execute := realGoNB(t)
	onRequest(t)
	for _, c := range parityCases {
		t.Run(c.name, func(t *testing.T) {
			switch n, err := execute(t, c.path(t)); {
			case c.fails != "":
				kit.Fails(t, err, "CellExecutionError")
			case err != nil:
				t.Error(err)
			default:
				c.check(t, n)
			}
		})
	}
}

func TestCourseAndTemplateOnRealGoNB(t *testing.T) {
	execute := realGoNB(t)
	project := t.TempDir()
	kit.Must(0, NewProject(project, ""))

	paths := kit.Must(filepath.Glob(filepath.Join(kit.Root(t), "notebooks", "*.ipynb")))
	for k, path := range append(paths, filepath.Join(project, "analysis.ipynb")) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if k > 0 {
				onRequest(t)
			}
			n, err := execute(t, path)
			if err != nil {
				t.Fatal(err)
			}
			if err := Compare(n, kit.Must(run(t, path)).Notebook); err != nil {
				t.Errorf("GoNB (stored) against the runner (now): %v", err)
			}
		})
	}
}
