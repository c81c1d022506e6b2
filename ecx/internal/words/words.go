// Package words compares users' names and values, and phrases lists of them for messages.
package words

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

const (
	listLimit  = 10
	quoteLimit = 60
)

// FoldName is the key under which column names are equal: case is ignored, and
// spaces, dots and underscores are one, as R, SAS and Excel swap them.
func FoldName(name string) string {
	parts := strings.FieldsFunc(norm.NFC.String(strings.ToLower(name)), func(r rune) bool {
		return r == '_' || r == '.' || unicode.IsSpace(r)
	})
	return strings.Join(parts, " ")
}

// FoldValue is the key under which cell values are equal: case and padding are
// ignored, and so is the spelling of a number.
func FoldValue(value string) string {
	// Long digit strings are identifiers, which float64 would merge.
	const exactDigits = 15
	value = strings.Join(strings.Fields(value), " ")
	if len(value) <= exactDigits && !strings.ContainsFunc(value, unicode.IsLetter) {
		if x, err := strconv.ParseFloat(value, 64); err == nil {
			return Exact(x + 0)
		}
	}
	return norm.NFC.String(strings.ToLower(value))
}

// Skeleton keeps only a value's letters and digits, to find near misses.
func Skeleton(value string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKC.String(value))
}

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

// Choices lists what was found, after the nearest match to want if one is near.
func Choices(want string, found []string) string {
	const shown, compared = 60, 5000
	nearest, best := "", len(want)/2+2
	for _, candidate := range found[:min(len(found), compared)] {
		if len(candidate) > len(want)+quoteLimit {
			continue
		}
		if d := levenshtein.ComputeDistance(FoldName(want), FoldName(candidate)); d < best && d < len(want) {
			nearest, best = candidate, d
		}
	}
	if nearest == "" {
		return "found " + ListUpTo(found, shown)
	}
	return fmt.Sprintf("did you mean %s? Found %s", Quote(nearest), ListUpTo(found, shown))
}

// Count writes n and a noun that takes a plain s in the plural.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// LooksLikeID reports whether a column's name is one that subject identifiers go by.
func LooksLikeID(name string) bool {
	parts := strings.Fields(FoldName(name))
	if len(parts) == 0 {
		return false
	}
	switch parts[len(parts)-1] {
	case "id", "usubjid", "subjid", "subjectid", "patientid", "patid", "ptid", "pid",
		"subject", "patient", "who", "mrn":
		return true
	}
	return false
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
