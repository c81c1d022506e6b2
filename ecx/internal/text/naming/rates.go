package naming

import (
	"cmp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// An Exposure is that of a count. Name is its label or else its column, and Units are those stated for it, or "".
type Exposure struct{ Name, Units string }

func exposureOf(s ecx.Summary) Exposure {
	column := s.Rates.Exposure
	return Exposure{Name: cmp.Or(lookUp(s.Labels, column), column), Units: lookUp(s.Units, column)}
}

// Per says in how much exposure a rate's events come, as in "per day", "per 1000 days" or "per unit of tests".
func (e Exposure) Per(amount float64) string {
	first, _ := utf8.DecodeRuneInString(e.Units)
	isAmount := unicode.IsDigit(first) // as "100 person-years" is

	switch {
	case e.Units == "" && amount == 1:
		return "per unit of " + e.Name
	case e.Units == "":
		return "per " + say.Exact(amount) + " units of " + e.Name
	case isAmount && amount == 1:
		return "per " + e.Units
	case isAmount:
		return "per " + say.Exact(amount) + " × " + e.Units
	case amount == 1:
		return "per " + singular(e.Units)
	}
	return "per " + say.Exact(amount) + " " + e.Units
}

// Heading is that of a row of total exposures.
func (e Exposure) Heading() string { return say.WithUnits("Exposure", cmp.Or(e.Units, e.Name)) }

// singular takes the s from a plain plural, such as "person-years", and leaves any other word as it is.
func singular(units string) string {
	const shortestPlural = len("yrs")

	irregular := func(ending string) bool { return strings.HasSuffix(units, ending) }
	if len(units) < shortestPlural || irregular("ss") || irregular("ies") || irregular("ches") || irregular("sses") {
		return units
	}
	return strings.TrimSuffix(units, "s")
}
