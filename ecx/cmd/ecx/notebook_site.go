package main

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/site"
)

// checkSite refuses before the run what could not be written after it.
func (r *notebookRun) checkSite(args, paths []string) error {
	var stored []*notebook.Execution
	for _, path := range paths {
		// One that cannot be read fails in its turn, and the others still run.
		if n, err := notebook.Read(path); err == nil {
			stored = append(stored, &notebook.Execution{Notebook: n, Path: path})
		}
	}
	return r.siteOf(args, stored, len(paths)).Check()
}

// writeSite writes the executed notebooks, their pages, and the files that those link to.
// If any is refused, the whole run is kept in a new folder.
func writeSite(cmd *cobra.Command, s site.Site) error {
	files, err := s.Build()
	if err != nil {
		return err
	}
	printWarnings(cmd, files.Warnings)

	refused := s.Write(files, func(path string) { fmt.Fprintln(cmd.ErrOrStderr(), "wrote", path) })
	if refused == nil {
		return nil
	}

	if s.Dir, err = spareFolder(s.Dir); err == nil {
		if files, err = s.Build(); err == nil {
			err = s.Write(files, func(string) {})
		}
	}
	if err != nil {
		return errors.Join(refused, fmt.Errorf("nor could the run be kept elsewhere: %w", err))
	}
	return fmt.Errorf("%w\nthe finished run is kept in %s", refused, s.Dir)
}

// spareFolder is a new one in dir or, if that cannot be written to, a private one among the temporary files.
func spareFolder(dir string) (string, error) {
	spare := filepath.Join(dir, fmt.Sprintf("kept-%08x", rand.Uint32()))
	if atomicfile.MakeFolder(spare) == nil {
		return spare, nil
	}
	return os.MkdirTemp("", "ecx-kept-")
}
