package notebook

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// NewPlanProject is [NewProject] with a notebook that executes a trial's plan. It copies the plan's file
// and its lock, if that exists, byte for byte, and gives the names of the copies. The data stay where they are,
// and the notebook has the way from dir to the plan's folder.
func NewPlanProject(dir, library, planPath, lockPath string) (copied []string, err error) {
	files, err := projectFiles(library)
	if err != nil {
		return nil, err
	}

	dataFolder := wayTo(filepath.Dir(planPath), dir)
	if files["analysis.ipynb"], err = planNotebook(filepath.Base(planPath), dataFolder); err != nil {
		return nil, err
	}
	if files["README.md"], err = template.ReadFile("template/README-plan.md"); err != nil {
		return nil, err
	}
	if dataFolder == "." {
		return nil, createAll(dir, files)
	}

	for _, path := range []string{planPath, lockPath} {
		name := filepath.Base(path)
		text, err := os.ReadFile(path)
		switch {
		case path == lockPath && errors.Is(err, fs.ErrNotExist):
			if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
				return nil, fmt.Errorf("%s already has %s, which is not this plan's lock; name a new folder", dir, name)
			}
			continue
		case err != nil:
			return nil, err
		case files[name] != nil:
			return nil, fmt.Errorf("a project has a %s of its own; give the plan another name", name)
		}
		files[name], copied = text, append(copied, name)
	}
	return copied, createAll(dir, files)
}

// planNotebook sets the template's parameters, which keeps the names from being taken as code.
func planNotebook(planFile, dataFolder string) ([]byte, error) {
	text, err := template.ReadFile("template/plan.ipynb")
	if err != nil {
		return nil, err
	}
	n, err := parse(text, "the template")
	if err != nil {
		return nil, err
	}

	if _, err := n.Set([]Parameter{{"planFile", planFile}, {"dataFolder", dataFolder}}); err != nil {
		return nil, err
	}
	return n.JSON("")
}

// wayTo is a folder's path from another, which need not exist yet. It is absolute if they are on different drives.
func wayTo(folder, from string) string {
	folder = atomicfile.Resolved(folder)
	if way, err := filepath.Rel(atomicfile.Resolved(from), folder); err == nil {
		folder = way
	}
	return filepath.ToSlash(folder)
}
