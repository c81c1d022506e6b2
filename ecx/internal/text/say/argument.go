package say

import (
	"regexp"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ForShell writes text so that it can be pasted into a shell as one word.
func ForShell(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// Argument writes a flag's COL=VALUES for a shell.
func Argument(column string, values ...string) string {
	return ForShell(column + "=" + strings.Join(values, ","))
}
