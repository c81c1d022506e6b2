//go:build unix

package site

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

func put(path, content string) {
	kit.Must(0, errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)))
}

func get(path string) string { return string(kit.Must(os.ReadFile(path))) }

// siteIn is the site of src/a.ipynb, which links to a data file.
func siteIn(out, version string) Site {
	put("src/a.ipynb", kit.Notebook("# Version "+version+"\n[data](d.csv)"))
	put("src/d.csv", version)
	e := &notebook.Execution{Path: "src/a.ipynb", Notebook: kit.Must(notebook.Read("src/a.ipynb"))}
	return Site{Notebooks: []*notebook.Execution{e}, Dir: out, Whole: true}
}

func write(s Site) error { return s.Write(kit.Must(s.Build()), func(string) {}) }

var siteFiles = []string{"out/a.ipynb", "out/a.html", "out/index.html", "out/supplement.html", "out/files/d.csv"}

func TestOnlyItsOwnUnchangedFilesAreReplaced(t *testing.T) {
	for _, path := range siteFiles {
		t.Chdir(t.TempDir())
		kit.Must(0, errors.Join(write(siteIn("out", "one")), write(siteIn("out", "two"))))
		kit.Contains(t, get(path), "two")

		edited := strings.Replace(get(path), "two", "mine", 1)
		put(path, edited)
		kit.Fails(t, siteIn("out", "three").Check(), path, "changed since")
		kit.Fails(t, write(siteIn("out", "three")), path, "changed since")
		if get(path) != edited {
			t.Errorf("%s was replaced", path)
		}

		// The remedy works.
		kit.Must(0, os.Remove(path))
		kit.Must(0, write(siteIn("out", "four")))
		kit.Contains(t, get(path), "four")
	}

	if mode := kit.Must(os.Stat("out/files/d.csv")).Mode().Perm(); mode != 0o600 {
		t.Errorf("the copy of a private file has the mode %o", mode)
	}
	kit.Must(notebook.Read("out/a.ipynb"))
}

func TestANotebookOrPageOfTheUsersIsKept(t *testing.T) {
	for path, content := range map[string]string{"out/a.ipynb": kit.Notebook("# Mine"), "out/a.html": "<p>Mine"} {
		t.Chdir(t.TempDir())
		put(path, content)
		kit.Fails(t, siteIn("out", "one").Check(), path, "did not write it")
		kit.Fails(t, write(siteIn("out", "one")), path)
		kit.Contains(t, get(path), "Mine")
	}
}

func TestANotebookIsRefreshedInPlaceOnlyIfUnchanged(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, errors.Join(write(siteIn("src", "one")), write(siteIn("src", "two"))))
	kit.Contains(t, get("src/a.ipynb"), `"nbformat": 4`)
	kit.Lacks(t, get("src/a.ipynb"), "ecx")

	// It is still the user's, so another of that name does not replace it.
	put("other/a.ipynb", kit.Notebook("# Other"))
	other := &notebook.Execution{Path: "other/a.ipynb", Notebook: kit.Must(notebook.Read("other/a.ipynb"))}
	kit.Fails(t, Site{Notebooks: []*notebook.Execution{other}, Dir: "src"}.Check(), "src/a.ipynb is not replaced")

	kit.Must(0, os.Symlink("src", "link"))
	s := siteIn("link", "three")
	s.HasParameters = true
	kit.Fails(t, s.Check(), "--set would rewrite src/a.ipynb")

	s = siteIn("src", "four")
	put("src/a.ipynb", kit.Notebook("# Saved meanwhile"))
	kit.Fails(t, write(s), "changed during the run")
	kit.Contains(t, get("src/a.ipynb"), "Saved meanwhile")
}

func TestAFileSavedWhileOthersAreWrittenIsKept(t *testing.T) {
	t.Chdir(t.TempDir())
	s := siteIn("out", "one")
	kit.Fails(t, s.Write(kit.Must(s.Build()), func(string) { put("out/a.html", "Mine") }), "changed during the run")
	kit.Contains(t, get("out/a.html"), "Mine")
}

// writeUnsealed writes a site as earlier releases did, an hour ago.
func writeUnsealed(command string) {
	s := siteIn("out", "one")
	s.Command = command
	put("out/a.ipynb", string(kit.Must(s.Notebooks[0].JSON(""))))
	put("out/files/d.csv", "one")
	for _, page := range kit.Must(s.Build()).Pages {
		put("out/"+page.Name, string(page.Content))
	}

	then := time.Now().Add(-time.Hour)
	for _, path := range siteFiles {
		kit.Must(0, os.Chtimes(path, then, then))
	}
}

func TestAnEarlierReleasesFilesAreReplacedUnlessChanged(t *testing.T) {
	for _, path := range siteFiles {
		t.Chdir(t.TempDir())
		writeUnsealed("ecx notebook run src")
		kit.Must(0, siteIn("out", "two").Check())

		put(path, strings.Replace(get(path), "one", "mine", 1))
		kit.Fails(t, siteIn("out", "two").Check(), path)
	}

	for arguments, inPlace := range map[string]bool{
		". --set n=out --out out": false, "src --title 'in and out'": false, "src/a.ipynb --out /home/out": false,
		"out --out out": true, "--check a.ipynb --out=.": true, "out/a.ipynb": true, ". --out /home/out": true,
	} {
		t.Chdir(t.TempDir())
		writeUnsealed("ecx notebook run " + arguments)
		if err := siteIn("out", "two").Check(); (err != nil) != inPlace {
			t.Errorf("after %s: %v", arguments, err)
		}
	}
}
