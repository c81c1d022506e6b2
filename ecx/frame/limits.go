package frame

import (
	"fmt"
	"io"
)

// limits are stated in docs/data.md. They are variables so that tests can reach them.
var limits = struct {
	rows, columns, cells int
	// unpacked and workbook are in bytes.
	unpacked, workbook int64
}{rows: 10_000_000, columns: 5_000, cells: 500_000_000, unpacked: 4 << 30, workbook: 1 << 30}

// checkSize refuses a table that is past the limits.
func checkSize(rows, columns int) error {
	switch {
	case rows > limits.rows:
		return fmt.Errorf("the table has more than the limit of %d rows; "+
			"export only the rows that the analysis needs", limits.rows)
	case columns > limits.columns:
		return fmt.Errorf("the table has %d columns, past the limit of %d; "+
			"export only the columns that the analysis needs", columns, limits.columns)
	case int64(rows)*int64(columns) > int64(limits.cells):
		return fmt.Errorf("the table has more than the limit of %d cells; "+
			"export only the columns that the analysis needs", limits.cells)
	}
	return nil
}

// errTooLarge is the error for data of more than limit bytes.
func errTooLarge(limit int64) error {
	return fmt.Errorf("the unpacked data are larger than the limit of %d MiB; "+
		"export only the rows and columns that the analysis needs", limit>>20)
}

// boundedReader fails past a limit, where io.LimitReader would end quietly.
type boundedReader struct {
	io.Reader
	read, limit int64
}

func (b *boundedReader) Read(p []byte) (int, error) {
	n, err := b.Reader.Read(p)
	b.read += int64(n)
	if b.read > b.limit {
		return 0, errTooLarge(b.limit)
	}
	return n, err
}
