package trial

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// This file writes names and values in the one form that a lock hashes. The forms
// follow those of package fold, which is free to change, as they are not.

func canonicalName(name string) string {
	spaced := strings.NewReplacer("_", " ", ".", " ").Replace(name)
	return strings.Join(strings.Fields(norm.NFC.String(strings.ToLower(spaced))), "_")
}

// canonicalValues writes a column's values the same way from every format.
func canonicalValues(c *frame.Column, labels map[string]string) []string {
	values, isDate := make([]string, c.Len()), c.IsDate()
	for row := range values {
		if c.Missing(row) {
			continue
		}

		text := c.Text(row)
		if label, labelled := labels[text]; labelled {
			values[row] = canonicalText(label)
			continue
		}
		if isDate {
			if date, err := c.Date(row); err == nil {
				text = date.String()
			}
		} else if c.Kind() == frame.Numeric {
			x, _ := c.Float(row) // a numeric column gives no error
			values[row] = canonicalNumber(x)
			continue
		}
		values[row] = canonicalCell(c, text)
	}
	return values
}

// canonicalCell keeps a fraction's last zeros in a column of text, where the ids 1.1 and 1.10 are two patients.
func canonicalCell(c *frame.Column, text string) string {
	if text = strings.TrimSpace(text); c.Kind() == frame.Text && paddedFraction.MatchString(text) {
		return text
	}
	return canonicalText(text)
}

var paddedFraction = regexp.MustCompile(`^\d+\.\d*[1-9]0+$`)

// shortNumber matches a number that is written in digits. One that is longer than 15 bytes may be an id.
var shortNumber = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)$`)

const canonicalDigits = 15

func canonicalText(text string) string {
	text = strings.Join(strings.Fields(text), " ")
	if len(text) <= canonicalDigits && shortNumber.MatchString(text) {
		x, _ := strconv.ParseFloat(text, 64)
		return canonicalNumber(x)
	}
	return norm.NFC.String(strings.ToLower(text))
}

// canonicalNumber keeps as many digits as R and Excel write to a CSV file.
func canonicalNumber(x float64) string {
	return strconv.FormatFloat(x+0, 'e', canonicalDigits-1, 64)
}
