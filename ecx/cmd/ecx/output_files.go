package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// This file checks a command's files before its work, and saves them after it.

// checkFiles refuses a file, a folder of figures or one of the named figures that could not be written.
func (o *output) checkFiles(cmd *cobra.Command, figures ...string) error {
	var paths []string
	if o.figureDir != "" {
		if err := atomicfile.CheckFolder(o.figureDir); err != nil {
			return err
		}
		for _, name := range figures {
			paths = append(paths, o.figurePath(name))
		}
	}

	for _, file := range o.files {
		if file.path == "" {
			continue
		}
		if o.makesFolder(file.path) {
			return usagef("--%s %s is also a folder for --figures; name a file in it", file.flag, file.path)
		}
		if !o.makesFolder(filepath.Dir(file.path)) {
			if err := atomicfile.Check(file.path, o.inputs...); err != nil {
				return err
			}
		}
		paths = append(paths, file.path)
	}

	for _, path := range paths {
		for _, stream := range []any{cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()} {
			if isOpenAs(path, stream) {
				return usagef("%s is also the command's standard input or output; choose another name", path)
			}
		}
	}
	return atomicfile.CheckAll(paths, o.inputs...)
}

// makesFolder reports whether a path is the figures' folder or one above it, all of which are made if need be.
func (o *output) makesFolder(path string) bool {
	const separator = string(filepath.Separator)
	return o.figureDir != "" &&
		strings.HasPrefix(atomicfile.Resolved(o.figureDir)+separator, atomicfile.Resolved(path)+separator)
}

func isOpenAs(path string, stream any) bool {
	file, isFile := stream.(*os.File)
	if !isFile {
		return false
	}
	open, errOpen := file.Stat()
	named, errNamed := os.Stat(path)
	return errOpen == nil && errNamed == nil && os.SameFile(open, named)
}

func (o *output) figurePath(name string) string {
	return filepath.Join(o.figureDir, name+"."+o.figureFormat)
}

// saveFiles writes all that it can, unless the command has been interrupted.
func (o *output) saveFiles(cmd *cobra.Command) error {
	var errs []error
	if o.figureDir != "" {
		errs = append(errs, o.saveFigures(cmd))
	}
	for _, file := range o.files {
		if file.path != "" && cmd.Context().Err() == nil {
			errs = append(errs, file.save(file.path))
		}
	}
	return errors.Join(errs...)
}

func (o *output) saveFigures(cmd *cobra.Command) error {
	if err := atomicfile.MakeFolder(o.figureDir); err != nil {
		return err
	}

	var errs []error
	for _, figure := range o.figures() {
		if err := cmd.Context().Err(); err != nil {
			return err
		}
		path := o.figurePath(figure.Name)
		err := atomicfile.Check(path, o.inputs...)
		if err == nil {
			err = chart.Save(path, figure.Plot)
		}
		errs = append(errs, err)
	}
	return errors.Join(errs...)
}
