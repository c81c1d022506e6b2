// Apistub prints the exported API of the module in a folder as Go declarations
// without bodies, each package under a line "-- FOLDER/api.go --". The text is a
// release's baseline: .ci/api compiles it and gives it to apidiff.
//
//	go run ./ecx/internal/dev/apistub FOLDER
package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: apistub FOLDER")
		os.Exit(2)
	}
	if err := write(os.Stdout, os.Args[1]); err != nil {
		fmt.Fprintln(os.Stderr, "apistub:", err)
		os.Exit(1)
	}
}

func write(w io.Writer, dir string) error {
	config := &packages.Config{Dir: dir, Mode: packages.NeedName | packages.NeedTypes | packages.NeedModule}
	loaded, err := packages.Load(config, "./...")
	if err != nil {
		return err
	}
	if len(loaded) == 0 || packages.PrintErrors(loaded) > 0 {
		return errors.New("the folder holds no module that builds")
	}

	s := &stub{module: loaded[0].Module.Path, files: map[string]*file{}}
	for _, p := range loaded {
		if !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			s.addPackage(p.Types)
		}
	}

	for _, importPath := range slices.Sorted(maps.Keys(s.files)) {
		source, err := s.files[importPath].source()
		if err != nil {
			return fmt.Errorf("%s: %w", importPath, err)
		}
		name := path.Join(".", strings.TrimPrefix(importPath, s.module), "api.go")
		if _, err := fmt.Fprintf(w, "-- %s --\n%s", name, source); err != nil {
			return err
		}
	}
	return nil
}
