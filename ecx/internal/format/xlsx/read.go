package xlsx

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Read reads one sheet of an xlsx file.
func Read(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
	file, release, err := ingest.RandomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	book, err := Open(file, file.Size(), ingest.Limits.Workbook)
	if err != nil {
		return nil, nil, err
	}
	tab, notes, err := chooseSheet(book, o.Sheet)
	if err != nil {
		return nil, nil, err
	}
	sheet, err := book.Read(tab, ingest.CheckSize)
	if err != nil {
		return nil, nil, fmt.Errorf("sheet %s: %w", say.Quote(tab.Name), err)
	}

	g := &grid{sheet: sheet, from1904: book.From1904}
	columns, more, err := readGrid(o, g, fmt.Sprintf("%s sheet %s row", name, say.Quote(tab.Name)))
	return columns, append(notes, more...), err
}

// chooseSheet finds the wanted sheet or, if want is "", the only one that holds
// data. Hidden sheets count only if no other holds any.
func chooseSheet(book *Book, want string) (tab Tab, notes []string, err error) {
	if want != "" {
		for _, tab := range book.Tabs {
			if strings.EqualFold(strings.TrimSpace(tab.Name), strings.TrimSpace(want)) {
				return tab, nil, nil
			}
		}
		return tab, nil, fmt.Errorf("there is no sheet %s; %s",
			say.Quote(want), fold.Choices(want, tabNames(book.Tabs)))
	}

	var filled, hidden []Tab
	for _, tab := range book.Tabs {
		switch {
		case book.IsEmpty(tab):
		case tab.Hidden:
			hidden = append(hidden, tab)
		default:
			filled = append(filled, tab)
		}
	}
	if filled == nil {
		filled, hidden = hidden, nil
	}

	switch {
	case len(filled) == 0:
		return tab, nil, errors.New("no sheet holds data; if this is a zip archive, unpack it first")
	case len(filled) > 1:
		return tab, nil, fmt.Errorf("sheets %s all hold data; choose one (ReadOptions.Sheet, --sheet)",
			say.List(tabNames(filled)))
	case hidden != nil:
		notes = []string{fmt.Sprintf("Read sheet %s and skipped %s: %s. To read one, name it "+
			"(ReadOptions.Sheet, --sheet).",
			say.Quote(filled[0].Name), say.Count(len(hidden), "hidden sheet"), say.List(tabNames(hidden)))}
	}
	return filled[0], notes, nil
}

func tabNames(tabs []Tab) []string {
	names := make([]string, len(tabs))
	for i, tab := range tabs {
		names[i] = tab.Name
	}
	return names
}

// readGrid makes the columns of a sheet. It is [ingest.Options.ReadTable] for cells that have types of their own.
func readGrid(o ingest.Options, g *grid, prefix string) ([]*store.Column, []string, error) {
	l, err := layOutGrid(o, g)
	if err != nil {
		return nil, nil, err
	}

	columns := make([]*sheetColumn, len(l.Names))
	surveys := make([]*ingest.Survey, len(l.Names))
	for j, name := range l.Names {
		columns[j] = newSheetColumn(o, name, g.sheet.IsFormatted(j), g.from1904)
		surveys[j] = columns[j].survey
	}

	// The cells are in memory, so each step has a reading of its own.
	origin := &store.Places{Prefixes: []string{prefix}}
	var hiddenRows []int
	g.eachRow(l, func(row Row) {
		origin.Rows = append(origin.Rows, store.Place{Number: int32(row.Number)})
		if row.Hidden {
			hiddenRows = append(hiddenRows, row.Number)
		}
	})
	if len(origin.Rows) == 0 {
		return nil, nil, l.ErrNoRows()
	}

	g.eachCell(l, columns, (*sheetColumn).tallyFormat)
	for _, c := range columns {
		c.chooseFormat()
	}

	g.eachCell(l, columns, (*sheetColumn).observe)
	evidence := ingest.GatherEvidence(surveys, byte(o.Decimal), ',')
	for _, c := range columns {
		c.decide(evidence, origin)
	}

	g.eachCell(l, columns, (*sheetColumn).fill)
	for _, c := range columns {
		c.finish()
	}

	notes := append(l.Notes(), g.notes(l, hiddenRows)...)
	notes = append(notes, formatNotes(columns)...)
	return ingest.FinishColumns(surveys, l), append(notes, ingest.TypingNotes(surveys)...), nil
}
