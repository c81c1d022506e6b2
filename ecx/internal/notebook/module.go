package notebook

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"
)

// A workshop is the temporary module in which a notebook's cells are built.
type workshop struct {
	dir string
	// notebookDir is where the cells run.
	notebookDir string
}

// newWorkshop makes a module that sees the one around the notebook, if there is one.
func newWorkshop(ctx context.Context, notebookDir string) (*workshop, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("the go command is not on PATH; install Go to run notebooks")
	}

	dir, err := os.MkdirTemp("", "ecx-notebook-")
	if err != nil {
		return nil, err
	}

	w := &workshop{dir: dir, notebookDir: notebookDir}
	err = w.goCommand(ctx, "mod", "init", "notebook.cells")
	for around := notebookDir; err == nil && around != filepath.Dir(around); around = filepath.Dir(around) {
		if data, readErr := os.ReadFile(filepath.Join(around, "go.mod")); readErr == nil {
			err = w.use(modfile.ModulePath(data), around)
			break
		}
	}
	if err != nil {
		w.close()
		return nil, err
	}
	return w, nil
}

func (w *workshop) close() { _ = os.RemoveAll(w.dir) }

func (w *workshop) goCommand(ctx context.Context, args ...string) error {
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Dir, cmd.Env = w.dir, append(os.Environ(), "GOWORK=off")
	if output, err := cmd.CombinedOutput(); err != nil {
		message := strings.TrimPrefix(strings.TrimSpace(string(output)), "# notebook.cells\n")
		return fmt.Errorf("go %s: %w\n%s", args[0], err, message)
	}
	return nil
}

func (w *workshop) variables() map[string]string {
	return map[string]string{"GONB_DIR": w.notebookDir, "GONB_TMP_DIR": w.dir}
}

// replace carries out a set-up line.
func (w *workshop) replace(modulePath, target string) error {
	dir := os.Expand(target, func(name string) string { return cmp.Or(w.variables()[name], os.Getenv(name)) })
	data, err := os.ReadFile(filepath.Join(dir, "go.mod"))
	if err != nil || !filepath.IsAbs(dir) || modfile.ModulePath(data) != modulePath {
		return fmt.Errorf("the set-up line looks for %s in %s, which does not hold it; "+
			"give the full path of its folder, or one that starts with $GONB_DIR", modulePath, filepath.Clean(dir))
	}
	return w.use(modulePath, filepath.Clean(dir))
}

func readModule(dir string) (*modfile.File, error) {
	path := filepath.Join(dir, "go.mod")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return modfile.Parse(path, data, nil)
}

// use points modulePath at a folder, and takes on that module's requirements,
// replacements and checksums, so that cells build just as it does.
func (w *workshop) use(modulePath, dir string) error {
	ours, err := readModule(w.dir)
	if err != nil {
		return err
	}
	theirs, err := readModule(dir)
	if err != nil {
		return err
	}

	var errs []error
	for _, r := range theirs.Require {
		errs = append(errs, ours.AddRequire(r.Mod.Path, r.Mod.Version))
	}
	for _, r := range theirs.Replace {
		if r.New.Version == "" && !filepath.IsAbs(r.New.Path) {
			r.New.Path = filepath.Join(dir, r.New.Path)
		}
		errs = append(errs, ours.AddReplace(r.Old.Path, r.Old.Version, r.New.Path, r.New.Version))
	}

	_, major, _ := module.SplitPathVersion(modulePath)
	errs = append(errs,
		ours.AddRequire(modulePath, module.ZeroPseudoVersion(module.PathMajorPrefix(major))),
		ours.AddReplace(modulePath, "", dir, ""))
	formatted, err := ours.Format()
	if err := errors.Join(append(errs, err)...); err != nil {
		return err
	}

	// Either module may have no checksums yet.
	oldSums, _ := os.ReadFile(filepath.Join(w.dir, "go.sum"))
	newSums, _ := os.ReadFile(filepath.Join(dir, "go.sum"))
	return errors.Join(
		os.WriteFile(filepath.Join(w.dir, "go.mod"), formatted, 0o600),
		os.WriteFile(filepath.Join(w.dir, "go.sum"), append(oldSums, newSums...), 0o600))
}

// build compiles a program and returns its path.
func (w *workshop) build(ctx context.Context, program []byte) (string, error) {
	if err := os.WriteFile(filepath.Join(w.dir, "main.go"), program, 0o600); err != nil {
		return "", err
	}
	binary := filepath.Join(w.dir, "cell")
	// Leaving out the debugging tables halves the time to link.
	return binary, w.goCommand(ctx, "build", "-mod=mod", "-ldflags=-s -w", "-o", binary, ".")
}
