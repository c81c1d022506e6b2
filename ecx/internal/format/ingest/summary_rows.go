package ingest

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
)

// This file finds the totals, means and footnotes that people put under a table. Every
// row gets a quick look as it is read. Only if a few stand out is the table read again, to judge them.

// A suspicion is what a row looks like at a glance.
type suspicion uint8

const (
	noSuspicion suspicion = iota
	// These start with a word such as Total.
	saysTotal
	saysMean
	saysCount
	saysOtherStatistic
	// unlabelled is numbers alone, after an empty first cell or in the last row of a sheet.
	unlabelled
	footnote
	suspicionCount
)

// mostSuspects is the most rows that a table has of one suspicion. Any more are what its patients look like.
const mostSuspects = 40

// A SuspectCount counts the rows of each suspicion.
type SuspectCount struct {
	rows [suspicionCount]int
	last suspicion
}

func (c *SuspectCount) add(s suspicion) { c.rows[s], c.last = c.rows[s]+1, s }

func (c *SuspectCount) isRare(s suspicion) bool {
	return s != noSuspicion && c.rows[s] > 0 && c.rows[s] <= mostSuspects
}

// isWorthJudging reports whether the last row stands out, or a total or mean anywhere.
func (c *SuspectCount) isWorthJudging() bool {
	return c.isRare(c.last) || c.isRare(saysTotal) || c.isRare(saysMean)
}

// suspicionOfWord knows the words that start a summary row, in lower case.
func suspicionOfWord(word []byte) suspicion {
	switch string(word) {
	case "total", "totals", "subtotal", "grand", "sum", "overall", "all", "summe", "gesamt", "totale", "totaal",
		"ergebnis", "totalt", "somme":
		return saysTotal
	case "mean", "means", "average", "avg", "mittelwert", "moyenne":
		return saysMean
	case "n", "count":
		return saysCount
	case "median", "sd", "std", "stdev", "se", "min", "minimum", "max", "maximum", "range", "iqr":
		return saysOtherStatistic
	}
	return noSuspicion
}

// noteMarks start a footnote.
var noteMarks = regexp.MustCompile(`(?i)^([*†‡#]+ ?\pL+ |(notes?|source|abbreviations?|key|legend) ?:|\(\d+ rows?\b)`)

// suspect is the quick look at a row that is not empty. It gives the column of the first cell that is filled.
func (t Table) suspect(line int, cells [][]byte) (s suspicion, first int) {
	for len(cells[first]) == 0 {
		first++
	}
	cell, rest := cells[first], cells[first+1:]

	// The first word, in lower case. That of an id such as N-12 or SD01 does not end as a word does.
	var buffer [len("mittelwert")]byte
	word := buffer[:0]
	for _, c := range cell[:min(len(cell), len(buffer))] {
		if c |= 'a' - 'A'; c < 'a' || c > 'z' {
			break
		}
		word = append(word, c)
	}
	if len(word) == len(cell) || strings.IndexByte(" :(=.", cell[len(word)]) >= 0 {
		s = suspicionOfWord(word)
	}

	switch {
	case s != noSuspicion && anyFilled(rest):
		return s, first
	case (first > 0 || line == t.LastLine) && onlyNumbers(cells[first:]):
		return unlabelled, first
	case decimal.IsDigit(cell[0]) && anyFilled(rest), bytes.IndexByte(cell, ' ') < 0:
		return s, first
	case !anyFilled(rest), startsNote(cell) && !slices.ContainsFunc(rest, isNumberCell):
		return footnote, first
	}
	return noSuspicion, first
}

func startsNote(cell []byte) bool {
	return (cell[0] < 'A' || cell[0] > 'z' || bytes.IndexByte(cell, ':') > 0) && noteMarks.Match(cell)
}

func isNumberCell(cell []byte) bool { return decimal.ShapeOf(cell).IsNumber() }

// onlyNumbers is a quick test that every filled cell starts as a number or a spreadsheet's error does.
func onlyNumbers(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool {
		return len(cell) > 0 && !decimal.IsDigit(cell[0]) && cell[0] != '-' && cell[0] != '#'
	})
}

// SkipTotals takes out of the layout the lines that the file itself declares to be totals.
func (t Table) SkipTotals(l *Layout, lines []int) error {
	if lines == nil {
		return nil
	}
	return t.scanFilled(func(line int, cells [][]byte) error {
		if l.IsData(line) && slices.Contains(lines, line) {
			l.skip(newRecord(line, cells), "a table's totals")
		}
		return nil
	})
}

// ReadPatients calls read, which counts the suspects among the rows. If some prove
// not to be patients, they are taken out of the layout and read is called again.
func (t Table) ReadPatients(l *Layout, read func(*SuspectCount) error) error {
	var count SuspectCount
	err := read(&count)
	if !count.isWorthJudging() {
		return err
	}

	// A fault in the file is reported by read, which may have stopped at a short footnote.
	before := len(l.skipped)
	if suspects, failure := t.gatherSuspects(*l); failure == nil {
		judgeSuspects(l, suspects)
	}
	if len(l.skipped) == before {
		return err
	}
	return read(&count)
}

// A suspectRow is a row with the evidence against it.
type suspectRow struct {
	Record
	suspicion suspicion
	// atFoot says that no ordinary row follows. rowsAbove counts the patients before it.
	atFoot    bool
	rowsAbove int
	// above describes the column of its first cell, over those patients, and name is that column's.
	above columnTotals
	name  string
	// hasWords says that another cell has words, as a patient's would. lacksWords says that one is empty
	// in a column of words that no patient lacks.
	hasWords, lacksWords bool
	agreement
}

// label is the row's first cell that is filled.
func (r suspectRow) label() string { return r.Cells[slices.IndexFunc(r.Cells, IsFilled)] }

// gatherSuspects reads the table, and compares each suspect with the rows above it.
func (t Table) gatherSuspects(l Layout) ([]suspectRow, error) {
	var suspects []suspectRow
	var count SuspectCount
	// A subtotal sums only the rows since the last one.
	whole, section := newTableTotals(len(l.Names)), newTableTotals(len(l.Names))
	lastOrdinary := 0

	err := t.scanFilled(func(line int, cells [][]byte) error {
		if !l.IsData(line) {
			return nil
		}

		s, first := t.suspect(line, cells)
		count.add(s)
		if !count.isRare(s) || first >= len(l.Names) {
			lastOrdinary = line
			whole.add(cells)
			section.add(cells)
			return nil
		}

		r := describeSuspect(newRecord(line, cells), s, first, whole)
		r.name = l.Names[first]
		if ofSection := section.compare(r.Record, s); ofSection.agreeing > r.agreeing {
			r.agreement = ofSection
		}
		suspects = append(suspects, r)

		if r.addsUp() {
			section = newTableTotals(len(l.Names))
		} else if r.hasWords || (s == unlabelled && !r.agrees()) {
			whole.add(cells)
			section.add(cells)
		}
		return nil
	})

	for i, r := range suspects {
		suspects[i].atFoot = r.Line > lastOrdinary
	}
	return slices.DeleteFunc(suspects, func(r suspectRow) bool { return !count.isRare(r.suspicion) }), err
}

func describeSuspect(r Record, s suspicion, first int, totals *tableTotals) suspectRow {
	suspect := suspectRow{
		Record: r, suspicion: s, rowsAbove: totals.rows, above: totals.columns[first], agreement: totals.compare(r, s),
	}

	for j, c := range totals.columns {
		switch {
		case j == first:
		case j >= len(r.Cells) || r.Cells[j] == "":
			suspect.lacksWords = suspect.lacksWords || (c.filled == totals.rows && c.numbers == 0)
		case !onlyNumbers([][]byte{[]byte(r.Cells[j])}) && !isMissingByDefault([]byte(r.Cells[j])):
			suspect.hasWords = true
		}
	}
	return suspect
}

// judgeSuspects skips the rows that are certainly not patients, and notes those in doubt.
func judgeSuspects(l *Layout, suspects []suspectRow) {
	uses := map[string]int{}
	for _, r := range suspects {
		uses[strings.ToLower(r.label())]++
	}

	underSummary := false
	for _, r := range suspects {
		what, v := "a summary of the rows above", isPatient
		switch {
		case r.rowsAbove < 2 || len(l.Names) < 2:
		case r.suspicion == footnote:
			what, v = "a note", r.judgeFootnote(underSummary)
		case r.suspicion == unlabelled:
			v = r.judgeUnlabelled()
		default:
			v = r.judgeLabelled(uses[strings.ToLower(r.label())] == 1, underSummary)
		}

		switch v {
		case isNoPatient:
			l.skip(r.Record, what)
		case isDoubtful:
			l.doubt(r.Record, what)
		}
		underSummary = r.atFoot && v == isNoPatient
	}
}

// judgeLabelled judges a row that starts with a word such as Total. That may be a region
// or a rating, so the word alone shows nothing, unless it stands among ids.
func (r suspectRow) judgeLabelled(onlyUse, underSummary bool) verdict {
	amongCodes := r.above.filled > 0 && r.above.withDigits == r.above.filled
	// Among ids such as "Site 4", the id "N 12" may be a patient's.
	isBare := !strings.ContainsAny(r.label(), "0123456789") || strings.ContainsAny(r.label(), "=(:")
	amongIDs := amongCodes && isBare && suspect.LooksLikeID(r.name)
	standsApart := r.atFoot && onlyUse && !r.hasWords

	switch {
	case r.addsUp() && (r.atFoot || r.telling >= 2 || amongIDs):
		return isNoPatient
	case standsApart && (amongIDs || underSummary || (r.agrees() && r.telling >= 2)):
		return isNoPatient
	case amongIDs, standsApart && (r.lacksWords || (r.agrees() && r.telling > 0)):
		return isDoubtful
	}
	return isPatient
}

// judgeUnlabelled judges a row of numbers, which may be the sums or the means of their columns.
func (r suspectRow) judgeUnlabelled() verdict {
	const enoughRows = 5
	switch {
	case !r.agrees() || r.telling == 0 || r.rowsAbove < enoughRows:
		return isPatient
	case r.telling >= 2 && r.agreeing == r.numbers:
		return isNoPatient
	}
	return isDoubtful
}

// judgeFootnote judges a row that is one piece of text. A patient who has only an id is not skipped.
func (r suspectRow) judgeFootnote(underSummary bool) verdict {
	const sentence = 3
	text := r.label()
	isSentence := len(strings.Fields(text)) >= sentence

	switch {
	case !r.atFoot:
		return isPatient
	case underSummary, noteMarks.MatchString(text), isSentence && r.above.filled > 0 && r.above.withSpaces == 0:
		return isNoPatient
	case isSentence && len(text) > r.above.longest:
		return isDoubtful
	}
	return isPatient
}
