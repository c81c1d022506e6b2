//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

func mayWrite(path string) bool {
	const writing = 2
	return syscall.Access(path, writing) == nil
}

func isReadOnlyFolder(info fs.FileInfo) bool { return info.Mode().Perm()&0o222 == 0 }

// takeOwners gives a file the owner and group of an old one, as far as it may, and returns the permissions to go
// with them. If the group cannot be kept, the new one gets no more than everyone had.
func takeOwners(file *os.File, old fs.FileInfo) fs.FileMode {
	permissions := old.Mode().Perm()
	was, known := old.Sys().(*syscall.Stat_t)
	if !known || file.Chown(int(was.Uid), int(was.Gid)) == nil || file.Chown(-1, int(was.Gid)) == nil {
		return permissions
	}
	return permissions & (0o707 | permissions<<3)
}
