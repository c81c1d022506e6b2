package main

import (
	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/planfile"
)

func planRunCommand(_ []string) *cobra.Command {
	var out output
	cmd := &cobra.Command{Use: "run FILE.yaml", Short: "Do all of a plan's analyses", Args: cobra.ExactArgs(1)}
	out.register(cmd.Flags(), false)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.check(cmd); err != nil {
			return err
		}
		p, err := planfile.Read(args[0])
		if err != nil {
			return err
		}
		results, err := p.Run(cmd.Context())
		if err != nil {
			return err
		}

		for _, a := range results.Analyses {
			out.items = append(out.items, a.Alone)
		}
		return out.print(cmd, results)
	}
	return cmd
}
