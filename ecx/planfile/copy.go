package planfile

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ecxstats/go-ecx/ecx/trial"
)

// ReadCopy is [Read] of a plan that was copied, with its lock, away from its data. Its paths start from folder.
// If that folder has the plan too, the two plans and their locks must be the same, so that no copy outlives
// an amendment.
func ReadCopy(path, folder string) (trial.Plan, error) {
	p, err := Read(path)
	if err != nil {
		return trial.Plan{}, err
	}
	if info, err := os.Stat(folder); err != nil || !info.IsDir() {
		return trial.Plan{}, fmt.Errorf("there is no folder %q; name the one from which the paths in %s start",
			folder, path)
	}
	p.Origin.Folder = folder

	if _, err := os.Stat(filepath.Join(folder, filepath.Base(path))); errors.Is(err, fs.ErrNotExist) {
		return p, nil
	}
	for _, copied := range []string{path, p.LockPath()} {
		if err := checkCopy(copied, filepath.Join(folder, filepath.Base(copied))); err != nil {
			return trial.Plan{}, err
		}
	}
	return p, nil
}

// checkCopy lets a file be missing from both places, and allows for line endings that git has changed.
func checkCopy(copied, original string) error {
	var texts [2][]byte
	for k, path := range []string{copied, original} {
		text, err := os.ReadFile(path)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		texts[k] = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	}

	if !bytes.Equal(texts[0], texts[1]) {
		return fmt.Errorf("%s is not a copy of %s as that now stands; make any change to the original, "+
			"and then copy the plan and its lock again", copied, original)
	}
	return nil
}
