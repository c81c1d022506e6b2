// Package fold gives the keys under which two spellings of a user's name or value are one.
package fold

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Name is the key under which column names are equal: case is ignored, and
// spaces, dots and underscores are one, as R, SAS and Excel swap them.
func Name(name string) string {
	parts := strings.FieldsFunc(norm.NFC.String(strings.ToLower(name)), func(r rune) bool {
		return r == '_' || r == '.' || unicode.IsSpace(r)
	})
	return strings.Join(parts, " ")
}

// Value is the key under which cell values are equal: case and padding are
// ignored, and so is the spelling of a number.
func Value(value string) string {
	// Long digit strings are identifiers, which float64 would merge.
	const exactDigits = 15
	if isPlain(value) {
		return strings.ToLower(value)
	}

	value = strings.Join(strings.Fields(value), " ")
	if len(value) <= exactDigits && !strings.ContainsFunc(value, unicode.IsLetter) {
		if x, err := strconv.ParseFloat(value, 64); err == nil {
			return say.Exact(x + 0)
		}
	}
	return norm.NFC.String(strings.ToLower(value))
}

// isPlain reports whether folding can change only a value's case, as is so of most ids.
// That is a whole number without leading zeros, or a word of ASCII with a letter in it.
func isPlain(value string) bool {
	hasLetter, allDigits := false, true
	for _, c := range []byte(value) {
		if c <= ' ' || c > '~' {
			return false
		}
		hasLetter, allDigits = hasLetter || unicode.IsLetter(rune(c)), allDigits && '0' <= c && c <= '9'
	}
	return hasLetter || (allDigits && !strings.HasPrefix(value, "0"))
}

// Spelling is [Value] for a column of text, in which the visits 1.1 and 1.10 differ. 1 and 1.0 do not.
func Spelling(value string) string {
	key := Value(value)
	if trimmed := strings.TrimSpace(value); strings.Contains(key, ".") && strings.TrimRight(trimmed, "0") == key {
		return trimmed
	}
	return key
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

// shown is the most choices that are listed.
const shown = 60

// Nearest is the nearest match to want, if one is near.
func Nearest(want string, found []string) (nearest string, isNear bool) {
	const compared = 5000
	best := len(want)/2 + 2
	for _, candidate := range found[:min(len(found), compared)] {
		if len(candidate) > len(want)+shown {
			continue
		}
		if d := levenshtein.ComputeDistance(Name(want), Name(candidate)); d < best && d < len(want) {
			nearest, best = candidate, d
		}
	}
	return nearest, nearest != ""
}

// Choices lists what was found, after the nearest match to want if one is near.
func Choices(want string, found []string) string {
	nearest, isNear := Nearest(want, found)
	if !isNear {
		return "found " + say.ListUpTo(found, shown)
	}
	return fmt.Sprintf("did you mean %s? Found %s", say.Quote(nearest), say.ListUpTo(found, shown))
}
