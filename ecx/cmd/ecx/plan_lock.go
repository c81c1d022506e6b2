package main

import (
	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

func planLockCommand() *cobra.Command {
	var out output
	cmd := &cobra.Command{
		Use: "lock FILE.yaml", Args: cobra.ExactArgs(1),
		Short: "Fix a plan, its baseline data and its chosen patients, in FILE.lock",
	}
	reason := cmd.Flags().String("amend", "", "add a change to the lock, with its `REASON`")
	out.register(cmd.Flags(), false)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := out.check(cmd); err != nil {
			return err
		}
		p, err := planfile.Read(args[0])
		if err != nil {
			return err
		}

		var lock *trial.Lock
		if cmd.Flags().Changed("amend") {
			lock, err = p.Amend(cmd.Context(), *reason)
		} else {
			lock, err = p.Lock(cmd.Context())
		}
		if err != nil {
			return err
		}

		out.note("Wrote " + lock.Path + ".")
		out.items = append(out.items, lock)
		return out.print(cmd, lock)
	}
	return cmd
}
