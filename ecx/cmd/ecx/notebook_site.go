package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/site"
)

// writeSite writes the executed notebooks, their pages, and the files that those link to.
func writeSite(cmd *cobra.Command, s site.Site) error {
	files, err := s.Build()
	if err != nil {
		return err
	}
	printWarnings(cmd, files.Warnings)

	write := func(name string, content []byte, err error) error {
		path := filepath.Join(s.Dir, name)
		if err := errors.Join(err, os.MkdirAll(filepath.Dir(path), 0o755)); err != nil {
			return err
		}
		if err := atomicfile.Write(path, content); err != nil {
			return err
		}
		fmt.Fprintln(cmd.ErrOrStderr(), "wrote", path)
		return nil
	}

	var errs []error
	for _, e := range s.Notebooks {
		content, err := e.JSON()
		errs = append(errs, write(site.Name(e.Path)+".ipynb", content, err))
	}
	for _, c := range files.Copies {
		content, err := os.ReadFile(c.From)
		errs = append(errs, write(c.Name, content, err))
	}
	for _, page := range files.Pages {
		errs = append(errs, write(page.Name, page.Content, nil))
	}
	return errors.Join(errs...)
}
