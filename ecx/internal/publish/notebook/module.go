package notebook

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/mod/modfile"
	"golang.org/x/mod/module"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// A workshop is the temporary module in which a notebook's cells are built, and the state that they share.
type workshop struct {
	dir       string
	removeDir func()
	// withLeftovers are the finished cells that have left a program running.
	withLeftovers []*exec.Cmd
	// notebookDir is where the cells run.
	notebookDir string
	// unannounced is the module around the notebook, for as long as no set-up line has named it.
	unannounced string
	// project is the folder that a set-up line has put in a go.work with the cells, or empty.
	project string

	// environment is what %env has set, as NAME=VALUE.
	environment []string
	// args wait for the next program.
	args     []string
	displays map[string]*Output

	goVersion string
	modules   map[string]string
}

// newWorkshop makes a module. Unless the notebook sets up a project, it sees any module around the notebook.
func newWorkshop(ctx context.Context, notebookDir string, inProject bool) (*workshop, error) {
	if _, err := exec.LookPath("go"); err != nil {
		return nil, errors.New("the go command is not on PATH; install Go to run notebooks")
	}

	dir, remove, err := atomicfile.TempDir("ecx-notebook-")
	if err != nil {
		return nil, err
	}

	w := &workshop{
		dir: dir, removeDir: remove, notebookDir: notebookDir,
		displays: map[string]*Output{}, modules: map[string]string{},
	}
	if err = os.Mkdir(w.scratch(), 0o700); err == nil {
		err = w.goCommand(ctx, "mod", "init", "notebook.cells")
	}
	if path, around := moduleAround(notebookDir); err == nil && around != "" && !inProject {
		w.unannounced, err = path, w.use(path, around)
	}
	if err != nil {
		w.close(ctx)
		return nil, err
	}
	return w, nil
}

// moduleAround gives the path and folder of the nearest module at or above dir, or nothing.
func moduleAround(dir string) (path, root string) {
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if data, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil {
			return modfile.ModulePath(data), dir
		}
	}
	return "", ""
}

// close also ends, after an interrupt, what cells have left running. The terminal's signal does not reach it.
func (w *workshop) close(ctx context.Context) {
	if ctx.Err() != nil {
		for _, cell := range w.withLeftovers {
			_ = cell.Cancel()
		}
	}
	w.removeDir()
}

// scratch holds the temporary files of Go's tools, which leave them behind if they are killed.
func (w *workshop) scratch() string { return filepath.Join(w.dir, "_tmp") }

func (w *workshop) recordFile() string { return filepath.Join(w.dir, "_records") }

// variables is the environment of a cell. Of two values for one name, the later counts.
func (w *workshop) variables() []string {
	return slices.Concat(os.Environ(), []string{"GONB_DIR=" + w.notebookDir, "GONB_TMP_DIR=" + w.dir}, w.environment)
}

func (w *workshop) expand(text string) string {
	return os.Expand(text, func(name string) string {
		for _, variable := range slices.Backward(w.variables()) {
			if value, found := strings.CutPrefix(variable, name+"="); found {
				return value
			}
		}
		return ""
	})
}

// command prepares a program that runs in the workshop.
func (w *workshop) command(ctx context.Context, program string, args ...string) *exec.Cmd {
	workspace := "off"
	if w.project != "" {
		workspace = filepath.Join(w.dir, "go.work")
	}

	cmd := commandInGroup(ctx, program, args...)
	cmd.Dir = w.dir
	cmd.Env = append(w.variables(), "GOWORK="+workspace, "PWD="+w.dir, "GOTMPDIR="+w.scratch(), "TMPDIR="+w.scratch())
	return cmd
}

func (w *workshop) goCommand(ctx context.Context, args ...string) error {
	if output, err := w.command(ctx, "go", args...).CombinedOutput(); err != nil {
		message := strings.TrimPrefix(strings.TrimSpace(string(output)), "# notebook.cells\n")
		return fmt.Errorf("go %s: %w\n%s", args[0], err, message)
	}
	return nil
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

	args := []string{"build", stripFlag, "-o", binary}
	if w.project == "" {
		args = append(args, "-mod=mod") // as GoNB's go get would, this fetches what is missing
	}
	if err := w.goCommand(ctx, append(args, ".")...); err != nil {
		return "", err
	}

	w.noteModules(binary)
	return binary, nil
}
