package notebook

import (
	"embed"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"

	"golang.org/x/mod/modfile"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// Library is the path of go-ecx's module.
const Library = "github.com/ecxstats/go-ecx"

//go:embed template
var template embed.FS

// templateFiles goes from the names in a project to those in the template, where Go and git must not act on them.
var templateFiles = map[string]string{
	"analysis.ipynb": "analysis.ipynb", "README.md": "README.md",
	"shared.go": "shared.go.txt", ".gitignore": "gitignore.txt",
}

// NewProject makes a project in dir: a module that finds the library, and the template notebook.
// library is the checkout's folder, or empty to look for it. No existing file is replaced.
func NewProject(dir, library string) error {
	files, err := projectFiles(library)
	if err != nil {
		return err
	}
	return createAll(dir, files)
}

func projectFiles(library string) (map[string][]byte, error) {
	library, err := findLibrary(library)
	if err != nil {
		return nil, err
	}

	files := map[string][]byte{}
	if files["go.mod"], err = projectModule(library); err != nil {
		return nil, err
	}
	if files["go.sum"], err = os.ReadFile(filepath.Join(library, "go.sum")); err != nil {
		return nil, err
	}
	for name, source := range templateFiles {
		if files[name], err = template.ReadFile("template/" + source); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// findLibrary tries the source that this program was built from, and then the module around the working folder.
func findLibrary(given string) (string, error) {
	_, thisFile, _, _ := runtime.Caller(0)
	workingDir, _ := os.Getwd()
	starts := []string{filepath.Dir(thisFile), workingDir}
	if given != "" {
		full, err := filepath.Abs(given)
		if err != nil {
			return "", err
		}
		starts = []string{full}
	}

	for _, start := range starts {
		if path, root := moduleAround(start); path == Library && filepath.IsAbs(root) {
			return root, nil
		}
	}
	if given != "" {
		return "", fmt.Errorf("%s does not hold go-ecx; give --library the folder of its checkout", given)
	}
	return "", errors.New("the source of go-ecx cannot be found; give --library the folder of its checkout")
}

// projectModule requires what the library does, so that the library's checksums are all that it needs.
func projectModule(library string) ([]byte, error) {
	theirs, err := readModule(library)
	if err != nil {
		return nil, err
	}

	ours := new(modfile.File)
	err = errors.Join(ours.AddModuleStmt("analysis"), ours.AddReplace(Library, "", library, ""))
	if theirs.Go != nil {
		err = errors.Join(err, ours.AddGoStmt(theirs.Go.Version))
	}
	ours.AddNewRequire(Library, "v0.0.0", false)
	for _, r := range theirs.Require {
		ours.AddNewRequire(r.Mod.Path, r.Mod.Version, true)
	}

	formatted, formatErr := ours.Format()
	return formatted, errors.Join(err, formatErr)
}

// createAll writes all the files or none.
func createAll(dir string, files map[string][]byte) error {
	var names, taken []string
	for name := range files {
		names = append(names, name)
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			taken = append(taken, name)
		}
	}
	if len(taken) > 0 {
		return fmt.Errorf("%s already has %s; name a new folder", dir, slices.Min(taken))
	}

	if err := atomicfile.MakeFolder(dir); err != nil {
		return err
	}
	for i, name := range names {
		if err := atomicfile.Write(filepath.Join(dir, name), files[name]); err != nil {
			for _, written := range names[:i] {
				_ = os.Remove(filepath.Join(dir, written))
			}
			return err
		}
	}
	return nil
}
