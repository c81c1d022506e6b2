package finding

import (
	"regexp"
	"slices"
	"strings"
)

// A Place is where a message is shown, which decides how it names an option.
//
// Every message of the project writes an option in one notation: its Go name and then its flag, in brackets, as in
// "state an arm model (Options.ArmModel, --arm-model logistic)". That can be read as it stands, as errors in Go are.
type Place int

// The places. The first shows the Go name, the second the flag, and the third neither.
const (
	InGo Place = iota
	InCommand
	InReport
)

// notation matches a user's quoted text, which is to be left alone, or else an option. A flag's
// arguments may be in a shell's quotes. The groups are any word before the Go name, that name, and the flag.
var notation = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|` +
	` \((without )?(\w*[A-Z]\w*(?:\.\w+)?), (?:as in )?(--(?:\\'|'[^']*'|\([^()]*\)|[^()'])*)\)`)

// Word rewrites each option in a message for the place.
func (p Place) Word(message string) string {
	if !strings.Contains(message, " --") {
		return message
	}

	return notation.ReplaceAllStringFunc(message, func(match string) string {
		parts := notation.FindStringSubmatch(match)
		switch {
		case parts[2] == "":
			return match
		case p == InGo:
			return " (" + parts[1] + parts[2] + ")"
		case p == InCommand:
			return " (" + parts[1] + parts[3] + ")"
		}
		return ""
	})
}

// WordAll is a copy of some messages, each worded for the place.
func (p Place) WordAll(messages []string) []string {
	worded := slices.Clone(messages)
	for k, message := range messages {
		worded[k] = p.Word(message)
	}
	return worded
}
