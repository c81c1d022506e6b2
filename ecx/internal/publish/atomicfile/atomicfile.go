// Package atomicfile writes a file whole or not at all.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data. On an error the old file is untouched.
func Write(path string, data []byte) error {
	mode := fs.FileMode(0o644)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return fmt.Errorf("cannot write %s: it is not an ordinary file; choose another name", path)
		}
		mode = info.Mode().Perm()
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}

	file, err := os.CreateTemp(filepath.Dir(path), ".ecx-*")
	if err == nil {
		_, err = file.Write(data)
		err = errors.Join(err, file.Chmod(mode), file.Close())
		if err == nil {
			err = os.Rename(file.Name(), path)
		}
		if err != nil {
			_ = os.Remove(file.Name())
		}
	}

	if cause := new(fs.PathError); errors.As(err, &cause) {
		err = cause.Err // the temporary name would only confuse
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w; check that its folder exists and can be written to", path, err)
	}
	return nil
}
