//go:build !unix

package atomicfile

import (
	"io/fs"
	"os"
)

func mayWrite(string) bool { return true }

// isReadOnlyFolder is false, since Windows marks folders so for other reasons.
func isReadOnlyFolder(fs.FileInfo) bool { return false }

func takeOwners(_ *os.File, old fs.FileInfo) fs.FileMode { return old.Mode().Perm() }
