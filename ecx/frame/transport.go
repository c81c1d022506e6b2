package frame

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"

	"github.com/ecxstats/go-ecx/ecx/internal/xpt"
)

func (o ReadOptions) readTransport(open opener, name string) ([]*Column, []string, error) {
	stated, err := o.statedEncoding()
	if err != nil {
		return nil, nil, err
	}
	rows := 0
	variables, err := scanTransport(open, func(variables []xpt.Variable, _ []byte) error {
		rows++
		return checkSize(rows, len(variables))
	})
	if err != nil {
		return nil, nil, err
	}
	if rows == 0 {
		return nil, nil, errors.New("the data set has no rows; check the export")
	}
	t := &transportFiller{stated: stated, rows: rows}
	origin := &places{prefixes: []string{name + " row"}, rows: make([]place, rows)}
	for i := range origin.rows {
		origin.rows[i].number = int32(i + 1)
	}
	for _, v := range variables {
		t.addColumn(v, origin)
	}
	if _, err := scanTransport(open, t.fill); err != nil {
		return nil, nil, err
	}
	if t.filled != rows {
		return nil, nil, errFileChanged
	}
	for _, c := range t.columns {
		o.missingRuleFor(c.name).blank(c)
	}
	return t.columns, t.notes(), nil
}

func scanTransport(open opener, visit func([]xpt.Variable, []byte) error) ([]xpt.Variable, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	file, err := xpt.NewReader(r)
	if err != nil {
		return nil, err
	}
	for {
		row, err := file.Next()
		if errors.Is(err, io.EOF) {
			return file.Variables, nil
		}
		if err == nil {
			err = visit(file.Variables, row)
		}
		if err != nil {
			return nil, err
		}
	}
}

type transportFiller struct {
	stated       encoding.Encoding
	rows, filled int
	columns      []*Column
	texts        []*textBuilder
	calendars    []func(float64) string
	legacy       bool
	special      int
}

// decode gives UTF-8. The format does not record its encoding.
func (t *transportFiller) decode(text []byte) []byte {
	e := t.stated
	if e == nil || e == encoding.Nop {
		if utf8.Valid(text) {
			return text
		}
		e, t.legacy = charmap.Windows1252, true
	}
	// Decoders replace what they cannot read, and do not fail.
	decoded, _ := e.NewDecoder().Bytes(text)
	return decoded
}

func (t *transportFiller) addColumn(v xpt.Variable, origin *places) {
	name := string(t.decode([]byte(v.Name)))
	var text *textBuilder
	var c *Column
	if v.Numeric {
		c = &Column{name: name, kind: Numeric, numbers: make([]float64, t.rows)}
	} else {
		text = newTextBuilder(name, t.rows)
		c = text.column
	}
	c.label, c.places = string(t.decode([]byte(v.Label))), origin
	t.columns, t.texts, t.calendars = append(t.columns, c), append(t.texts, text), append(t.calendars, v.Calendar())
}

func (t *transportFiller) fill(variables []xpt.Variable, row []byte) error {
	i := t.filled
	if t.filled++; t.filled > t.rows || len(variables) != len(t.columns) {
		return errFileChanged
	}
	for j, v := range variables {
		if t.texts[j] != nil {
			t.texts[j].add(t.decode(bytes.Trim(v.Field(row), " \x00")))
			continue
		}
		c := t.columns[j]
		value, code := xpt.Number(v.Field(row))
		if c.numbers[i] = value; code != "" {
			c.spell(i, code)
			t.special++
		} else if t.calendars[j] != nil && !math.IsNaN(value) {
			c.spell(i, t.calendars[j](value))
		}
	}
	return nil
}

func (t *transportFiller) notes() []string {
	var notes []string
	if t.legacy {
		notes = append(notes, legacyNote)
	}
	if t.special > 0 {
		notes = append(notes, fmt.Sprintf("SAS special missing values (.A to .Z and ._) were read as missing: %d in all.", t.special))
	}
	return notes
}
