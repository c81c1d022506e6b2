package store

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/decimal"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A CellFault is a way in which a cell of a spreadsheet is not the value that it seems to be.
type CellFault uint8

// The faults of a cell.
const (
	NoFault CellFault = iota
	errorValue
	notCalculated
	StrayDate
	StrayPercent
	StrayAmongDates
	StrayAmongTimes
	StrayAmongPercents
	AmbiguousDate
	SwappedDate
)

// faultWording says what each faulty cell is, and how to mend it.
var faultWording = map[CellFault]string{
	errorValue: "which is a spreadsheet's error and not a value; correct the formula",
	notCalculated: "which stands for a formula with no stored value; " +
		"open the workbook in Excel or LibreOffice, recalculate and save it",
	StrayDate: "a date or time among values that are none, as Excel makes of an entry such as 7.1 or 1-2; " +
		"clear the cell's format and type the value again",
	StrayPercent: "a percent among plain numbers, which is stored as a hundredth of what it shows; " +
		"clear the cell's format and type the value again",
	StrayAmongDates: "a number among dates, and far from them all; type it as a date",
	StrayAmongTimes: "a number among times, which are stored as fractions of a day; type it as a time",
	StrayAmongPercents: "a plain number among percents, which are stored as hundredths of what they show; " +
		"type it as a percent",
	AmbiguousDate: "in which the day or the month could be first; " +
		"write it as in 2019-06-30, state the order (ReadOptions.DateOrder, --date-order)",
	SwappedDate: "whose day and month Excel seems to have swapped, as it made dates only of the entries " +
		"that read both ways; import the original again with this column as text",
}

// Fault is an error if a row's cell is not the value that it seems to be. See frame.Column.Fault.
func (c *Column) Fault(row int) error {
	if c.Codes == nil || c.Missing(row) {
		return nil
	}

	var found CellFault
	switch text := c.Text(row); {
	case c.Faults != nil && c.Faults[row] != NoFault:
		found = c.Faults[row]
	case text == NoValue:
		found = notCalculated
	case decimal.IsErrorValue(text):
		found = errorValue
	default:
		return nil
	}
	return fmt.Errorf("%s: column %s holds %s, %s, or list the value as missing (ReadOptions.MissingIn, --na)",
		c.Where(row), say.Quote(c.Name), say.Quote(c.Text(row)), faultWording[found])
}

// NoValue is the text of a formula with no stored value.
const NoValue = "#UNCALCULATED!"
