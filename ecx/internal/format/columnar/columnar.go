// Package columnar is where package frame meets the Parquet reader. It lets frame
// use that reader without importing it, so that only a program which asks for Parquet links it.
package columnar

import (
	"errors"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// OpenParquet is nil unless the program imports package frame/parquet.
var OpenParquet func(file *io.SectionReader, limits Limits) (*Table, error)

// Limits are applied to what a file claims, before memory is taken for it.
type Limits struct {
	// CheckSize refuses too many rows, columns or cells.
	CheckSize func(rows, columns int) error
	// Unpacked is the most bytes that the file may unpack to. Past it the error is [ErrTooLarge].
	Unpacked int64
}

// ErrTooLarge says that a file unpacks to more than [Limits.Unpacked].
var ErrTooLarge = errors.New("the unpacked data are too large")

// A Table is an open file whose values have yet to be read.
type Table struct {
	Rows    int
	Columns []Column
	// Notes say what was decided in reading.
	Notes []string
}

// A Column describes one column of a table.
type Column struct {
	Name, Label string
	// IsText is false for numbers, dates and times.
	IsText      bool
	Scale       calendar.Scale
	ValueLabels store.Labels
	// Read gives each row's value to the sink, in order.
	Read func(to Sink) error
}

// A Sink takes the values of a column.
type Sink interface {
	Missing()
	Number(x float64)
	// LongNumber takes a whole number with its digits, which x may be too coarse to give back.
	LongNumber(x float64, digits string)
	// Text may not keep the bytes.
	Text(text []byte)
}
