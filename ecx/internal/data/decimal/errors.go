package decimal

import "regexp"

// errorValues are Excel's errors in any language, such as #VALUE! and #WERT!, the
// row of marks that it shows for a number that does not fit, and LibreOffice's errors.
var errorValues = regexp.MustCompile(`^(#[¡¿]?\p{Lu}[\p{Lu}/_0 ]+[!?]|#N/A|#GETTING_DATA|####+|Err:[57]\d\d)$`)

// IsErrorValue reports whether a trimmed cell is a spreadsheet's error.
func IsErrorValue[T string | []byte](cell T) bool {
	const shortest = len("####")
	mayBe := len(cell) >= shortest && (cell[0] == '#' || (cell[0] == 'E' && cell[3] == ':'))
	return mayBe && errorValues.MatchString(string(cell))
}
