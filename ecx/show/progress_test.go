package show

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
)

// standardError runs work on a pretended clock, with standard error a file, and returns what it wrote there.
func standardError(t *testing.T, work func()) string {
	t.Setenv(gonb.PipeVariable, "")
	file := kit.Must(os.Create(filepath.Join(t.TempDir(), "stderr")))
	defer file.Close()

	original := os.Stderr
	defer func() { os.Stderr = original }()
	os.Stderr = file

	synctest.Test(t, func(*testing.T) { work() })
	return string(kit.Must(os.ReadFile(file.Name())))
}

func TestProgressInALogIsALineEveryTenSeconds(t *testing.T) {
	got := standardError(t, func() {
		report := Progress("boot\nstrap")
		for second := 1; second <= 25; second++ {
			time.Sleep(time.Second)
			report(second, 25)
		}
	})

	if want := "boot strap: 40%\nboot strap: 80%\n"; got != want {
		t.Errorf("the log is %q, want %q", got, want)
	}
}

func TestProgressInATerminalIsClearedAndCanStartAgain(t *testing.T) {
	got := standardError(t, func() {
		report := terminalProgress("boot\nstrap")
		for _, done := range []int{2, 4, 1, 4} {
			time.Sleep(time.Second)
			report(done, 4)
		}
	})

	kit.Contains(t, got, "boot strap", " 50% ", " 25% ")
	if strings.Contains(got, "\n") || !strings.HasSuffix(got, " \r") {
		t.Errorf("the bar is left on the screen: %q", got)
	}
}
