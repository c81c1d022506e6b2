package inspect

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// suspectKinds are in order of gravity.
var suspectKinds = []string{
	"repeated-id", "repeated-rows", "summaries", "imputed", "several-units", "delayed-entry",
	"stray", "missing-code", "censoring-flag", "blank-flag", "spelling", "empty", "constant",
}

// suspectAt is a list of one suspect, found first at a row of the column.
func (t *tally) suspectAt(row int, kind, format string, args ...any) []Suspect {
	return []Suspect{{Kind: kind, Columns: []string{t.Name}, Place: t.Where(row), Detail: fmt.Sprintf(format, args...)}}
}

// suspects finds what can be seen in one column alone.
func (t *tally) suspects(summary ColumnSummary, mayBeFollowUp bool) []Suspect {
	if t.identifies() {
		return slices.Concat(t.strays(), t.spellingVariants())
	}
	return slices.Concat(t.strays(), t.infinities(), t.missingCodes(mayBeFollowUp), t.blankFlag(summary),
		t.spellingVariants())
}

// identifies reports whether a column identifies patients or sites, which any number or text may do.
func (t *tally) identifies() bool { return t.holdsIDs() || suspect.SiteColumn(t.Name) }

// strays finds a spreadsheet's faulty cells, and those that keep a column from being used as numbers or as dates.
func (t *tally) strays() []Suspect {
	if t.Kind == store.Numeric || len(t.levels) == 0 {
		return nil
	}

	// An ambiguous mark or order of dates is a fault of the whole column, and its error names a cell.
	doubt := t.Unreadable
	if t.Written != nil {
		doubt = t.Written.Doubt
	}
	if doubt != nil {
		return []Suspect{{Kind: "stray", Columns: []string{t.Name}, Detail: doubt.Error() + "."}}
	}

	isMeasure := (t.Kind == store.Mixed || t.Written != nil) && !t.identifies()

	var values []string
	first, cells := -1, 0
	for level, row := range t.firstRows {
		if t.Fault(row) == nil && (!isMeasure || !math.IsNaN(t.Position(row))) {
			continue
		}
		values, cells = append(values, t.levels[level]), cells+t.counts[level]
		if first < 0 {
			first = row
		}
	}
	if first < 0 {
		return nil
	}

	_, err := t.Float(first)
	if cells == 1 {
		return t.suspectAt(first, "stray", "%v.", err)
	}
	return t.suspectAt(first, "stray", "%v. There are %d such cells, with %s.", err, cells, say.List(values))
}

func (t *tally) infinities() []Suspect {
	row := slices.IndexFunc(t.Numbers, func(x float64) bool { return math.IsInf(x, 0) })
	if row < 0 {
		return nil
	}
	return t.suspectAt(row, "stray", "%s: column %s holds an infinite value; correct the cell, "+
		"or list the value as missing (ReadOptions.MissingIn, --na %s).",
		t.Where(row), say.Quote(t.Name), say.Argument(t.Name, t.Text(row)))
}

// A likelyCode is a value that probably means missing.
type likelyCode struct {
	value           string
	count, firstRow int
}

// likelyCodes finds numbers such as 999 that do not belong with the rest, placeholders among dates,
// and values or labels such as Unknown.
func (t *tally) likelyCodes() []likelyCode {
	var codes []likelyCode
	addRows := func(holds func(row int) bool) {
		var code likelyCode
		for row := t.Len() - 1; row >= 0; row-- {
			if holds(row) {
				code.count, code.firstRow = code.count+1, row
			}
		}
		if code.count > 0 {
			code.value = t.Text(code.firstRow)
			codes = append(codes, code)
		}
	}

	switch t.TypeName() {
	case "number":
		// A code's label says better than its size what it means.
		for _, code := range suspect.MissingCodes(t.Numbers) {
			if t.ValueLabels[say.Exact(code.Value)] == "" {
				addRows(func(row int) bool { return t.Numbers[row] == code.Value })
			}
		}
		for _, code := range slices.Sorted(maps.Keys(t.ValueLabels)) {
			x, isNumber := decimal.ParseWith([]byte(code), '.')
			if isNumber && suspect.LabelMeansMissing(t.ValueLabels[code]) {
				addRows(func(row int) bool { return t.Numbers[row] == x })
			}
		}
	case "date", "datetime":
		for _, number := range suspect.PlaceholderDays {
			if t.Kind == store.Numeric {
				number = t.Scale.Number(number)
			}
			addRows(func(row int) bool { return t.Position(row) == number })
		}
	case "text":
		// Among names or free text, a value such as "Na" is there by chance.
		for level, value := range t.levels {
			if len(t.levels) <= mostLevels && suspect.LabelMeansMissing(value) && value != "NA" {
				codes = append(codes, likelyCode{value, t.counts[level], t.firstRows[level]})
			}
		}
	}
	return codes
}

func (t *tally) missingCodes(mayBeFollowUp bool) []Suspect {
	codes := t.likelyCodes()
	if codes == nil {
		return nil
	}

	var values, found []string
	first := codes[0].firstRow
	for _, code := range codes {
		shown := code.value
		if label := t.ValueLabels[code.value]; label != "" {
			shown += " (" + say.Quote(label) + ")"
		} else if t.TypeName() == "text" {
			shown = say.Quote(shown)
		}
		values, found = append(values, code.value), append(found, shown+" in "+say.Count(code.count, "row"))
		first = min(first, code.firstRow)
	}

	remedy := "If that is a code for missing, say so"
	if mayBeFollowUp && t.TypeName() == "number" {
		remedy = "If that is a code in a time to an event, put in its place the time at which follow-up ended, " +
			"since to drop such patients would bias the risks. In any other column, say that it means missing"
	}
	return t.suspectAt(first, "missing-code", "Column %s holds %s, first at %s. %s (ReadOptions.MissingIn, --na %s).",
		say.Quote(t.Name), strings.Join(found, " and "), t.Where(first), remedy, say.Argument(t.Name, values...))
}

// blankFlag finds a flag that is Y or blank, in which a blank means no and yet is read as missing.
func (t *tally) blankFlag(summary ColumnSummary) []Suspect {
	if len(t.levels) != 1 || summary.Missing == 0 || summary.MissingCodes != nil {
		return nil
	}
	no := suspect.OppositeOfYes(t.levels[0])
	if no == "" {
		return nil
	}

	row := slices.Index(t.rowLevels, store.MissingLevel)
	return t.suspectAt(row, "blank-flag", "Column %s is %s or blank, and is read as missing in %s, first at %s. "+
		"If blank means no, say so (ReadOptions.Blank, --blank %s).", say.Quote(t.Name), say.Quote(t.levels[0]),
		say.Count(summary.Missing, "row"), t.Where(row), say.Argument(t.Name, no))
}

// spellingVariants finds texts that differ only in case or spacing.
func (t *tally) spellingVariants() []Suspect {
	if t.Kind != store.Text {
		return nil
	}

	var variants []string
	first, seen := -1, make([]bool, len(t.Texts))
	for row, code := range t.Codes {
		if code == store.MissingLevel || seen[code] {
			continue
		}
		seen[code] = true

		if level := t.rowLevels[row]; row != t.firstRows[level] {
			variants = append(variants, say.Quote(t.Text(row))+" for "+say.Quote(t.levels[level]))
			if first < 0 {
				first = row
			}
		}
	}
	if first < 0 {
		return nil
	}

	const shown = 3
	list := strings.Join(variants[:min(shown, len(variants))], ", ")
	if len(variants) > shown {
		list += fmt.Sprintf(" and %d more", len(variants)-shown)
	}
	return t.suspectAt(first, "spelling", "Column %s has values that differ only in case or spacing, first at %s: %s. "+
		"They are read as the same; if they are not, recode them.", say.Quote(t.Name), t.Where(first), list)
}

// censoringFlag finds the CNSR of a CDISC ADTTE, which looks like an event's indicator and is the reverse of one.
func (f columnSet) censoringFlag() []Suspect {
	flag, err := store.Find(f, "", "CNSR")
	if err != nil {
		return nil
	}

	columns, time := []string{flag.Name}, "COL"
	if value, err := store.Find(f, "", "AVAL"); err == nil {
		columns, time = append(columns, value.Name), value.Name
	}
	return []Suspect{{Kind: "censoring-flag", Columns: columns, Detail: fmt.Sprintf(
		"Column %s is a censoring flag, in which 0 is the event. Neither it nor the time is an outcome on its own; "+
			"analyse them as a time to an event (Columns.TimeToEvent, --time %s --censored %s --horizon T).",
		say.Quote(flag.Name), time, flag.Name)}}
}

// unvarying names the columns that have no value, and those that have the same one in every row.
func (f columnSet) unvarying(summaries []ColumnSummary) []Suspect {
	var empty, constant []string
	for j, c := range summaries {
		switch {
		case f[j].Len() < 2: // nothing can vary
		case c.Missing == f[j].Len():
			empty = append(empty, c.Name)
		case c.Missing == 0 && c.Distinct == 1 && c.Type != "mixed":
			constant = append(constant, c.Name)
		}
	}

	var found []Suspect
	if empty != nil {
		found = append(found, Suspect{Kind: "empty", Columns: empty, Detail: fmt.Sprintf(
			"No row has a value in %s. If you need such a column, check the export.", say.List(empty))})
	}
	if constant != nil {
		found = append(found, Suspect{Kind: "constant", Columns: constant, Detail: fmt.Sprintf(
			"Every row has the same value in %s. Leave such a column out of the covariates.", say.List(constant))})
	}
	return found
}
