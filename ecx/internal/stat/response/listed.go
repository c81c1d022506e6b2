package response

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A protocol lists the values that are the event before anyone has them, so one that nobody has is no error.

// findListed splits the values that the user listed: those among the analysed values, as the column
// spells them, and those that nobody has.
func findListed(column *frame.Column, listed, values []string) (found, absent []string, err error) {
	for _, value := range listed {
		k, err := prepare.LevelOf(column, values, value)
		if err == nil {
			found = vec.Union(found, values[k])
			continue
		}
		if _, ambiguous := store.Labels(column.ValueLabels()).Code(value); ambiguous != nil {
			return nil, nil, err
		}
		absent = vec.Union(absent, value)
	}
	return found, absent, nil
}

// noneListed is the error for a list of which nobody has any value.
func noneListed(column *frame.Column, absent, values []string) error {
	text := fmt.Sprintf("column %q has no value %s among the analysed patients, so nobody has the event; found %s.%s",
		column.Name(), say.List(absent), say.List(values), misspellings(absent, values))
	return errors.New(strings.TrimSuffix(text, "."))
}

// warnOfAbsent names the listed values that nobody has. unlisted are the column's other values, which have a meaning.
func warnOfAbsent(record *prepare.Record, column *frame.Column, absent, unlisted []string, meaning string) {
	if absent == nil {
		return
	}

	rest := ""
	if len(unlisted) > 0 {
		rest = fmt.Sprintf(" Check the spelling, since what is not listed counts as %s: %s.",
			meaning, say.List(unlisted))
	}
	record.Warn("absent-value",
		"No analysed patient has the listed value %s in column %q.%s%s",
		say.List(absent), column.Name(), misspellings(absent, unlisted), rest)
}

// misspellings has a sentence for each absent value that is nearly one of the candidates, each after a space.
func misspellings(absent, candidates []string) string {
	var text strings.Builder
	for _, value := range absent {
		if k := slices.IndexFunc(candidates, func(c string) bool { return isMisspelling(value, c) }); k >= 0 {
			fmt.Fprintf(&text, " For %s, did you mean %s?", say.Quote(value), say.Quote(candidates[k]))
		}
	}
	return text.String()
}

// isMisspelling is stricter than [fold.Choices], since PR is not a slip for PD, nor "Grade 4" for "Grade 2".
func isMisspelling(typed, value string) bool {
	const shortCode, longWord = 3, 12
	a, b := fold.Skeleton(typed), fold.Skeleton(value)
	withoutLetters := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, unicode.IsLetter), "")
	}
	if withoutLetters(a) != withoutLetters(b) || withoutLetters(a) == a {
		return false
	}

	distance, length := levenshtein.ComputeDistance(a, b), min(len(a), len(b))
	swapped := slices.Equal(slices.Sorted(slices.Values([]rune(a))), slices.Sorted(slices.Values([]rune(b))))
	prefixed := strings.HasSuffix(a, b) || strings.HasSuffix(b, a) // as "unconfirmed" is
	return distance == 0 || (distance == 1 && length > shortCode) ||
		(distance == 2 && (swapped || (length >= longWord && !prefixed)))
}
