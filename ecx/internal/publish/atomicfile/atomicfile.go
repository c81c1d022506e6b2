// Package atomicfile writes a file whole or not at all, and tells beforehand whether it can.
//
// A new file or folder has the permissions that the umask leaves, and a replaced file keeps its own.
// A symbolic link is written through. A read-only file is never replaced, even by the superuser.
package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with data. On an error the old file is untouched.
func Write(path string, data []byte) error { return WriteIf(path, data, 0o666, nil) }

// WriteIf is [Write] of a file that, if new, has at most the permissions given.
// allowed, if not nil, is asked at the last moment, and its error stops the writing.
func WriteIf(path string, data []byte, permissions fs.FileMode, allowed func() error) error {
	target, old, err := examine(path)
	if err != nil {
		return err
	}
	if old != nil {
		permissions = 0o600 // until it has the old file's group
	}

	file, remove, err := createTemporary(filepath.Dir(target), permissions)
	if err != nil {
		return cannotWrite(path, err)
	}
	defer remove()

	_, err = file.Write(data)
	if old != nil {
		err = errors.Join(err, file.Chmod(takeOwners(file, old)))
	}
	if err := errors.Join(err, file.Close()); err != nil {
		return cannotWrite(path, err)
	}

	if allowed != nil {
		if err := allowed(); err != nil {
			return err
		}
	}
	return cannotWrite(path, os.Rename(file.Name(), target))
}

// MakeFolder makes a folder, and those above it, unless it exists.
func MakeFolder(dir string) error {
	if err := CheckFolder(dir); err != nil {
		return err
	}
	return cannotWrite(dir, os.MkdirAll(Resolved(dir), 0o777))
}
