package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// headingKey is the annotation that puts a flag under a heading of --help.
const headingKey = "heading"

// useHeadings makes the help of a command, and of those below it, list its flags under their headings.
// Those without one come first.
func useHeadings(root *cobra.Command) {
	cobra.AddTemplateFunc("underHeadings", flagsUnderHeadings)
	const asOneList = "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}"
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), asOneList, "{{underHeadings .LocalFlags}}", 1))
}

func flagsUnderHeadings(flags *pflag.FlagSet) string {
	headings, groups := []string{"Flags:"}, map[string]*pflag.FlagSet{}
	flags.VisitAll(func(flag *pflag.Flag) {
		heading := cmp.Or(strings.Join(flag.Annotations[headingKey], ""), headings[0])
		if flag.Name == "help" && groups[headings[0]] == nil && len(headings) > 1 {
			heading = headings[len(headings)-1]
		}

		if headings = vec.Union(headings, heading); groups[heading] == nil {
			groups[heading] = &pflag.FlagSet{}
		}
		groups[heading].AddFlag(flag)
	})

	var blocks []string
	for _, heading := range headings {
		if group := groups[heading]; group != nil {
			usages := strings.ReplaceAll(group.FlagUsages(), " (default [])", "")
			blocks = append(blocks, heading+"\n"+strings.TrimRight(usages, "\n"))
		}
	}
	return strings.Join(blocks, "\n\n")
}
