package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/site"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/planfile"
)

func notebookCommand(args []string) *cobra.Command {
	return group("notebook", "Start a project of GoNB notebooks, or run notebooks in batch",
		newProjectCommand(), runNotebooksCommand(args))
}

func newProjectCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "new DIR", Args: cobra.ExactArgs(1),
		Short:   "Start a project with its own module and a template notebook",
		Example: "  ecx notebook new my-trial\n  ecx notebook new supplement --plan trial.yaml",
	}
	library := cmd.Flags().String("library", "",
		"the `DIR` of go-ecx's checkout (default: the one that this program was built from)")
	planPath := cmd.Flags().String("plan", "",
		"make the notebook execute the plan in `FILE`, which is copied with its lock and without its data")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("plan") {
			return newPlanProject(cmd, args[0], *library, *planPath)
		}
		if err := notebook.NewProject(args[0], *library); err != nil {
			return err
		}
		fmt.Fprintf(cmd.OutOrStdout(), "Made %s. Edit the marked cell of its analysis.ipynb, and then:\n"+
			"  cd %s\n  ecx notebook run .\n", args[0], say.ForShell(args[0]))
		return nil
	}
	return cmd
}

func newPlanProject(cmd *cobra.Command, dir, library, planPath string) error {
	if planPath == "" {
		return usagef("--plan is empty; name the plan's file, as in --plan trial.yaml")
	}
	p, err := planfile.Read(planPath)
	if err != nil {
		return err
	}
	copied, err := notebook.NewPlanProject(dir, library, planPath, p.LockPath())
	if err != nil {
		return err
	}

	with := "beside the plan"
	if copied != nil {
		with = "with a copy of " + strings.Join(copied, " and ")
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Made %s, %s. No data were copied; its analysis.ipynb reads them where they are.\n"+
		"  cd %s\n  ecx notebook run .\n", dir, with, say.ForShell(dir))
	return nil
}

// A notebookRun holds the flags of ecx notebook run.
type notebookRun struct {
	out, title string
	check      bool
	set        []string
	jobs       int
	// command is the whole command line.
	command string
}

func runNotebooksCommand(args []string) *cobra.Command {
	r := &notebookRun{command: shellLine(args)}
	cmd := &cobra.Command{
		Use: "run PATH...", Args: cobra.MinimumNArgs(1), RunE: r.run,
		Short:   "Execute notebooks, or folders of them, without Jupyter",
		Example: "  ecx notebook run notebooks/01-start.ipynb\n  ecx notebook run . --set seed=2 --out seed-2",
	}

	flags := cmd.Flags()
	flags.StringVar(&r.out, "out", "",
		"write the executed notebooks and their pages to `DIR` (default out, or nowhere with --check)")
	flags.BoolVar(&r.check, "check", false, "fail if a notebook's stored text or tables are stale")
	flags.StringArrayVar(&r.set, "set", nil, "give `NAME=VALUE` to the cells tagged parameters; repeatable")
	flags.StringVar(&r.title, "title", "",
		"the `TITLE` of the index and the supplement (default: the README's heading)")
	flags.IntVar(&r.jobs, "jobs", 0, "run `N` notebooks at once (default: one for each core)")
	return cmd
}

func (r *notebookRun) run(cmd *cobra.Command, args []string) error {
	if !r.check {
		r.out = cmp.Or(r.out, "out")
	}
	if r.jobs < 0 {
		return usagef("--jobs is %d; give 1 or more", r.jobs)
	}
	paths, err := findNotebooks(args, r.out != "")
	if err != nil {
		return err
	}
	parameters, err := parseParameters(r.set, paths)
	if err != nil {
		return err
	}
	if r.out != "" {
		if err := r.checkSite(args, paths); err != nil {
			return err
		}
	}

	batch := notebook.Batch{
		Paths: paths, Parameters: parameters, Jobs: cmp.Or(r.jobs, runtime.GOMAXPROCS(0)),
		Transcript: cmd.OutOrStdout(), Log: cmd.ErrOrStderr(),
	}
	if r.check {
		batch.Transcript = io.Discard
	}
	executions, errs := batch.Run(cmd.Context())
	if err := cmd.Context().Err(); err != nil {
		return err
	}

	var passed []*notebook.Execution
	for i, e := range executions {
		if e == nil {
			continue
		}
		printWarnings(cmd, e.Warnings)
		if errs[i] == nil {
			passed = append(passed, e)
		}
		// Before anything is written, since --out may be the notebook's own folder.
		if errs[i] == nil && r.check {
			errs[i] = checkFresh(cmd, e)
		}
	}

	if r.out != "" && len(passed) > 0 {
		s := r.siteOf(args, passed, len(paths))
		if s.Whole && len(passed) < len(paths) {
			s.Whole = false
			printWarnings(cmd, []string{"not every notebook ran, so any index or supplement in " + r.out +
				" is from an earlier run"})
		}
		errs = append(errs, writeSite(cmd, s))
	}
	return errors.Join(errs...)
}

// siteOf has an index and a supplement for a folder or several notebooks.
func (r *notebookRun) siteOf(args []string, notebooks []*notebook.Execution, all int) site.Site {
	s := site.Site{Notebooks: notebooks, Dir: r.out, Title: r.title, Command: r.command, HasParameters: r.set != nil}
	info, err := os.Stat(args[0])
	isFolder := err == nil && info.IsDir()

	s.Whole = isFolder || all > 1 || r.title != ""

	readme := filepath.Join(args[0], "README.md")
	if _, err := os.Stat(readme); err == nil {
		s.Readme = readme
	}
	return s
}

// parseParameters refuses, before anything runs, a value that no notebook would take.
func parseParameters(settings, paths []string) ([]notebook.Parameter, error) {
	var parameters []notebook.Parameter
	for _, setting := range settings {
		name, value, found := strings.Cut(setting, "=")
		if !found {
			return nil, usagef("--set %q has no value; write --set NAME=VALUE", setting)
		}
		if slices.ContainsFunc(parameters, func(p notebook.Parameter) bool { return p.Name == name }) {
			return nil, usagef("--set gives %s twice; give it once", name)
		}
		parameters = append(parameters, notebook.Parameter{Name: name, Value: value})
	}
	if parameters == nil {
		return nil, nil
	}

	var declared []string
	for _, path := range paths {
		n, err := notebook.Read(path)
		if err != nil {
			return nil, err
		}
		names, err := n.Set(parameters)
		if err != nil {
			return nil, usagef("%s: %w", path, err)
		}
		declared = vec.Union(declared, names...)
	}

	for _, p := range parameters {
		switch {
		case len(declared) == 0:
			return nil, usagef("--set %s: no cell tagged parameters declares anything; tag one in Jupyter", p.Name)
		case !slices.Contains(declared, p.Name):
			return nil, usagef("--set %s: no cell tagged parameters declares it; %s",
				p.Name, fold.Choices(p.Name, declared))
		}
	}
	return parameters, nil
}

func findNotebooks(args []string, writing bool) ([]string, error) {
	var paths []string
	for _, arg := range args {
		entries, err := os.ReadDir(arg)
		if err != nil {
			paths = vec.Union(paths, filepath.Clean(arg))
			continue
		}

		found := false
		for _, entry := range entries {
			if strings.HasSuffix(entry.Name(), ".ipynb") {
				paths, found = vec.Union(paths, filepath.Join(arg, entry.Name())), true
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

func checkFresh(cmd *cobra.Command, fresh *notebook.Execution) error {
	stored, err := notebook.Read(fresh.Path)
	if err != nil {
		return err
	}
	if err := notebook.Compare(stored, fresh.Notebook); err != nil {
		return fmt.Errorf("%s: %w\nrefresh it with: %s", fresh.Path, err,
			shellLine([]string{"notebook", "run", fresh.Path, "--out", filepath.Dir(fresh.Path)}))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "ok", fresh.Path)
	return nil
}
