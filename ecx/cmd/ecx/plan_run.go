package main

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/docx"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/page"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/report"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A planRun is ecx plan run.
type planRun struct {
	out     output
	details bool

	report, word, numbers outputFile
}

func planRunCommand() *cobra.Command {
	c := &planRun{}
	cmd := &cobra.Command{
		Use: "run FILE.yaml", Short: "Do all of a plan's analyses", Args: cobra.ExactArgs(1), RunE: c.run,
		Example: "  ecx plan run trial.yaml --report report.html --numbers numbers.csv",
	}

	c.out.register(cmd.Flags(), true)
	cmd.Flags().BoolVar(&c.details, "details", false, "add all that ecx analyze prints of each analysis")
	c.out.offer(cmd.Flags(), &c.report, "report", "also write a self-contained report to `FILE.html`")
	c.out.offer(cmd.Flags(), &c.word, "word", "also write a study report's tables and figures to `FILE.docx`")
	c.out.offer(cmd.Flags(), &c.numbers, "numbers", "also write every number to `FILE.csv`, in one long table")
	return cmd
}

func (c *planRun) run(cmd *cobra.Command, args []string) error {
	p, err := planfile.Read(args[0])
	if err := cmp.Or(c.out.check(cmd), err); err != nil {
		return err
	}
	c.out.inputs = p.Files()
	if err := cmp.Or(c.checkNames(), c.out.checkFiles(cmd, "analyses")); err != nil {
		return err
	}

	collectGarbageAt(100) // every analysis is kept, and each collection would scan them all
	results, err := trial.Runner{Progress: show.Progress("analyses")}.Run(cmd.Context(), p)
	if err != nil {
		return err
	}

	c.out.figures = func() []chart.Figure { return chart.TrialFigures(results) }
	c.word.save = func(path string) error { return report.SaveWord(path, results) }
	c.report.save = func(path string) error { return report.SaveTrial(cmd.Context(), path, results) }
	c.numbers.save = func(path string) error { return show.Save(path, results) }
	if err := c.addTables(results); err != nil {
		return err
	}
	return c.out.print(cmd, results)
}

// checkNames refuses a file whose ending is not that of its format.
func (c *planRun) checkNames() error {
	if path := c.numbers.path; path != "" && !strings.EqualFold(filepath.Ext(path), ".csv") {
		return usagef("--numbers is written as CSV, and cannot be called %s; end its name in .csv", path)
	}
	if c.word.path != "" {
		if err := docx.CheckName(c.word.path); err != nil {
			return err
		}
	}
	return page.CheckName(c.report.path)
}

// addTables gives CSV the long table alone, with the other tables' warnings.
func (c *planRun) addTables(results *trial.Results) error {
	tables, err := show.Tables(results)
	if err != nil {
		return err
	}
	if c.out.format != "csv" {
		c.out.items = append(c.out.items, tables)
		if c.details && c.out.format == "json" {
			c.out.unused("details", "the JSON has every number without it")
		} else if c.details {
			return c.addDetails(results)
		}
		return nil
	}

	numbers, err := show.Numbers(results)
	if err != nil {
		return err
	}
	for _, t := range tables {
		numbers.Warnings = append(numbers.Warnings, t.Warnings...)
	}
	if c.details {
		c.out.unused("details", "the CSV has every number without it")
	}
	c.out.items = append(c.out.items, numbers)
	return nil
}

// addDetails keeps each analysis's warnings with its tables, where it is plain whose they are.
func (c *planRun) addDetails(results *trial.Results) error {
	for _, a := range results.Analyses {
		tables, err := show.Tables(a.Alone)
		if err != nil {
			return err
		}

		footer := tables[len(tables)-1]
		for _, warning := range footer.Warnings {
			footer.Notes = append(footer.Notes, "Warning: "+warning)
		}
		footer.Warnings = nil
		c.out.items = append(c.out.items, "Analysis "+a.Name+":", tables)
	}
	return nil
}
