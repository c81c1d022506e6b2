package sas7bdat

// An expander undoes the compression of one row, and reports whether that filled the row exactly.
type expander func(row, packed []byte) bool

// An expansion is the work on one row. A step past the end of either side fails it, and does nothing else.
type expansion struct {
	row, packed []byte
	filled      int
	failed      bool
}

func (e *expansion) hasMore() bool { return len(e.packed) > 0 && !e.failed }

func (e *expansion) succeeded() bool { return e.filled == len(e.row) && !e.failed }

// next takes one packed byte.
func (e *expansion) next() int {
	if len(e.packed) == 0 {
		e.failed = true
		return 0
	}

	b := e.packed[0]
	e.packed = e.packed[1:]
	return int(b)
}

// room takes the next n bytes of the row.
func (e *expansion) room(n int) []byte {
	if n > len(e.row)-e.filled {
		e.failed = true
		return nil
	}

	e.filled += n
	return e.row[e.filled-n : e.filled]
}

// copyPacked adds the next n packed bytes as they are.
func (e *expansion) copyPacked(n int) {
	if n > len(e.packed) {
		e.failed = true
		return
	}

	copy(e.room(n), e.packed)
	e.packed = e.packed[n:]
}

// repeat adds a byte n times.
func (e *expansion) repeat(n, b int) {
	room := e.room(n)
	for i := range room {
		room[i] = byte(b)
	}
}

// copyEarlier adds n bytes that start some way back in the row. They may run into those being added.
func (e *expansion) copyEarlier(back, n int) {
	from := e.filled - back
	if from < 0 {
		e.failed = true
		return
	}

	room := e.room(n)
	for i := range room {
		room[i] = e.row[from+i]
	}
}

// expandRLE undoes COMPRESS=CHAR. Each step starts with a byte that has a command in its
// high half and a count in its low half. Most commands below 8 extend the count by another byte.
func expandRLE(row, packed []byte) bool {
	// Commands 5 to 7 and 13 to 15 repeat these. The first is the blank of EBCDIC.
	const fillers = "@ \x00"

	e := expansion{row: row, packed: packed}
	for e.hasMore() {
		control := e.next()
		command, count := control>>4, control&15

		switch command {
		case 0, 1:
			e.copyPacked(64 + 256*control + e.next())
		case 2:
			e.copyPacked(96 + count)
		case 4:
			count = 18 + 256*count + e.next()
			e.repeat(count, e.next())
		case 5, 6, 7:
			e.repeat(17+256*count+e.next(), int(fillers[command-5]))
		case 8, 9, 10, 11:
			e.copyPacked(1 + 16*(command-8) + count)
		case 12:
			e.repeat(3+count, e.next())
		case 13, 14, 15:
			e.repeat(2+count, int(fillers[command-13]))
		default:
			return false
		}
	}
	return e.succeeded()
}

// expandRDC undoes COMPRESS=BINARY, which is Ed Ross's data compression (The C Users Journal, October 1992).
// Two bytes go before every 16 steps, with a bit for each: 0 for a byte to copy, and 1 for a command.
func expandRDC(row, packed []byte) bool {
	e := expansion{row: row, packed: packed}
	for e.hasMore() {
		isCommand := e.next() << 8
		isCommand |= e.next()

		for bit := 1 << 15; bit > 0 && e.hasMore(); bit >>= 1 {
			if isCommand&bit == 0 {
				e.copyPacked(1)
			} else {
				e.rossCommand()
			}
		}
	}
	return e.succeeded()
}

// rossCommand starts with a byte that has the command in its high half, and the low bits of a number in the other.
func (e *expansion) rossCommand() {
	const shortRun, longRun, longPattern = 0, 1, 2

	control := e.next()
	command, number := control>>4, control&15
	if command != shortRun {
		number += 16 * e.next()
	}

	switch command {
	case shortRun:
		e.repeat(3+number, e.next())
	case longRun:
		e.repeat(19+number, e.next())
	case longPattern:
		e.copyEarlier(3+number, 16+e.next())
	default:
		// The command is the length of a short pattern.
		e.copyEarlier(3+number, command)
	}
}
