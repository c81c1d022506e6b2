package show_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// captured returns what work writes to standard output or standard error.
func captured(t *testing.T, stream **os.File, work func()) string {
	file := kit.Must(os.Create(filepath.Join(t.TempDir(), "stream")))
	defer file.Close()

	original := *stream
	defer func() { *stream = original }()
	*stream = file

	work()
	return string(kit.Must(os.ReadFile(file.Name())))
}

func figure() *plot.Plot {
	p := plot.New()
	p.Title.Text = "Power\nby size"
	return p
}

func TestDisplayInATerminal(t *testing.T) {
	t.Setenv(gonb.PipeVariable, "")

	same(t, "the output", captured(t, &os.Stdout, func() { show.Display("First.", figure(), "Last.") }),
		"First.\n\nFigure: Power. by size (a terminal cannot show it; use chart.Save)\n\nLast.\n\n")
}

func TestAPlainProgramHasNoProgressUnasked(t *testing.T) {
	if progress.NewBar != nil {
		t.Error("there is a bar outside a notebook")
	}
}

// cellVariable names the cell that a copy of the test program is to run. A cell needs a process
// of its own, since it may exit, and since it connects to its notebook only once.
const cellVariable = "ECX_TEST_CELL"

var cells = map[string]func(){
	"must":    func() { show.Display(show.Must(os.ReadFile("absent.csv"))) },
	"display": func() { show.Display("First.", 3i, "Last.") },
	"items":   func() { show.Display(doses(), figure()) },
	"chinese": func() {
		show.Display(chart.Lines(chart.Labels{Title: "生存"}, chart.Series{X: []float64{0, 1}, Y: []float64{0, 1}}))
	},
	"unasked": func() {
		bar := progress.NewBar()
		bar.Draw(progress.Step{Label: "<report>"}, time.Second)
		bar.Draw(progress.Step{Label: "bootstrap", Done: 1, Total: 4}, 2*time.Second)
		bar.Erase()
	},
	"progress": func() {
		report := show.Progress("<boot>")
		for done := range 1001 {
			report(done, 1000)
		}
	},
}

func TestMain(m *testing.M) {
	if cell := cells[os.Getenv(cellVariable)]; cell != nil {
		cell()
		return
	}
	m.Run()
}

func cellCommand(t *testing.T, name string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), kit.Must(os.Executable()))
	cmd.Env = append(os.Environ(), cellVariable+"="+name, gonb.PipeVariable+"=")
	return cmd
}

// wantFailure checks that a cell exits with 1, printing only the message and what came before it.
func wantFailure(t *testing.T, cmd *exec.Cmd, printed, message string) {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd.Stdout, cmd.Stderr = &stdout, &stderr

	kit.Fails(t, cmd.Run(), "exit status 1")
	same(t, "the output", stdout.String(), printed)
	wantLines(t, strings.Split(strings.TrimSpace(stderr.String()), "\n"), "Error: "+message)
}

func TestAnErrorEndsTheCellWithoutAStackTrace(t *testing.T) {
	wantFailure(t, cellCommand(t, "must"), "", "open absent.csv")
	wantFailure(t, cellCommand(t, "display"), "First.\n\n", "cannot make a table of a complex128")
}

func TestALostNotebookIsAnError(t *testing.T) {
	cmd := cellCommand(t, "items")
	cmd.Env = append(cmd.Env, gonb.PipeVariable+"="+filepath.Join(t.TempDir(), "absent"))

	wantFailure(t, cmd, "", "cannot reach the notebook's display")
}
