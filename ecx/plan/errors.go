package plan

import (
	"fmt"
	"reflect"
	"regexp"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// The messages of this package call a plan's fields by their flags, which are also their names in JSON.

// flagOrQuote matches a flag, or else a user's quoted text, which is to be left alone.
var flagOrQuote = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|\B--[a-z][a-z-]*`)

// inGo is an error in which each flag has given way to its field, such as Plan.KnownB.
func inGo(err error) error {
	if err == nil {
		return nil
	}

	text := flagOrQuote.ReplaceAllStringFunc(finding.InCommand.Word(err.Error()), func(match string) string {
		for field := range reflect.TypeFor[Plan]().Fields() {
			if "--"+field.Tag.Get("json") == match+",omitzero" {
				return "Plan." + field.Name
			}
		}
		return match
	})
	return fault.Reworded{Text: text, Original: err}
}

func warning(code finding.Code, format string, args ...any) ecx.Finding {
	return ecx.NewFinding(string(code), ecx.Warning, fmt.Sprintf(format, args...))
}

func note(code finding.Code, format string, args ...any) ecx.Finding {
	return ecx.NewFinding(string(code), ecx.Note, fmt.Sprintf(format, args...))
}
