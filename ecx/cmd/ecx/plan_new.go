package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/planfile"
)

func planNewCommand() *cobra.Command {
	return &cobra.Command{
		Use: "new FILE.yaml", Args: cobra.ExactArgs(1),
		Short: "Write a commented plan to fill in, with its schema for editors beside it",
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := planfile.New(args[0]); err != nil {
				return err
			}
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Fill it in, and then run: ecx plan check %s\n",
				args[0], say.ForShell(args[0]))
			return err
		},
	}
}

func planSchemaCommand() *cobra.Command {
	return &cobra.Command{
		Use: "schema", Args: cobra.NoArgs,
		Short:   "Print the JSON Schema of a plan file, for editors",
		Example: "  ecx plan schema > ecx-plan.schema.json",
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := io.WriteString(cmd.OutOrStdout(), planfile.Schema())
			return err
		},
	}
}
