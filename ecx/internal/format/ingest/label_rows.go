package ingest

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
)

// A verdict says whether a row is a patient.
type verdict int

const (
	isPatient verdict = iota
	// isDoubtful is read as a patient, with a note.
	isDoubtful
	isNoPatient
)

var (
	// results are what a patient may have in place of a number: <0.1, 3+, unknown and the like.
	results = regexp.MustCompile(`(?i)^([<>≤≥~=?]|[-+]?[\d.,]+ ?([-+%*]|[a-z]*$|[-/ ][\d ])|` +
		`(unk|missing|not?\b|none|n\.?[dkra]\b|n/[dkra]\b|pending|refused|declined|lost|withdr|dead|died|` +
		`b[lq]+|[lu]loq|lod|below|above|neg|pos|trace|yes|tb[cd]))`)
	// units are such as (years), mg/dL and %.
	units = regexp.MustCompile(`(?i)^([(\[].*[)\]]|.*[\pL\d]/\pL.*|%|` +
		`years?|yrs?|months|weeks|days|[kmµ]?g|[cm]m|mmHg)$`)
	// digitRuns are what the ids of two patients differ in.
	digitRuns = regexp.MustCompile(`\d+`)
)

// FindLabels looks under the header for rows of labels or units, which it takes out of the data.
func (o Options) FindLabels(l *Layout, sample []Record) {
	const mostRows = 2

	rows := sample[slices.IndexFunc(sample, func(r Record) bool { return r.Line == l.HeaderLine })+1:]
	for _, r := range rows[:min(len(rows), mostRows)] {
		// The second row may be labels too, so it says nothing of the first.
		switch o.judgeLabels(r, rows[min(len(rows), mostRows):], l.Names) {
		case isPatient:
			return
		case isDoubtful:
			l.doubt(r, "labels or units")
			return
		}

		l.skip(r, "labels or units")
		l.labels = Padded(l.labels, len(l.Names))
		for j, cell := range r.Cells {
			switch {
			case isDashes(cell):
			case l.labels[j] == "":
				l.labels[j] = cell
			default:
				l.labels[j] += fmt.Sprintf(" (%s)", strings.Trim(cell, "()[]"))
			}
		}
	}
}

// judgeLabels compares a row with those below it. Labels put words over
// the numbers, and have nothing in common with any patient.
func (o Options) judgeLabels(r Record, below []Record, names []string) verdict {
	if len(r.Cells) > len(names) || r.Count(IsNumber) > 0 {
		return isPatient
	}
	if r.Count(isDashes) == len(r.Cells) && len(r.Cells) > 1 && len(below) > 0 {
		return isNoPatient
	}

	// overNumbers has the different words above columns of numbers, less those that could be results.
	// unlike counts the columns of ids or categories in which the row has no such value.
	overNumbers := map[string]bool{}
	allUnits, likeResults, unlike := true, 0, 0
	for j, cell := range r.Cells {
		missing := o.missingRuleFor(names[j])
		column := sampleColumn(below, j, missing)
		if missing.Matches([]byte(cell)) || isDashes(cell) {
			cell = ""
		}

		switch {
		case cell != "" && column.couldHold(cell):
			return isPatient
		case column.isNumeric() && results.MatchString(cell):
			likeResults++
		case column.isNumeric() && cell != "":
			overNumbers[strings.ToLower(cell)] = true
			allUnits = allUnits && units.MatchString(cell)
		}
		if len(column) == len(below) && column.isPatterned(names[j]) {
			unlike++
		}
	}

	// A label such as "Died" looks like a result, so a few are allowed.
	const many = 5
	switch n := len(overNumbers); {
	case n <= likeResults:
		return isPatient
	case allUnits && likeResults == 0, n >= many, n >= 2 && unlike >= 1, unlike >= 2 && r.Count(IsFilled) == len(names):
		return isNoPatient
	case n >= 2 || unlike >= 1:
		return isDoubtful
	}
	return isPatient
}

// isDashes reports whether a cell is empty, or has dashes in place of a unit or as a rule.
func isDashes(cell string) bool { return strings.Trim(cell, "-–—") == "" }

// A columnSample is the values of a column in the first rows.
type columnSample []string

func sampleColumn(rows []Record, j int, missing *missingRule) columnSample {
	var values columnSample
	for _, r := range rows {
		if j < len(r.Cells) && !missing.Matches([]byte(r.Cells[j])) {
			values = append(values, r.Cells[j])
		}
	}
	return values
}

// isNumeric reports whether there are several values, and nearly all are numbers.
func (c columnSample) isNumeric() bool {
	return len(c) >= 2 && 10*Record{Cells: c}.Count(IsNumber) >= 9*len(c)
}

// couldHold reports whether a cell that is not a number is like a patient's value in this column.
func (c columnSample) couldHold(cell string) bool {
	if calendar.IsDate(cell) || calendar.LacksCentury(cell) || decimal.IsErrorValue(cell) {
		return true
	}

	pattern := patternOf(cell)
	return slices.ContainsFunc(c, func(value string) bool { return patternOf(value) == pattern })
}

// isPatterned reports whether the values are ids, or the few levels of a category, so that a stranger stands out.
func (c columnSample) isPatterned(name string) bool {
	if c.isNumeric() {
		return suspect.LooksLikeID(name)
	}

	const leastRepeats = 3
	patterns := map[string]bool{}
	for _, value := range c {
		patterns[patternOf(value)] = true
	}
	return len(c) > 0 && len(c) >= leastRepeats*len(patterns)
}

// patternOf is the same for S-001 and s-17.
func patternOf(value string) string { return digitRuns.ReplaceAllString(strings.ToLower(value), "0") }
