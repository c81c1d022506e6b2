package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// Check gives the error that [Write] would, as far as that can be known, and leaves nothing behind.
// It refuses a path that leads to one of the inputs.
func Check(path string, inputs ...string) error {
	if err := checkNotInput(path, inputs); err != nil {
		return err
	}
	target, _, err := examine(path)
	if err != nil {
		return err
	}
	return cannotWrite(path, probe(filepath.Dir(target)))
}

// CheckFolder is [Check] for [MakeFolder], and for new files in that folder.
func CheckFolder(dir string) error {
	nearest := Resolved(dir)
	for isAbsent(nearest) && nearest != filepath.Dir(nearest) {
		nearest = filepath.Dir(nearest)
	}

	if err := checkFolder(dir, nearest); err != nil {
		return err
	}
	return cannotWrite(dir, probe(nearest))
}

// CheckAll is [Check] for files that are written together, in folders that are made as they are needed.
// It also refuses two that are one file.
func CheckAll(paths []string, inputs ...string) error {
	taken := map[string]string{}
	for _, path := range paths {
		target := Resolved(path)
		if other, isTaken := taken[target]; isTaken {
			return fault.Options("%s and %s would be written to the same file; choose another name for one",
				other, path)
		}
		taken[target] = path

		var err error
		if dir := filepath.Dir(path); isAbsent(dir) {
			err = CheckFolder(dir)
		} else {
			err = Check(path, inputs...)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func checkNotInput(path string, inputs []string) error {
	for _, input := range inputs {
		if SameFile(input, path) {
			return fault.Options("writing %s would overwrite the data in %s; choose another name", path, input)
		}
	}
	return nil
}

// examine gives the file that path leads to, and what is known of it if it exists.
func examine(path string) (target string, old fs.FileInfo, err error) {
	if path == "" || os.IsPathSeparator(path[len(path)-1]) {
		return "", nil, fmt.Errorf("cannot write %q: it names no file; add a file's name", path)
	}

	old, err = os.Stat(path)
	switch {
	case isAbsent(path):
	case err != nil:
		return "", nil, cannotWrite(path, err)
	case old.IsDir():
		return "", nil, fmt.Errorf("cannot write %s: it is a folder; name a file", path)
	case !old.Mode().IsRegular():
		return "", nil, fmt.Errorf("cannot write %s: it is not an ordinary file; choose another name", path)
	case old.Mode().Perm()&0o222 == 0 || !mayWrite(path):
		return "", nil, fmt.Errorf("cannot write %s: it is read-only; choose another name, or make it writable", path)
	}

	target = Resolved(path)
	return target, old, checkFolder(path, filepath.Dir(target))
}

// checkFolder refuses to write path in a folder that is not one, or is marked read-only.
func checkFolder(path, dir string) error {
	info, err := os.Stat(dir)
	switch {
	case isAbsent(dir):
		return fmt.Errorf("cannot write %s: there is no folder %s; make it, or choose another", path, dir)
	case err != nil:
		return cannotWrite(path, err)
	case !info.IsDir():
		return fmt.Errorf("cannot write %s: %s is a file and not a folder; choose another name", path, dir)
	case isReadOnlyFolder(info):
		return fmt.Errorf("cannot write %s: the folder %s is read-only; choose another, or make it writable", path, dir)
	}
	return nil
}

func isAbsent(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR)
}

// probe finds out whether a file can be made in a folder.
func probe(dir string) error {
	file, remove, err := createTemporary(dir, 0o600)
	if err != nil {
		return err
	}
	defer remove()
	return file.Close()
}

// cannotWrite words the system's error, if there is one, without the temporary name, which would only confuse.
func cannotWrite(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, isSystems := errors.AsType[syscall.Errno](err); isSystems {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w; check its name, and that its folder can be written to and has room",
		path, err)
}
