package site

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

func TestCourseIsStoredWithOutputsAndMakesASoundSite(t *testing.T) {
	f := &folder{dir: filepath.Join(kit.Root(t), "notebooks")}
	for _, path := range kit.Must(filepath.Glob(filepath.Join(f.dir, "*.ipynb"))) {
		f.notebooks = append(f.notebooks, &notebook.Execution{Path: path, Notebook: kit.Must(notebook.Read(path))})
	}

	pages, files := f.build(Site{Whole: true, Readme: filepath.Join(f.dir, "README.md")})
	checkLinks(t, pages)
	for _, e := range f.notebooks {
		if numberedName.MatchString(Name(e.Path)) {
			checkLesson(t, e, pages[Name(e.Path)+".html"])
		}
	}
	for name := range strings.FieldsSeq("01-start 02-estimands 03-identification 04-fwl 05-inference " +
		"06-simulations 07-cross-augmentation 08-borrowing-and-design 09-your-data") {
		if pages[name+".html"] == "" {
			t.Errorf("the released notebook %s is gone", name)
		}
	}
	if len(files.Warnings) > 0 {
		t.Error(strings.Join(files.Warnings, "\n"))
	}
}

// checkLesson wants a folded solution with outputs for each exercise. A lone exercise has no number.
func checkLesson(t *testing.T, e *notebook.Execution, body string) {
	t.Helper()
	kit.Contains(t, body, "<math", "<table>", "data:image/png", "What to conclude", "Exercise")

	exercises := max(1, len(regexp.MustCompile(`<strong>Exercise \d`).FindAllString(body, -1)))
	solutions := strings.Split(body, "<summary>Solution</summary>")[1:]
	if len(solutions) != exercises {
		t.Errorf("%s has %d exercises and %d solutions", e.Path, exercises, len(solutions))
	}
	for i, solution := range solutions {
		if folded, _, _ := strings.Cut(solution, "</details>"); !strings.Contains(folded, `class="outputs"`) {
			t.Errorf("%s: solution %d has no output", e.Path, i+1)
		}
	}
}
