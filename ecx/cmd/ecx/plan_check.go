package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/planfile"
)

func planCheckCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use: "check FILE.yaml", Args: cobra.ExactArgs(1),
		Short: "Find a plan's faults without its outcomes, and list its analyses",
	}
	out.register(cmd.Flags(), false)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		p, err := planfile.Read(args[0])
		if err := cmp.Or(out.check(cmd), err); err != nil {
			return err
		}
		review, err := p.Check(cmd.Context())
		if err != nil {
			return err
		}

		out.items = append(out.items, review)
		return out.print(cmd, review)
	}
	return cmd
}
