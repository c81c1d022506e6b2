package notebook

import (
	"context"
	"debug/buildinfo"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

// A Version is that of Go, or of a module that the cells were built with.
type Version struct{ Name, Version string }

// noteModules keeps what a cell's program was built with. A module that was taken from a folder has its path.
func (w *workshop) noteModules(binary string) {
	info, err := buildinfo.ReadFile(binary)
	if err != nil {
		return
	}

	w.goVersion = info.GoVersion
	for _, m := range info.Deps {
		switch {
		case m.Replace == nil && m.Version == "(devel)":
			w.modules[m.Path] = w.project
		case m.Replace == nil:
			w.modules[m.Path] = m.Version
		case m.Replace.Version != "" && m.Replace.Version != "(devel)":
			w.modules[m.Path] = m.Replace.Path + " " + m.Replace.Version
		case filepath.IsAbs(m.Replace.Path):
			w.modules[m.Path] = m.Replace.Path
		default:
			w.modules[m.Path] = filepath.Join(w.dir, m.Replace.Path)
		}
	}
}

// versions lists Go and then the modules.
func (w *workshop) versions(ctx context.Context) []Version {
	if w.goVersion == "" {
		return nil
	}

	list := []Version{{"Go", w.goVersion}}
	for _, path := range slices.Sorted(maps.Keys(w.modules)) {
		version := w.modules[path]
		if filepath.IsAbs(version) {
			version = describeFolder(ctx, version)
		}
		list = append(list, Version{path, version})
	}
	return list
}

// describeFolder gives the state of a module's folder, without its path.
func describeFolder(ctx context.Context, dir string) string {
	if _, version, inModuleCache := strings.Cut(filepath.Base(dir), "@v"); inModuleCache {
		return "v" + version
	}

	git := func(args ...string) (string, error) {
		output, err := exec.CommandContext(ctx, "git", append([]string{"-C", dir}, args...)...).Output()
		return strings.TrimSpace(string(output)), err
	}
	_, untracked := git("ls-files", "--error-unmatch", "go.mod")
	commit, err := git("rev-parse", "HEAD")
	if err != nil || untracked != nil {
		return "a folder that git does not track"
	}

	if changes, err := git("status", "--porcelain", "--", "*.go", "go.mod"); err != nil || changes != "" {
		return "commit " + commit + ", with changes that are not committed"
	}
	return "commit " + commit
}
