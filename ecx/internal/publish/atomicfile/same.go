package atomicfile

import (
	"os"
	"path/filepath"
	"strings"
)

// SameFile reports whether two paths lead to one file that exists, so that writing one would replace the other.
func SameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Resolved is a full path without symbolic links. What it leads to need not exist.
func Resolved(path string) string {
	const mostLinks = 40

	// Nothing is cleaned until its links are followed, since a link changes what .. means after it.
	if dir, err := os.Getwd(); err == nil && !filepath.IsAbs(path) {
		path = dir + string(filepath.Separator) + path
	}
	return resolve(path, mostLinks)
}

func resolve(path string, linksLeft int) string {
	if actual, err := filepath.EvalSymlinks(path); err == nil {
		return actual
	}
	dir, name := filepath.Split(strings.TrimRight(filepath.FromSlash(path), string(filepath.Separator)))
	if dir == "" || name == "" {
		return filepath.Clean(path)
	}

	dir = resolve(dir, linksLeft)
	link, err := os.Readlink(filepath.Join(dir, name))
	switch {
	case err != nil || linksLeft == 0:
		return filepath.Join(dir, name)
	case filepath.IsAbs(link):
		return resolve(link, linksLeft-1)
	}
	return resolve(dir+string(filepath.Separator)+link, linksLeft-1)
}
