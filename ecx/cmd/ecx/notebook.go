package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/internal/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/notebook"
)

func notebookCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "run PATH...", Args: cobra.MinimumNArgs(1),
		Short:   "Execute notebooks, or folders of them, without Jupyter",
		Example: "  ecx notebook run notebooks/01-start.ipynb",
	}
	out := cmd.Flags().String("out", "",
		"write each executed notebook and its HTML page to `DIR` (default out, or nowhere with --check)")
	check := cmd.Flags().Bool("check", false, "fail if a notebook's stored text or tables are stale")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !*check {
			*out = cmp.Or(*out, "out")
		}
		paths, err := findNotebooks(args, *out != "")
		if err != nil {
			return err
		}

		var errs []error
		for _, path := range paths {
			if cmd.Context().Err() == nil {
				errs = append(errs, runNotebook(cmd, path, *out, *check))
			}
		}
		return cmp.Or(errors.Join(errs...), cmd.Context().Err())
	}
	return group("notebook", "Run GoNB notebooks in batch", cmd)
}

func findNotebooks(args []string, writing bool) ([]string, error) {
	var paths []string
	for _, arg := range args {
		entries, err := os.ReadDir(arg)
		if err != nil {
			paths = lists.Add(paths, filepath.Clean(arg))
			continue
		}

		found := false
		for _, entry := range entries {
			if strings.HasSuffix(entry.Name(), ".ipynb") {
				paths, found = lists.Add(paths, filepath.Join(arg, entry.Name())), true
			}
		}
		if !found {
			return nil, fmt.Errorf("%s holds no .ipynb file; name a notebook or its folder", arg)
		}
	}

	byName := map[string]string{}
	for _, path := range paths {
		if other := byName[filepath.Base(path)]; other != "" && writing {
			return nil, usagef("%s and %s would be written to the same file; run them with different --out folders",
				other, path)
		}
		byName[filepath.Base(path)] = path
	}
	return paths, nil
}

func runNotebook(cmd *cobra.Command, path, out string, check bool) error {
	stored, err := notebook.Read(path)
	if err != nil {
		return err
	}

	transcript := cmd.OutOrStdout()
	if check {
		transcript = io.Discard
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "running", path)
	fresh, err := notebook.Run(cmd.Context(), path, transcript)
	if err != nil {
		return err
	}

	if out != "" {
		if err := writeNotebook(cmd, fresh, out, strings.TrimSuffix(filepath.Base(path), ".ipynb")); err != nil {
			return err
		}
	}

	if !check {
		return nil
	}
	if err := notebook.Compare(stored, fresh); err != nil {
		return fmt.Errorf("%s: %w\nrefresh it with: %s", path, err,
			shellLine([]string{"notebook", "run", path, "--out", filepath.Dir(path)}))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "ok", path)
	return nil
}

func writeNotebook(cmd *cobra.Command, n *notebook.Notebook, dir, name string) error {
	file, fileErr := n.JSON()
	page, pageErr := n.HTML(name)
	if err := errors.Join(fileErr, pageErr, os.MkdirAll(dir, 0o755)); err != nil {
		return err
	}
	base := filepath.Join(dir, name)
	if err := errors.Join(atomicfile.Write(base+".ipynb", file), atomicfile.Write(base+".html", page)); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s.ipynb and %[1]s.html\n", base)
	return nil
}
