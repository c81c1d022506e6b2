package main

import "github.com/spf13/cobra"

func planCommand() *cobra.Command {
	return group("plan", "Analyse a whole trial from one plan file",
		planNewCommand(),
		planSchemaCommand(),
		planCheckCommand(),
		planSelectCommand(),
		planLockCommand(),
		planRunCommand(),
	)
}
