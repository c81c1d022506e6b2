//go:build unix

package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const asCommand = "ECX_TEST_AS_COMMAND"

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
	}
	m.Run()
}

// process is the command as a program of its own, with a folder of its own for temporary files.
func process(t *testing.T, line string) (cmd *exec.Cmd, temporary string) {
	temporary = t.TempDir()
	cmd = exec.CommandContext(t.Context(), kit.Must(os.Executable()), strings.Fields(line)...)
	cmd.Env = append(os.Environ(), asCommand+"=1", "TMPDIR="+temporary)
	return cmd, temporary
}

func stop(cmd *exec.Cmd, signal os.Signal) (code int) {
	kit.Must(0, cmd.Process.Signal(signal))
	_ = cmd.Wait()
	return cmd.ProcessState.ExitCode()
}

func TestASignalEndsAReadThatWaitsForInput(t *testing.T) {
	for signal, want := range map[os.Signal]int{os.Interrupt: 130, syscall.SIGTERM: 143} {
		cmd, _ := process(t, "inspect -")
		input := kit.Must(cmd.StdinPipe())
		kit.Must(0, cmd.Start())

		// No pipe holds this much, so the command is reading by the time it is written.
		kit.Must(io.WriteString(input, strings.Repeat("1,2\n", 1<<19)))
		wantSame(t, signal.String(), stop(cmd, signal), want)
	}
}

func TestAnInterruptEndsACellAndItsChildrenAndLeavesNothing(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the cells start a shell, and there is none on PATH")
	}

	t.Chdir(t.TempDir())
	kit.Must(0, syscall.Mkfifo("alive", 0o600))
	kit.Must(0, os.WriteFile("a.ipynb", []byte(kit.Notebook("# Finished by then")), 0o600))

	// The first cell's child outlives it.
	kit.Must(0, os.WriteFile("b.ipynb", []byte(kit.Notebook(
		"import \"os/exec\"\n%%\n"+`exec.Command("sh", "-c", "(sleep 60; echo left over) > alive").Start()`,
		"%%\n"+`exec.Command("sh", "-c", "(echo started; sleep 60; echo survived) > alive").Run()`)), 0o600))

	cmd, temporary := process(t, "notebook run . --jobs 1")
	kit.Must(0, cmd.Start())
	alive := kit.Must(os.Open("alive"))
	defer alive.Close()
	child := bufio.NewReader(alive)
	wantSame(t, "the child's first line", kit.Must(child.ReadString('\n')), "started\n")

	wantSame(t, "code", stop(cmd, os.Interrupt), 130)
	wantSame(t, "the children's last words", string(kit.Must(io.ReadAll(child))), "")
	wantSame(t, "files", kit.Must(filepath.Glob("*")), []string{"a.ipynb", "alive", "b.ipynb"})
	_ = os.Remove(temporary + "/goimports") // an empty folder that x/tools makes there only in a test
	wantSame(t, "temporary files", strings.Join(kit.Must(filepath.Glob(temporary+"/*")), " "), "")
}
