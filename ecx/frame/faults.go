package frame

import (
	"fmt"
	"regexp"

	"github.com/ecxstats/go-ecx/ecx/internal/format/xlsx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A cellFault is a way in which a cell of a spreadsheet is not the value that it seems to be.
type cellFault uint8

const (
	noFault cellFault = iota
	errorValue
	notCalculated
	strayDate
	strayPercent
	strayAmongDates
	strayAmongTimes
	strayAmongPercents
	ambiguousDate
	swappedDate
)

// faultWording says what each faulty cell is, and how to mend it.
var faultWording = map[cellFault]string{
	errorValue: "which is a spreadsheet's error and not a value; correct the formula",
	notCalculated: "which stands for a formula with no stored value; " +
		"open the workbook in Excel or LibreOffice, recalculate and save it",
	strayDate: "a date or time among values that are none, as Excel makes of an entry such as 7.1 or 1-2; " +
		"clear the cell's format and type the value again",
	strayPercent: "a percent among plain numbers, which is stored as a hundredth of what it shows; " +
		"clear the cell's format and type the value again",
	strayAmongDates: "a number among dates, and far from them all; type it as a date",
	strayAmongTimes: "a number among times, which are stored as fractions of a day; type it as a time",
	strayAmongPercents: "a plain number among percents, which are stored as hundredths of what they show; " +
		"type it as a percent",
	ambiguousDate: "in which the day or the month could be first; " +
		"write it as in 2019-06-30, state the order (ReadOptions.DateOrder, --date-order)",
	swappedDate: "whose day and month Excel seems to have swapped, as it made dates only of the entries " +
		"that read both ways; import the original again with this column as text",
}

// errorValues are Excel's errors in any language, such as #VALUE! and #WERT!, the
// row of marks that it shows for a number that does not fit, and LibreOffice's errors.
var errorValues = regexp.MustCompile(`^(#[¡¿]?\p{Lu}[\p{Lu}/_0 ]+[!?]|#N/A|#GETTING_DATA|####+|Err:[57]\d\d)$`)

// isErrorValue reports whether a trimmed cell is a spreadsheet's error.
func isErrorValue[T string | []byte](cell T) bool {
	const shortest = len("####")
	mayBe := len(cell) >= shortest && (cell[0] == '#' || (cell[0] == 'E' && cell[3] == ':'))
	return mayBe && errorValues.MatchString(string(cell))
}

// Fault is an error if a row's cell is not the value that it seems to be: a spreadsheet's
// error such as #VALUE!, a formula with no stored value, or a date or percent among plain
// numbers. [Column.Float] gives the same error; ask for it before using a cell's text.
func (c *Column) Fault(row int) error {
	if c.codes == nil || c.Missing(row) {
		return nil
	}

	var found cellFault
	switch text := c.Text(row); {
	case c.faults != nil && c.faults[row] != noFault:
		found = c.faults[row]
	case text == xlsx.NoValue:
		found = notCalculated
	case isErrorValue(text):
		found = errorValue
	default:
		return nil
	}
	return fmt.Errorf("%s: column %s holds %s, %s, or list the value as missing (ReadOptions.MissingIn, --na)",
		c.Where(row), say.Quote(c.name), say.Quote(c.Text(row)), faultWording[found])
}
