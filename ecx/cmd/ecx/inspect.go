package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

type inspectFlags struct {
	read readFlags
	out  output
	dump bool
}

func inspectCommand() *cobra.Command {
	var f inspectFlags
	cmd := &cobra.Command{
		Use: "inspect FILE", Args: cobra.ExactArgs(1), RunE: f.run,
		Short:   "Show a file's columns and values, and anything suspect",
		Long:    "Show a file's columns, labels, types and values, and anything suspect.\n" + fileHelp,
		Example: "  ecx inspect datasets/pbc_2y.csv\n  ecx inspect adsl.xpt --where SAFFL=Y --dump > adsl.csv",
	}

	flags := cmd.Flags()
	flags.SortFlags = false
	flags.BoolVar(&f.dump, "dump", false, "print every cell as CSV instead, with codes and not their labels")
	f.read.register(flags)
	f.out.register(flags, false)
	return cmd
}

func (f *inspectFlags) run(cmd *cobra.Command, args []string) error {
	if err := cmp.Or(f.out.check(), f.read.check()); err != nil {
		return err
	}
	if f.dump && f.out.format != "csv" && cmd.Flags().Changed("format") {
		return usagef("--dump always prints CSV; leave out --format")
	}

	files := []*dataFile{{path: args[0]}}
	if err := f.read.readFiles(files, cmd.InOrStdin()); err != nil {
		return err
	}
	rules, err := f.read.filter(files)
	if err != nil {
		return err
	}
	f.out.notes = notesOf(rules)

	if f.dump {
		return f.printCells(cmd, files[0].data)
	}

	inspection := files[0].data.Inspect()
	if f.out.format == "csv" {
		f.out.notes = append(f.out.notes, inspection.Notes...) // CSV has no place for them
	}
	f.out.items = append(f.out.items, inspection)
	return f.out.print(cmd, inspection)
}

// printCells prints the notes to standard error, and then the cells.
func (f *inspectFlags) printCells(cmd *cobra.Command, data *frame.Frame) error {
	f.out.notes = append(f.out.notes, data.Notes()...)
	if err := f.out.print(cmd, nil); err != nil {
		return err
	}
	return data.WriteCSV(cmd.OutOrStdout())
}
