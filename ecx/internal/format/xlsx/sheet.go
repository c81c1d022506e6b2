package xlsx

import (
	"encoding/binary"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// A Kind is what a cell holds and, if that is a number, what its format shows it as.
type Kind uint8

// The kinds. An error such as #VALUE! is Text, and so is TRUE.
const (
	Text Kind = iota
	// Uncalculated is a formula with no stored value.
	Uncalculated
	Number
	Percent
	// Date may have a time of day.
	Date
	// Clock is a time of day or a duration.
	Clock
)

// A Cell is a value. The text of a number has every stored digit, and a decimal point. The zero Cell is empty.
type Cell struct {
	Kind Kind
	Text []byte
}

// A Row is a row that has a value, with its cells up to the last that has one.
type Row struct {
	// Number counts from 1, as Excel does.
	Number int
	Hidden bool
	Cells  []Cell
}

// A Range is a block of cells, with both ends included. Rows count from 1, and columns from 0.
type Range struct{ Top, Bottom, Left, Right int }

// A Sheet is a sheet that has been read to its end.
//
// Parsing XML takes nearly all the time of reading, and merged cells are listed
// after the rows. So the rows are parsed once and kept, packed into about as
// many bytes as a CSV file of them would have.
type Sheet struct {
	// Merged is in the order of the top rows.
	Merged []Range
	// LastRow is the number of the last row that has a value.
	LastRow int
	// TotalsRows has the numbers of the rows that a table declares to be its totals.
	TotalsRows []int

	hiddenColumns []Range
	// formatted has the columns in which some number is shown as a percent, a date or a time.
	formatted map[int]bool
	// Some writers cannot calculate: they store 0 for each formula, and ask Excel to recalculate.
	// calculated has the columns in which some formula has another value.
	recalculates bool
	calculated   map[int]bool

	strings *textList
	// blocks hold whole rows. A row is its number, whether it is hidden, and its count of cells.
	// A cell is its column, its kind and marks, and then a shared text's index or its own text's length and bytes.
	blocks [][]byte
}

// These marks are added to the kind of a packed cell.
const (
	sharedMark      = 1 << 7
	zeroFormulaMark = 1 << 6
)

// IsHidden reports whether a column is hidden.
func (s *Sheet) IsHidden(column int) bool {
	return slices.ContainsFunc(s.hiddenColumns, func(r Range) bool { return r.Left <= column && column <= r.Right })
}

// IsFormatted reports whether a column has a cell that is a percent, a date or a time.
func (s *Sheet) IsFormatted(column int) bool { return s.formatted[column] }

// addRow packs a row whose cells are already packed.
func (s *Sheet) addRow(number int, hidden bool, count int, cells []byte) {
	const blockSize, longestStart = 64 << 10, 2*binary.MaxVarintLen64 + 1

	last := len(s.blocks) - 1
	if needed := longestStart + len(cells); last < 0 || len(s.blocks[last])+needed > cap(s.blocks[last]) {
		s.blocks = append(s.blocks, make([]byte, 0, max(blockSize, needed)))
		last++
	}

	hiddenByte := byte(0)
	if hidden {
		hiddenByte = 1
	}
	block := append(appendInt(s.blocks[last], number), hiddenByte)
	s.blocks[last] = append(appendInt(block, count), cells...)
	s.LastRow = number
}

func appendInt(packed []byte, n int) []byte { return binary.AppendUvarint(packed, uint64(n)) }

// An unpacker is the rest of a block.
type unpacker []byte

func (u *unpacker) int() int {
	n, length := binary.Uvarint(*u)
	*u = (*u)[length:]
	return int(n)
}

func (u *unpacker) bytes(length int) []byte {
	taken := (*u)[:length:length]
	*u = (*u)[length:]
	return taken
}

// Scan visits the rows that have a value, and stops at the first error. The
// slice of cells is valid only during the call, and their texts must not be changed.
func (s *Sheet) Scan(visit func(Row) error) error {
	var cells []Cell
	for _, block := range s.blocks {
		for u := unpacker(block); len(u) > 0; {
			number := u.int()
			hidden := u.bytes(1)[0] == 1

			cells = cells[:0]
			for range u.int() {
				for column := u.int(); len(cells) < column; {
					cells = append(cells, Cell{})
				}
				cells = append(cells, s.unpackCell(&u, len(cells)))
			}

			if err := visit(Row{Number: number, Hidden: hidden, Cells: cells}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Sheet) unpackCell(u *unpacker, column int) Cell {
	marked := u.bytes(1)[0]
	if marked&sharedMark != 0 {
		return Cell{Kind: Text, Text: s.strings.at(u.int())}
	}

	cell := Cell{Kind: Kind(marked &^ zeroFormulaMark), Text: u.bytes(u.int())}
	if marked&zeroFormulaMark != 0 && s.recalculates && !s.calculated[column] {
		return Cell{Kind: Uncalculated, Text: []byte(store.NoValue)}
	}
	return cell
}
