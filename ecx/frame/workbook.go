package frame

import (
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

func (o ReadOptions) readWorkbook(open opener, name string) ([]*Column, []string, error) {
	r, err := open()
	if err != nil {
		return nil, nil, err
	}
	book, err := excelize.OpenReader(&boundedReader{Reader: r, limit: limits.workbook}, excelize.Options{UnzipSizeLimit: limits.workbook})
	if err != nil {
		return nil, nil, fmt.Errorf("cannot open this as an xlsx workbook of up to %d MiB unpacked (%w); unpack a zip archive first, or export the sheet as CSV", limits.workbook>>20, err)
	}
	defer book.Close()
	sheet, err := chooseSheet(book, o.Sheet)
	if err != nil {
		return nil, nil, err
	}
	// A stored number always has a decimal point, whatever the sheet displays.
	o.Decimal = 0
	return o.readTable(table{
		prefix:    fmt.Sprintf("%s sheet %s row", name, words.Quote(sheet)),
		scan:      func(visit func(int, [][]byte) error) error { return scanSheet(book, sheet, visit) },
		delimiter: ',',
		ragged:    true,
	})
}

func chooseSheet(book *excelize.File, want string) (string, error) {
	sheets := book.GetSheetList()
	if want != "" {
		i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(strings.TrimSpace(s), strings.TrimSpace(want)) })
		if i < 0 {
			return "", fmt.Errorf("there is no sheet %s; %s", words.Quote(want), words.Choices(want, sheets))
		}
		return sheets[i], nil
	}
	filled := slices.DeleteFunc(sheets, func(sheet string) bool {
		return scanSheet(book, sheet, func(_ int, cells [][]byte) error {
			if len(cells) > 0 {
				return errStopScan
			}
			return nil
		}) == nil
	})
	switch len(filled) {
	case 0:
		return "", fmt.Errorf("no sheet holds data; if this is a zip archive, unpack it first")
	case 1:
		return filled[0], nil
	}
	return "", fmt.Errorf("sheets %s all hold data; choose one (ReadOptions.Sheet, --sheet)", words.List(filled))
}

func scanSheet(book *excelize.File, sheet string, visit func(int, [][]byte) error) error {
	rows, err := book.Rows(sheet)
	if err != nil {
		return err
	}
	defer rows.Close()
	for line := 1; rows.Next(); line++ {
		// Formatted values come back rounded as the sheet displays them.
		texts, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return fmt.Errorf("sheet %s row %d: %w", words.Quote(sheet), line, err)
		}
		cells := make([][]byte, len(texts))
		for j, text := range texts {
			cells[j] = []byte(text)
		}
		if err := visit(line, cells); err != nil {
			return err
		}
	}
	return rows.Error()
}
