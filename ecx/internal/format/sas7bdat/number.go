package sas7bdat

import (
	"encoding/binary"
	"math"
)

// Number decodes a numeric field: an IEEE float, whose least significant bytes a short field leaves out.
// A missing value is NaN, with code ".A" to ".Z" or "._" if it is a special one.
func (f *File) Number(field []byte) (value float64, code string) {
	var full [8]byte
	var bits uint64
	if f.order == binary.BigEndian {
		copy(full[:], field)
		bits = binary.BigEndian.Uint64(full[:])
	} else {
		copy(full[len(full)-len(field):], field)
		bits = binary.LittleEndian.Uint64(full[:])
	}

	value = math.Float64frombits(bits)
	if !math.IsNaN(value) {
		return value, ""
	}

	// The third byte, inverted, is either the code's character or its place in the order _ . A B C.
	switch tag := ^byte(bits >> 40); {
	case tag == 0 || tag == '_':
		code = "._"
	case tag >= 2 && tag < 2+26:
		code = "." + string(rune('A'+tag-2))
	case tag >= 'A' && tag <= 'Z':
		code = "." + string(rune(tag))
	}
	return math.NaN(), code
}

// magnitudes counts numbers of a size that measurements do not have, to tell them from bytes that are none.
type magnitudes struct{ all, huge, tiny int }

func (m *magnitudes) addRow(f *File, row []byte) {
	for _, v := range f.Variables {
		if !v.Numeric {
			continue
		}

		value, _ := f.Number(v.Field(row))
		m.all++
		switch size := math.Abs(value); {
		case size > 1e100:
			m.huge++
		case size < 1e-100 && size > 0:
			m.tiny++
		}
	}
}

func (m *magnitudes) absurd() int { return m.huge + m.tiny }

// looksRandom reports whether the numbers are like random bytes, of which a third are huge and a third tiny.
func (m *magnitudes) looksRandom() bool { return m.all >= 20 && 6*min(m.huge, m.tiny) > m.all }
