package main

import (
	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

type inspectFlags struct {
	plan plan.Plan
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
	whereFlag(flags, &f.plan)
	readFlags(flags, &f.plan)
	f.out.register(flags, false)
	return cmd
}

func (f *inspectFlags) run(cmd *cobra.Command, args []string) error {
	if err := f.out.check(cmd); err != nil {
		return err
	}
	if f.dump && f.out.format != "csv" && cmd.Flags().Changed("format") {
		return usagef("--dump always prints CSV; leave out --format")
	}

	f.plan.File = args[0]
	data, findings, err := plan.Runner{Stdin: cmd.InOrStdin()}.Frame(f.plan)
	if err != nil {
		return err
	}
	f.out.add(findings...)

	if f.dump {
		return f.printCells(cmd, data)
	}

	inspection := data.Inspect()
	if f.out.format == "csv" {
		f.out.note(inspection.Notes...) // CSV has no place for them
	}
	f.out.items = append(f.out.items, inspection)
	return f.out.print(cmd, inspection)
}

// printCells prints the notes to standard error, and then the cells.
func (f *inspectFlags) printCells(cmd *cobra.Command, data *frame.Frame) error {
	f.out.note(data.Notes()...)
	if err := f.out.print(cmd, nil); err != nil {
		return err
	}
	return data.WriteCSV(cmd.OutOrStdout())
}
