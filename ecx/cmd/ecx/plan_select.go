package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// A planSelect is ecx plan select.
type planSelect struct {
	out output
	ids string
}

func planSelectCommand() *cobra.Command {
	c := &planSelect{}
	cmd := &cobra.Command{
		Use: "select FILE.yaml", Short: "Choose the external patients, blind to every outcome and arm",
		Args: cobra.ExactArgs(1), RunE: c.run,
		Example: "  ecx plan select trial.yaml --figures figures",
	}

	c.out.register(cmd.Flags(), true)
	cmd.Flags().StringVar(&c.ids, "ids", "",
		"write the chosen patients' ids to `FILE`, as CSV (default: trial.ids.csv, beside trial.yaml)")
	return cmd
}

func (c *planSelect) run(cmd *cobra.Command, args []string) error {
	p, err := planfile.Read(args[0])
	if err := cmp.Or(c.out.check(cmd), err); err != nil {
		return err
	}

	c.out.inputs = p.Files()
	path := cmp.Or(c.ids, strings.TrimSuffix(args[0], filepath.Ext(args[0]))+".ids.csv")
	if !strings.EqualFold(filepath.Ext(path), ".csv") {
		return usagef("--ids is written as CSV, and cannot be called %s; end its name in .csv", path)
	}
	if isOpenAs(path, cmd.OutOrStdout()) || isOpenAs(path, cmd.ErrOrStderr()) {
		return usagef("%s is also the command's standard output; choose another name", path)
	}
	if err := atomicfile.Check(path, c.out.inputs...); err != nil {
		return err
	}
	if err := c.out.checkFiles(cmd, "selection-balance", "selection-overlap"); err != nil {
		return err
	}

	selection, err := p.Select(cmd.Context())
	if err != nil {
		return err
	}
	tables, err := show.Tables(selection)
	if err != nil {
		return err
	}
	if err := selection.SaveIDs(path); err != nil {
		return err
	}

	// The last table has the findings, which go to standard error.
	c.out.items = append(c.out.items, tables[:len(tables)-1])
	c.out.add(selection.Findings...)
	c.out.note(fmt.Sprintf("The ids of %s are in %s.", say.Count(len(selection.IDs), "chosen patient"), path))

	if c.out.figureDir != "" && len(selection.Balance) == 0 {
		c.out.unused("figures", "the selection has no covariates to draw")
		c.out.figureDir = ""
	}
	c.out.figures = func() []chart.Figure { return chart.SelectionFigures(selection) }
	return c.out.print(cmd, selection)
}
