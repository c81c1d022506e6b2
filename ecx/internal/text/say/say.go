// Package say writes users' text, lists and numbers as they stand in a sentence or a table.
package say

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"
	"unicode"
)

const (
	listLimit  = 10
	quoteLimit = 60
)

// Quote quotes a user's text, shortened if it is long.
func Quote(text string) string {
	if runes := []rune(text); len(runes) > quoteLimit {
		text = string(runes[:quoteLimit]) + "…"
	}
	return strconv.Quote(text)
}

// List quotes the first ten items and counts the rest.
func List(items []string) string { return ListUpTo(items, listLimit) }

// ListUpTo quotes the first limit items and counts the rest.
func ListUpTo(items []string, limit int) string {
	if len(items) == 0 {
		return "none"
	}
	quoted := make([]string, min(len(items), limit))
	for i := range quoted {
		quoted[i] = Quote(items[i])
	}
	list := strings.Join(quoted, ", ")
	if rest := len(items) - len(quoted); rest > 0 {
		list += fmt.Sprintf(" and %d more", rest)
	}
	return list
}

// Count writes n and a noun that takes a plain s in the plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Strata is [Count] for strata.
func Strata(n int) string {
	if n == 1 {
		return "1 stratum"
	}
	return fmt.Sprintf("%d strata", n)
}

// OneLine keeps a user's text from moving the cursor or breaking a row.
func OneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// WithUnits puts any units after a name, unless it ends with them.
func WithUnits(name, units string) string {
	if units == "" || strings.HasSuffix(name, "("+units+")") {
		return name
	}
	return name + " (" + units + ")"
}

// Estimand writes an estimand's short name as tables do.
func Estimand(name string) string {
	if len(name) == 3 {
		return strings.ToUpper(name)
	}
	return name
}

// Files shortens a frame's name for a title, by leaving out its files' folders.
func Files(name string) string {
	files := strings.Split(name, " + ")
	for i, file := range files {
		if filepath.Ext(file) != "" {
			files[i] = filepath.Base(file)
		}
	}
	return strings.Join(files, " + ")
}
