package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

func document(t *testing.T, name string) string {
	return string(kit.Must(os.ReadFile(filepath.Join(kit.Root(t), name))))
}

func fenced(text, language string) []string {
	var blocks []string
	for _, match := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(text, -1) {
		blocks = append(blocks, match[1])
	}
	return blocks
}

func TestReadmeProgramPrintsWhatItSays(t *testing.T) {
	readme := document(t, "README.md")
	cmd := exec.CommandContext(t.Context(), "go", "run", kit.Write(t, "main.go", fenced(readme, "go")[0]))
	cmd.Dir = kit.Root(t)
	kit.Contains(t, string(kit.Must(cmd.Output())), fenced(readme, "text")[0])
}

func TestDocumentedAnalysesRun(t *testing.T) {
	t.Chdir(kit.Root(t))
	commands := 0
	manual := document(t, "README.md") + document(t, "docs/command.md") + document(t, "docs/time-to-event.md") +
		document(t, "docs/report.md")
	for _, block := range fenced(manual, "sh") {
		for line := range strings.Lines(strings.ReplaceAll(block, "\\\n", "")) {
			line, _, _ = strings.Cut(line, " # ")
			if args, ok := strings.CutPrefix(line, "ecx "); ok && strings.Contains(args, "datasets/") {
				args = strings.ReplaceAll(args, "report.html", filepath.Join(t.TempDir(), "report.html"))
				commands++
				if !strings.HasPrefix(args, "inspect") {
					args = withLastValues(args+" --replicates 100", []string{"--replicates"})
				}
				if invoke(t, "", args).code != exitOK {
					t.Errorf("%s fails", line)
				}
			}
		}
	}
	kit.Between(t, "commands found", float64(commands), 3, 100)
}

func TestEveryFlagIsDocumented(t *testing.T) {
	manual := document(t, "docs/command.md")
	for _, command := range []string{"analyze", "inspect", "validate", "simulate table", "simulate run",
		"simulate design", "notebook run"} {
		for _, match := range regexp.MustCompile(`(?m)^ {6}(--[a-z-]+)`).
			FindAllStringSubmatch(invoke(t, "", command+" --help").stdout, -1) {
			if !regexp.MustCompile(match[1] + "[ `]").MatchString(manual) {
				t.Errorf("docs/command.md lacks %s of %s", match[1], command)
			}
		}
	}
}
