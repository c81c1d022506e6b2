package frame

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/format/xlsx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// readWorkbook reads one sheet of an xlsx file.
func (o ReadOptions) readWorkbook(open opener, name string) ([]*Column, []string, error) {
	file, release, err := randomAccess(open)
	if err != nil {
		return nil, nil, err
	}
	defer release()

	book, err := xlsx.Open(file, file.Size(), limits.workbook)
	if err != nil {
		return nil, nil, err
	}
	tab, notes, err := chooseSheet(book, o.Sheet)
	if err != nil {
		return nil, nil, err
	}
	sheet, err := book.Read(tab, checkSize)
	if err != nil {
		return nil, nil, fmt.Errorf("sheet %s: %w", say.Quote(tab.Name), err)
	}

	g := &grid{sheet: sheet, from1904: book.From1904}
	columns, more, err := o.readGrid(g, fmt.Sprintf("%s sheet %s row", name, say.Quote(tab.Name)))
	return columns, append(notes, more...), err
}

// chooseSheet finds the wanted sheet or, if want is "", the only one that holds
// data. Hidden sheets count only if no other holds any.
func chooseSheet(book *xlsx.Book, want string) (tab xlsx.Tab, notes []string, err error) {
	if want != "" {
		for _, tab := range book.Tabs {
			if strings.EqualFold(strings.TrimSpace(tab.Name), strings.TrimSpace(want)) {
				return tab, nil, nil
			}
		}
		return tab, nil, fmt.Errorf("there is no sheet %s; %s",
			say.Quote(want), fold.Choices(want, tabNames(book.Tabs)))
	}

	var filled, hidden []xlsx.Tab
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

func tabNames(tabs []xlsx.Tab) []string {
	names := make([]string, len(tabs))
	for i, tab := range tabs {
		names[i] = tab.Name
	}
	return names
}

// readGrid makes the columns of a sheet. It is [ReadOptions.readTable] for cells that have types of their own.
func (o ReadOptions) readGrid(g *grid, prefix string) ([]*Column, []string, error) {
	l, err := o.layOutGrid(g)
	if err != nil {
		return nil, nil, err
	}

	columns := make([]*sheetColumn, len(l.names))
	surveys := make([]*survey, len(l.names))
	for j, name := range l.names {
		columns[j] = o.newSheetColumn(name, g.sheet.IsFormatted(j), g.from1904)
		surveys[j] = columns[j].survey
	}

	// The cells are in memory, so each step has a reading of its own.
	origin := &places{prefixes: []string{prefix}}
	var hiddenRows []int
	g.eachRow(l, func(row xlsx.Row) {
		origin.rows = append(origin.rows, place{number: int32(row.Number)})
		if row.Hidden {
			hiddenRows = append(hiddenRows, row.Number)
		}
	})
	if len(origin.rows) == 0 {
		return nil, nil, l.errNoRows()
	}

	g.eachCell(l, columns, (*sheetColumn).tallyFormat)
	for _, c := range columns {
		c.chooseFormat()
	}

	g.eachCell(l, columns, (*sheetColumn).observe)
	evidence := gatherEvidence(surveys, byte(o.Decimal), ',')
	for _, c := range columns {
		c.decide(evidence, origin)
	}

	g.eachCell(l, columns, (*sheetColumn).fill)
	for _, c := range columns {
		c.finish()
	}

	notes := append(l.notes(), g.notes(l, hiddenRows)...)
	notes = append(notes, formatNotes(columns)...)
	return finishColumns(surveys, l), append(notes, typingNotes(surveys)...), nil
}
