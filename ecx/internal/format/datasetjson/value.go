package datasetjson

import (
	"bytes"
	"encoding/json"
	"iter"
	"strings"
	"unicode"
)

const whitespace = " \t\r\n"

// A Value is one JSON value as it is written, and is known to be valid.
type Value []byte

func (v Value) isNull() bool    { return v[0] == 'n' }
func (v Value) isString() bool  { return v[0] == '"' }
func (v Value) isBoolean() bool { return v[0] == 't' || v[0] == 'f' }
func (v Value) isNumber() bool  { return v[0] == '-' || ('0' <= v[0] && v[0] <= '9') }

// text is the contents of a string, without padding.
func (v Value) text() []byte {
	contents := v[1 : len(v)-1]
	if bytes.IndexByte(contents, '\\') >= 0 {
		// A valid string cannot fail.
		var unescaped string
		_ = json.Unmarshal(v, &unescaped)
		contents = []byte(unescaped)
	}
	return bytes.Trim(contents, " ")
}

// shown is the start of the value, on one line, for a message.
func (v Value) shown() string {
	const longest = 40

	text := strings.Join(strings.FieldsFunc(string(v[:min(len(v), longest)]), unicode.IsControl), " ")
	if len(v) > longest {
		text += "…"
	}
	return strings.ToValidUTF8(text, "")
}

// elements gives the values of a valid JSON array, without copying them. Anything else has none.
// Decoding a row into a slice would take memory for every value, and several times as long.
func elements(array []byte) iter.Seq[Value] {
	return func(yield func(Value) bool) {
		if len(array) == 0 || array[0] != '[' {
			return
		}

		for rest := array[1:]; len(rest) > 0; {
			end := elementEnd(rest)
			value := bytes.TrimSpace(rest[:end])
			if len(value) == 0 || !yield(value) {
				return
			}
			rest = rest[end+1:]
		}
	}
}

// elementEnd finds the comma or bracket that ends the first value in the rest of a valid array.
func elementEnd(rest []byte) int {
	depth, inString := 0, false
	for i := 0; ; i++ {
		switch c := rest[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case depth == 0 && (c == ',' || c == ']'):
			return i
		case c == '[' || c == '{':
			depth++
		case c == ']' || c == '}':
			depth--
		}
	}
}

// count is the number of elements.
func count(array []byte) (n int) {
	for range elements(array) {
		n++
	}
	return n
}
