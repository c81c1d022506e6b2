package frame

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// readWorkbook reads one sheet of an xlsx file.
func (o ReadOptions) readWorkbook(open opener, name string) ([]*Column, []string, error) {
	r, err := open()
	if err != nil {
		return nil, nil, err
	}

	bounded := &boundedReader{Reader: r, limit: limits.workbook}
	book, err := excelize.OpenReader(bounded, excelize.Options{UnzipSizeLimit: limits.workbook})
	if err != nil {
		return nil, nil, fmt.Errorf("cannot open this as an xlsx workbook of up to %d MiB unpacked (%w); "+
			"unpack a zip archive first, or export the sheet as CSV", limits.workbook>>20, err)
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
		scan:      func(visit visitor) error { return scanSheet(book, sheet, visit) },
		delimiter: ',',
		ragged:    true,
	})
}

// chooseSheet finds the wanted sheet or, if want is "", the only one that holds data.
func chooseSheet(book *excelize.File, want string) (string, error) {
	sheets := book.GetSheetList()
	if want != "" {
		for _, sheet := range sheets {
			if strings.EqualFold(strings.TrimSpace(sheet), strings.TrimSpace(want)) {
				return sheet, nil
			}
		}
		return "", fmt.Errorf("there is no sheet %s; %s", words.Quote(want), words.Choices(want, sheets))
	}

	filled := slices.DeleteFunc(sheets, func(sheet string) bool { return isEmptySheet(book, sheet) })
	switch len(filled) {
	case 0:
		return "", errors.New("no sheet holds data; if this is a zip archive, unpack it first")
	case 1:
		return filled[0], nil
	}
	return "", fmt.Errorf("sheets %s all hold data; choose one (ReadOptions.Sheet, --sheet)", words.List(filled))
}

// isEmptySheet reports whether a sheet can be read to its end without finding a cell.
func isEmptySheet(book *excelize.File, sheet string) bool {
	err := scanSheet(book, sheet, func(_ int, cells [][]byte) error {
		if len(cells) > 0 {
			return errStopScan
		}
		return nil
	})
	return err == nil
}

// scanSheet visits every row of a sheet.
func scanSheet(book *excelize.File, sheet string, visit visitor) error {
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
