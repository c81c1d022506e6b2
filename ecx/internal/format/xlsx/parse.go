package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// longestRow is the most text that a row may have, as for a record of a text file.
const longestRow = 16 << 20

// errHasData ends the look at a sheet.
var errHasData = errors.New("the sheet has data")

// IsEmpty reports whether a sheet can be read to its end without finding a value.
func (b *Book) IsEmpty(tab Tab) bool {
	_, err := b.Read(tab, func(int, int) error { return errHasData })
	return err == nil
}

// Read reads a sheet. Before a row is kept, checkSize is given the number of rows and of columns so far.
func (b *Book) Read(tab Tab, checkSize func(rows, columns int) error) (*Sheet, error) {
	s := &Sheet{
		strings: &b.strings, formatted: map[int]bool{}, recalculates: b.recalculates, calculated: map[int]bool{},
	}
	p := &sheetParser{book: b, sheet: s, checkSize: checkSize}
	if err := b.walk(tab.part, p.visit); err != nil {
		return nil, err
	}

	var err error
	if s.TotalsRows, err = b.totalsRows(tab, p.tableIDs); err != nil {
		return nil, err
	}

	slices.SortStableFunc(s.Merged, func(a, b Range) int { return cmp.Compare(a.Top, b.Top) })
	return s, nil
}

// A sheetParser turns the elements of a sheet's XML into a Sheet.
type sheetParser struct {
	book      *Book
	sheet     *Sheet
	checkSize func(rows, columns int) error

	// rows, columns and textSize measure what has been kept.
	rows, columns int
	textSize      int64
	// tableIDs refer to the parts that describe the sheet's tables.
	tableIDs []string

	row  openRow
	cell openCell
}

// An openRow is the row that is being read.
type openRow struct {
	number int
	hidden bool
	// next is the column after the last cell's. packed holds the count cells that have values.
	next, count, textSize int
	packed                []byte
}

// An openCell is the cell that is being read.
type openCell struct {
	column int
	// storage is the t attribute, and shown what the cell's style makes of a number.
	storage              string
	shown                Kind
	hasFormula, hasValue bool
	value, inline        []byte
}

func (p *sheetParser) visit(e *element) error {
	switch {
	case !e.ended:
		return p.start(e)
	case e.is("c", "v"):
		p.cell.hasValue, p.cell.value = true, append(p.cell.value, e.text...)
	case endsText(e):
		p.cell.inline = append(p.cell.inline, unescape(e.text)...)
	case e.is("row", "c"):
		return p.endCell()
	case e.is("sheetData", "row"):
		return p.endRow()
	}
	return nil
}

func (p *sheetParser) start(e *element) error {
	switch {
	case e.is("row", "c"):
		return p.startCell(e)
	case e.is("sheetData", "row"):
		return p.startRow(e)
	case e.is("c", "f"):
		p.cell.hasFormula = true
	case e.is("mergeCells", "mergeCell"):
		return p.addMerged(e.attribute("ref"))
	case e.is("tableParts", "tablePart"):
		p.tableIDs = append(p.tableIDs, e.attribute("id"))
	case e.is("cols", "col") && e.flag("hidden"):
		first, _ := strconv.Atoi(e.attribute("min"))
		last, _ := strconv.Atoi(e.attribute("max"))
		p.sheet.hiddenColumns = append(p.sheet.hiddenColumns, Range{Left: first - 1, Right: last - 1})
	case e.name == "c", e.parent == "sheetData", e.parent == "row" && e.name != "extLst":
		// To pass over it would be to lose a row or a cell.
		return damaged("the element <%s> is out of place after the start of row %d", e.name, p.row.number)
	}
	return nil
}

// startRow takes a row that has no number for the next one.
func (p *sheetParser) startRow(e *element) error {
	number := p.row.number + 1
	if stated := e.attribute("r"); stated != "" {
		n, err := strconv.ParseInt(stated, 10, 31)
		if err != nil || int(n) < number {
			return damaged("row %q follows row %d", stated, p.row.number)
		}
		number = int(n)
	}

	p.row = openRow{number: number, hidden: e.flag("hidden"), packed: p.row.packed[:0]}
	return nil
}

// startCell takes a cell that has no address for the next one.
func (p *sheetParser) startCell(e *element) error {
	column := p.row.next
	if address := e.attribute("r"); address != "" {
		stated, _, ok := parseAddress(address)
		if !ok || stated < column {
			return damaged("cell %q is out of place in row %d", address, p.row.number)
		}
		column = stated
	}
	p.row.next = column + 1

	shown := Number
	switch style, _ := strconv.Atoi(cmp.Or(e.attribute("s"), "0")); {
	case style >= 0 && style < len(p.book.styles):
		shown = p.book.styles[style]
	case style > 0 && p.book.styles == nil:
		return damaged("its styles are absent, so that dates cannot be told from numbers")
	}
	p.cell = openCell{
		column: column, storage: e.attribute("t"), shown: shown, value: p.cell.value[:0], inline: p.cell.inline[:0],
	}
	return nil
}

// endCell packs the cell, if it has a value.
func (p *sheetParser) endCell() error {
	c := &p.cell
	if c.storage == "s" && len(c.value) > 0 {
		return p.addShared()
	}

	cell := p.book.valueOf(c)
	if len(cell.Text) == 0 {
		return nil
	}
	if cell.Kind > Number {
		p.sheet.formatted[c.column] = true
	}

	marked := byte(cell.Kind)
	switch {
	case c.hasFormula && string(bytes.TrimSpace(c.value)) == "0":
		marked |= zeroFormulaMark
	case c.hasFormula && cell.Kind != Uncalculated:
		p.sheet.calculated[c.column] = true
	}
	p.row.packed = append(appendInt(p.startPacking(marked), len(cell.Text)), cell.Text...)
	return p.countCell(cell.Text)
}

// addShared packs a cell that refers to a shared text.
func (p *sheetParser) addShared() error {
	index, err := strconv.Atoi(string(bytes.TrimSpace(p.cell.value)))
	if err != nil || index < 0 || index >= len(p.book.strings.ends) {
		return damaged("a cell of row %d refers to a text that is not stored", p.row.number)
	}

	text := p.book.strings.at(index)
	if len(text) == 0 {
		return nil
	}
	if p.cell.hasFormula {
		p.sheet.calculated[p.cell.column] = true
	}
	p.row.packed = appendInt(p.startPacking(sharedMark), index)
	return p.countCell(text)
}

// startPacking gives the packed row with the cell's column and kind added.
func (p *sheetParser) startPacking(marked byte) []byte {
	return append(appendInt(p.row.packed, p.cell.column), marked)
}

// countCell applies the limits to a cell that has a value. A shared text counts each time that it is used.
func (p *sheetParser) countCell(text []byte) error {
	p.row.count++
	p.row.textSize += len(text)
	p.textSize += int64(len(text))
	p.columns = max(p.columns, p.cell.column+1)

	switch {
	case p.row.textSize > longestRow:
		return fmt.Errorf("row %d is longer than the limit of %d MiB; remove its long texts",
			p.row.number, longestRow>>20)
	case p.textSize > p.book.limit:
		return p.book.errTooLarge()
	}
	return nil
}

func (p *sheetParser) endRow() error {
	if p.row.count == 0 {
		return nil
	}

	// The first row is the header, at best.
	if err := p.checkSize(p.rows, p.columns); err != nil {
		return err
	}
	p.rows++
	p.sheet.addRow(p.row.number, p.row.hidden, p.row.count, p.row.packed)
	return nil
}

// addMerged takes a range such as C2:C51.
func (p *sheetParser) addMerged(reference string) error {
	from, to, _ := strings.Cut(reference, ":")
	left, top, fromOK := parseAddress(from)
	right, bottom, toOK := parseAddress(cmp.Or(to, from))
	if !fromOK || !toOK {
		return damaged("%q is no range of merged cells", reference)
	}

	p.sheet.Merged = append(p.sheet.Merged, Range{
		Top: min(top, bottom), Bottom: max(top, bottom), Left: min(left, right), Right: max(left, right),
	})
	return nil
}

// parseAddress reads an address such as AB12 or $AB$12.
func parseAddress(address string) (column, row int, ok bool) {
	const mostLetters = len("XFD")

	address = strings.ToUpper(strings.ReplaceAll(address, "$", ""))
	letters := 0
	for letters < min(len(address), mostLetters) && 'A' <= address[letters] && address[letters] <= 'Z' {
		column = 26*column + int(address[letters]-'A') + 1
		letters++
	}

	row, err := strconv.Atoi(address[letters:])
	return column - 1, row, letters > 0 && err == nil
}

// valueOf gives the value of a cell that does not refer to a shared text.
func (b *Book) valueOf(c *openCell) Cell {
	value := bytes.TrimSpace(c.value)
	switch {
	case len(c.inline) > 0:
		return Cell{Kind: Text, Text: c.inline}
	case c.storage == "str" && c.hasValue:
		// A formula may well give empty text.
		return Cell{Kind: Text, Text: unescape(c.value)}
	case len(value) == 0 && c.hasFormula:
		return Cell{Kind: Uncalculated, Text: []byte(store.NoValue)}
	case c.storage == "d":
		return b.serialOf(string(value))
	case c.storage == "e" || c.storage == "inlineStr" || !isNumber(value):
		return Cell{Kind: Text, Text: value}
	case c.storage == "b" && string(value) == "0":
		return Cell{Kind: Text, Text: []byte("FALSE")}
	case c.storage == "b":
		return Cell{Kind: Text, Text: []byte("TRUE")}
	}
	return Cell{Kind: c.shown, Text: value}
}

// isNumber reports whether text is a finite number in digits, with a point for any decimal mark.
func isNumber(text []byte) bool {
	if number, isPlain := decimal.Parse(text); isPlain {
		return number.Mark != ','
	}

	_, err := strconv.ParseFloat(string(text), 64)
	return err == nil && len(bytes.Trim(text, "0123456789+-.eE")) == 0
}

// serialOf turns a cell that is stored in ISO 8601 into the number that Excel would store.
func (b *Book) serialOf(iso string) Cell {
	kind := Date
	days, part, ok := calendar.Parse(iso, calendar.DayFirst)
	if !ok {
		days, _, ok = calendar.Parse("1970-01-01T"+strings.TrimPrefix(iso, "T"), calendar.DayFirst)
		part, kind = calendar.Clock, Clock
	}
	if !ok {
		return Cell{Kind: Text, Text: []byte(iso)}
	}

	serial := calendar.Excel(part, b.From1904).Number(days)
	if kind == Date && !b.From1904 && serial >= 2 && serial < leapDay+1 {
		serial--
	}
	return Cell{Kind: kind, Text: strconv.AppendFloat(nil, serial, 'f', -1, 64)}
}
