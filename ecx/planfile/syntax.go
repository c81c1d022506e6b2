package planfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v4"
)

// This file says why a text is not YAML. The library stops at its first error, which is often a line after the slip.

// slips are the usual ones, by the look of their line.
var slips = []struct {
	look   *regexp.Regexp
	remedy string
}{
	{regexp.MustCompile(`^ *(- |[a-z-]+:)?\x{a0}`), "this line has a word processor's non-breaking space; retype it"},
	{regexp.MustCompile(`^ *[–—•]`), "this line starts with a word processor's dash or bullet; type - instead"},
	{regexp.MustCompile(`^ *-[a-z]`), "put a space after the - that starts this line"},
	{regexp.MustCompile(`^ *(- )?[a-z-]+:\S`), "put a space after the key's colon"},
	{regexp.MustCompile(`^ *[a-z-]+ *=`), `a colon and a space follow a key, as in "arm: arm=1", and not =`},
	{regexp.MustCompile(`^[^#']*"[^"]*\\`), `in double quotes a \ is special; use single quotes, or / in a path`},
	{regexp.MustCompile(`^ *([a-z-]+:|-) +[“‘]`), straightQuotes},
}

const straightQuotes = `this line has a word processor's curly quotes; type straight ones, as in "text"`

func (r *reader) refuseSyntax(err error, text []byte) {
	line, start, message := 0, 0, err.Error()
	if load, has := errors.AsType[*yaml.LoadError](err); has {
		line, start, message = load.Mark.Line, load.ContextMark.Line, load.Message
		if start > 0 && start < line {
			message += fmt.Sprintf(", in what starts on line %d", start)
		}
	}

	explained := false
	for k, row := range strings.Split(string(text), "\n") {
		at, content := k+1, strings.TrimLeft(row, " \t")
		switch {
		case line == 0 && (!utf8.ValidString(row) || strings.Contains(row, "\x00")):
			r.refuse(at, "", "this line is not text in UTF-8; save the plan as plain text, in that encoding")
			return
		case strings.Contains(row[:len(row)-len(content)], "\t") && strings.TrimSpace(content) != "":
			r.refuse(at, "", "this line is indented with a tab; use spaces")
			explained = explained || at == line
		case at == line || at == line-1 || at == start:
			for _, slip := range slips {
				if !explained && slip.look.MatchString(row) {
					r.refuse(at, "", "%s", slip.remedy)
					explained = true
				}
			}
		}
	}

	if !explained {
		r.refuse(line, "", "this is not valid YAML (%s); here and on the line above, check that the keys of a section "+
			"line up and that each bracket and quote is closed, and put in single quotes a value that holds \": \" "+
			"or starts with a sign such as * or >", message)
	}
}
