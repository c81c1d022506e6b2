//go:build unix

package notebook

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func runBatch(t *testing.T, first, second string) (transcript, log string) {
	dir := t.TempDir()
	var out, progress strings.Builder
	_, errs := Batch{
		Paths: []string{writeAs(filepath.Join(dir, "a.ipynb"), first), writeAs(filepath.Join(dir, "b.ipynb"), second)},
		Jobs:  2, Transcript: &out, Log: &progress,
	}.Run(t.Context())
	kit.Must(0, errors.Join(errs...))
	return strings.Join(strings.Fields(out.String()), " "), progress.String()
}

// Opening a named pipe waits for its other end, so these two end only if they run at once.
func TestNotebooksRunSideBySideAndPrintInOrder(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	kit.Must(0, makePipe(pipe))
	t.Setenv("MEETING", pipe)

	const giveUp = "%%\ntime.AfterFunc(2*time.Minute, func() { os.Exit(1) })\n"
	transcript, _ := runBatch(t,
		giveUp+"os.ReadFile(os.Getenv(\"MEETING\"))\nfmt.Println(1)",
		giveUp+"fmt.Println(2)\nos.WriteFile(os.Getenv(\"MEETING\"), nil, 0o600)")
	if transcript != "1 2" {
		t.Errorf("the transcript is %q", transcript)
	}
}

func TestNotebooksThatPassAFileRunInOrder(t *testing.T) {
	transcript, log := runBatch(t,
		"%%\ntime.Sleep(time.Second)\nos.WriteFile(\"clean.csv\", []byte(\"cleaned\"), 0o600)",
		"%%\ndata, _ := os.ReadFile(\"clean.csv\")\nfmt.Printf(\"[%s]\", data)")
	if transcript != "[cleaned]" {
		t.Errorf("the second notebook read %q", transcript)
	}
	kit.Contains(t, log, "clean.csv was written during the run")
}
