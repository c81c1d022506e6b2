//go:build unix

package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func contentsOf(path string) string { return string(kit.Must(os.ReadFile(path))) }

func TestNewProjectKeepsPathsOutOfItsNotebookAndReplacesNothing(t *testing.T) {
	root := kit.Root(t)
	t.Chdir(t.TempDir())
	kit.Contains(t, invoke(t, "", "notebook new trial").stdout, "ecx notebook run .")
	kit.Contains(t, contentsOf("trial/go.mod"), "=> "+root)
	for _, name := range []string{"analysis.ipynb", "README.md", "shared.go", "go.sum", ".gitignore"} {
		if strings.Contains(contentsOf("trial/"+name), root) {
			t.Errorf("%s holds the checkout's path", name)
		}
	}

	kit.Must(0, os.Mkdir("used", 0o700))
	kit.Must(0, os.WriteFile("used/README.md", []byte("mine"), 0o600))
	kit.Contains(t, invoke(t, "", "notebook new used").stderr, "used already has README.md")
	wantSame(t, "files", kit.Must(filepath.Glob("used/*")), []string{"used/README.md"})
	kit.Contains(t, invoke(t, "", "notebook new other --library used").stderr, "used does not hold go-ecx")

	kit.Must(0, os.WriteFile("trial/go.mod",
		[]byte(strings.ReplaceAll(contentsOf("trial/go.mod"), root, "/moved")), 0o600))
	kit.Contains(t, invoke(t, "", "notebook run trial").stderr, "in /moved", "go mod edit -replace")
}

func TestRunSetsParametersAndWritesNoSupplementOfAFailedRun(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(name string, cells ...string) {
		kit.Must(0, os.WriteFile(name, []byte(kit.Notebook(cells...)), 0o600))
	}
	write("a.ipynb", "[parameters]const (\n\tn = 100\n\tshare = 0.5\n)", "%%\nfmt.Println(n, share/2)")
	write("b.ipynb", "%%\nos.Exit(1)")

	failed := invoke(t, "", "notebook run . --set share=1")
	kit.Contains(t, failed.stdout, "100 0.5")
	kit.Contains(t, failed.stderr, "b.ipynb: cell 1 failed", "not every notebook ran")
	wantSame(t, "files", kit.Must(filepath.Glob("out/*")), []string{"out/a.html", "out/a.ipynb"})

	write("b.ipynb", "# Text")
	wantSame(t, "code", invoke(t, "", "notebook run . --set n=7 --title Appendix").code, exitOK)
	kit.Contains(t, contentsOf("out/supplement.html"), "<h1>Appendix", "7 0.25", "--set n=7", "<dd>go1.")
	kit.Contains(t, contentsOf("out/a.ipynb"), "n = 7")

	for args, want := range map[string]string{
		". --set shares=1": `"share"`, ". --set n": "NAME=VALUE", ". --set n=x": "whole number",
		". --set n=1 --set n=2": "twice", "b.ipynb --set n=1": "tag one", ". --jobs -1": "1 or more",
	} {
		refused := invoke(t, "", "notebook run "+args)
		kit.Contains(t, refused.stderr, want)
		wantSame(t, args, refused.code, exitBadUsage)
	}
}

func TestNewProjectFromAPlan(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, os.MkdirAll("deep/down", 0o700))
	kit.Must(0, os.WriteFile("trial.yaml", []byte("ecx-plan: 1\n"), 0o600))
	kit.Must(0, os.WriteFile("faulty.yaml", []byte("ecx-plan: 1\ncomon: {}\n"), 0o600))

	kit.Contains(t, invoke(t, "", "notebook new paper --plan faulty.yaml").stderr, "faulty.yaml:2")
	kit.Contains(t, invoke(t, "", "notebook new paper --plan -").stderr, "standard input")
	kit.Contains(t, invoke(t, "", "notebook new paper --plan=").stderr, "--plan is empty")
	wantSame(t, "files", kit.Must(filepath.Glob("paper")), nil)

	// A lock that is in the way would be taken for this plan's.
	kit.Must(0, os.WriteFile("deep/trial.lock", nil, 0o600))
	kit.Contains(t, invoke(t, "", "notebook new deep --plan trial.yaml").stderr, "deep already has trial.lock")

	kit.Contains(t, invoke(t, "", "notebook new . --plan trial.yaml").stdout, "beside the plan")
	if os.Symlink("deep/down", "short") != nil {
		t.Skip("this system makes no links")
	}
	kit.Contains(t, invoke(t, "", "notebook new short/paper --plan trial.yaml").stdout, "with a copy of trial.yaml.")
	kit.Contains(t, contentsOf("short/paper/analysis.ipynb"), `dataFolder = \"../../..\"`)
}
