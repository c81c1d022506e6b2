package parquetfile

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"time"
)

// R's arrow, pyarrow and polars store a duration, such as a difftime in days, as a plain integer.
// Its unit is only in the Arrow schema that they add to the footer: a flatbuffer, in base 64.

// These are the places of members in the tables of Arrow's Message.fbs and Schema.fbs.
const (
	messageHeader  = 2
	schemaFields   = 1
	fieldName      = 0
	fieldKind      = 2
	fieldType      = 3
	unitOfDuration = 0
)

// durationKind is the place of Duration in Arrow's union of types.
const durationKind = 18

var arrowUnits = map[int]time.Duration{0: time.Second, 1: time.Millisecond, 2: time.Microsecond, 3: time.Nanosecond}

// arrowDurations gives the unit of each duration in an Arrow schema. A damaged one gives what can be read of it.
func arrowDurations(encoded string) map[string]time.Duration {
	message, _ := base64.StdEncoding.DecodeString(encoded)

	// The flatbuffer follows its length, before which newer writers put a mark.
	_, message, _ = cut(bytes.TrimPrefix(message, []byte("\xff\xff\xff\xff")), 4)
	b := flatbuffer(message)
	schema := b.follow(b.member(b.follow(0), messageHeader))
	fields := b.follow(b.member(schema, schemaFields))

	units := map[string]time.Duration{}
	for i := range min(b.number(fields, 4), len(b)/4) {
		field := b.follow(fields + 4 + 4*i)
		if b.number(b.member(field, fieldKind), 1) != durationKind {
			continue
		}

		unit := time.Millisecond
		if stated := b.member(b.follow(b.member(field, fieldType)), unitOfDuration); stated != nowhere {
			unit = arrowUnits[b.number(stated, 2)]
		}
		units[b.name(b.follow(b.member(field, fieldName)))] = unit
	}
	return units
}

// A flatbuffer is read by positions in it. Reading at one outside it gives 0 or nowhere.
type flatbuffer []byte

const nowhere = -1

// number reads an integer of up to four bytes, of which only the widest has a sign.
func (b flatbuffer) number(at, size int) int {
	var padded [4]byte
	if at >= 0 && at <= len(b)-size {
		copy(padded[:], b[at:at+size])
	}
	return int(int32(binary.LittleEndian.Uint32(padded[:])))
}

// follow goes from a reference to its table, list or text.
func (b flatbuffer) follow(at int) int {
	if offset := b.number(at, 4); offset > 0 {
		return at + offset
	}
	return nowhere
}

// member finds a member of a table. A table starts with the way back
// to its index, which has two sizes and then the offset of each member.
func (b flatbuffer) member(table, place int) int {
	index, entry := table-b.number(table, 4), 4+2*place
	if entry >= b.number(index, 2) || b.number(index+entry, 2) == 0 {
		return nowhere
	}
	return table + b.number(index+entry, 2)
}

// name reads a text that is short enough to be a column's name.
func (b flatbuffer) name(at int) string {
	const longest = 1024

	size := b.number(at, 4)
	if size <= 0 || size > min(longest, len(b)-at-4) {
		return ""
	}
	return string(b[at+4 : at+4+size])
}
