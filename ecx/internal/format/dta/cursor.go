package dta

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"slices"
)

// A cursor reads a file's fields in order, and never takes memory for more than the file
// holds. After its first error it gives zeros, so a run of fields needs one check of err.
type cursor struct {
	in             *bufio.Reader
	position, size int64
	buffer         []byte

	order binary.ByteOrder
	// tagged says that the format has tags.
	tagged bool

	// part names what is being read, for messages.
	part string
	err  error
}

func newCursor(source *io.SectionReader, position int64, part string) *cursor {
	const bufferSize = 64 << 10

	rest := io.NewSectionReader(source, position, source.Size()-position)
	return &cursor{in: bufio.NewReaderSize(rest, bufferSize), position: position, size: source.Size(), part: part}
}

// fail keeps the first error.
func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

// left counts the bytes that are still to be read.
func (c *cursor) left() int64 { return c.size - c.position }

// has reports whether n more bytes can be read, and fails if not.
func (c *cursor) has(n int64) bool {
	if n > c.left() {
		c.fail(damaged("it is cut off in its %s", c.part))
	}
	return c.err == nil
}

// take gives the next n bytes, which are good until the next call, or nil after an error.
func (c *cursor) take(n int64) []byte {
	if !c.has(n) {
		return nil
	}

	c.buffer = slices.Grow(c.buffer[:0], int(n))[:n]
	if _, c.err = io.ReadFull(c.in, c.buffer); c.err != nil {
		return nil
	}
	c.position += n
	return c.buffer
}

// skip passes over n bytes.
func (c *cursor) skip(n int64) {
	if c.has(n) {
		_, c.err = c.in.Discard(int(n))
		c.position += n
	}
}

// unsigned reads an integer of n bytes.
func (c *cursor) unsigned(n int64) uint64 { return unsigned(c.take(n), c.order) }

// length reads a count of bytes, which is itself of n bytes: at most 4.
func (c *cursor) length(n int64) int64 { return int64(c.unsigned(n)) }

// text reads a string field of n bytes.
func (c *cursor) text(n int64) string { return string(beforeZero(c.take(n))) }

// nextIs reports whether a mark comes next, without passing over it.
func (c *cursor) nextIs(mark string) bool {
	// A failure to read recurs at the next field.
	ahead, _ := c.in.Peek(len(mark))
	return c.err == nil && string(ahead) == mark
}

// tag passes over tags that must come next, in a format that has them.
func (c *cursor) tag(tags string) {
	start := c.position
	if c.tagged && string(c.take(int64(len(tags)))) != tags {
		c.fail(damaged("%s should be at byte %d", tags, start))
	}
}

// unsigned is the integer that up to 8 bytes hold.
func unsigned(field []byte, order binary.ByteOrder) (n uint64) {
	for i, b := range field {
		if order == binary.BigEndian {
			n = n<<8 | uint64(b)
		} else {
			n |= uint64(b) << (8 * i)
		}
	}
	return n
}

// beforeZero is the string in a field. It ends at a zero byte, after which anything may lie, or fills the field.
func beforeZero(field []byte) []byte {
	if end := bytes.IndexByte(field, 0); end >= 0 {
		return field[:end]
	}
	return field
}
