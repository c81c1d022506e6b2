package main

import (
	"regexp"
	"slices"
	"strings"
)

var (
	commandInHelp = regexp.MustCompile(`(?m)^  ([a-z]+) {2,}[A-Z]`)
	flagInHelp    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[a-z-]+)`)
	// pflag ends a flag's help with its default, unless that is zero. A default in words does not match.
	defaultInHelp = regexp.MustCompile(`\(default ("[^"]*"|\[.*\]|[-+.e\d]+|true)\)$`)
)

// ask runs a command, such as "ecx simulate run", with --help and then args.
func ask(p program, command string, args ...string) outcome {
	return p("", slices.Concat(strings.Fields(command)[1:], []string{"--help"}, args)...)
}

// commandsUnder lists a command and all those below it.
func commandsUnder(p program, command string) []string {
	commands := []string{command}
	for _, match := range commandInHelp.FindAllStringSubmatch(ask(p, command).stdout, -1) {
		if match[1] != "help" {
			commands = append(commands, commandsUnder(p, command+" "+match[1])...)
		}
	}
	return commands
}

// flagsOf gives each flag's type and default, and each shorthand's flag. A command that is gone has none.
func flagsOf(p program, command string) facts {
	found, help := facts{}, ask(p, command).stdout
	if !strings.Contains(help, "Usage:\n  "+command+" ") {
		return found
	}

	// A flag's entry runs to the start of the next.
	starts := append(flagInHelp.FindAllStringIndex(help, -1), []int{len(help)})
	for i := range len(starts) - 1 {
		entry, _, _ := strings.Cut(help[starts[i][0]:starts[i+1][0]], "\n\n")
		names := flagInHelp.FindStringSubmatch(entry)
		shorthand, flag := names[1], names[2]

		found[flag] = typeOf(p, command, flag)
		if match := defaultInHelp.FindStringSubmatch(strings.TrimSpace(entry)); match != nil {
			found[flag] += ", default " + match[1]
		}
		if shorthand != "" {
			found[shorthand] = flag
		}
	}
	return found
}

// typeOf tells a flag's type by the values that it parses, since the help does not name it.
func typeOf(p program, command, flag string) string {
	parses := func(value string) bool { return ask(p, command, flag+value).code == exitOK }

	switch {
	case parses(""):
		return "switch"
	case parses(`=a"b`): // a list is read as CSV, in which this quote is an error
		return "text"
	case parses("=a"):
		return "list of text"
	case parses("=0.5,1"):
		return "list of numbers"
	case parses("=0.5"):
		return "number"
	case parses("=1,2"):
		return "list of integers"
	case parses("=-1"):
		return "integer"
	case parses("=1"):
		return "unsigned integer"
	}
	return "unknown"
}
