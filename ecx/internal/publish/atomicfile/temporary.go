package atomicfile

import (
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"sync"
)

// temporaries are the files and folders that must not outlast the program.
var temporaries = struct {
	sync.Mutex
	paths map[string]bool
}{paths: map[string]bool{}}

// track has create make a temporary file or folder, and returns the function that removes it.
func track(create func() (path string, err error)) (remove func(), err error) {
	temporaries.Lock()
	defer temporaries.Unlock()

	path, err := create()
	if err != nil {
		return nil, err
	}
	temporaries.paths[path] = true

	return func() {
		_ = os.RemoveAll(path)
		temporaries.Lock()
		defer temporaries.Unlock()
		delete(temporaries.paths, path)
	}, nil
}

// createTemporary differs from os.CreateTemp in taking the permissions, which the umask then narrows.
func createTemporary(dir string, permissions fs.FileMode) (file *os.File, remove func(), err error) {
	remove, err = track(func() (string, error) {
		path := filepath.Join(dir, ".ecx-"+strconv.FormatUint(rand.Uint64(), 36))
		file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, permissions)
		return path, err
	})
	return file, remove, err
}

// TempDir makes a private temporary folder, which lasts until remove or [Abandon] is called.
func TempDir(prefix string) (dir string, remove func(), err error) {
	remove, err = track(func() (string, error) {
		dir, err = os.MkdirTemp("", prefix)
		return dir, err
	})
	return dir, remove, err
}

// Abandon is for a program that is about to exit in the middle of its work. It removes every
// temporary file and folder, and any later call that would make one waits for ever.
func Abandon() {
	temporaries.Lock()
	for path := range temporaries.paths {
		_ = os.RemoveAll(path)
	}
}
