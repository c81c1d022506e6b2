package xpt

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// Number decodes a numeric field, an IBM hexadecimal float of up to eight bytes.
// A missing value is NaN, with code ".A" to ".Z" or "._" if it is a special one.
func Number(field []byte) (value float64, code string) {
	var full [8]byte
	copy(full[:], field)
	first := full[0]
	fraction := binary.BigEndian.Uint64(full[:]) & (1<<56 - 1)
	switch {
	case fraction != 0:
	case first == '.':
		return math.NaN(), ""
	case first == '_' || (first >= 'A' && first <= 'Z'):
		return math.NaN(), "." + string(rune(first))
	default:
		return 0, ""
	}
	value = math.Ldexp(float64(fraction), 4*(int(first&0x7f)-64)-56)
	if first&0x80 != 0 {
		value = -value
	}
	return value, ""
}

var (
	dateFormats     = strings.Fields("DATE DDMMYY MMDDYY YYMMDD YYMMDDD YYMMDDN YYMMDDS MMDDYYS DDMMYYS E8601DA B8601DA IS8601DA WEEKDATE WORDDATE MONYY")
	dateTimeFormats = strings.Fields("DATETIME DATEAMPM E8601DT B8601DT IS8601DT")
	timeFormats     = strings.Fields("TIME TOD HHMM TIMEAMPM E8601TM B8601TM IS8601TM")
)

// Calendar returns the function that writes the variable's values in ISO 8601,
// or nil if its format is not that of a date or time.
func (v Variable) Calendar() func(float64) string {
	const day = 24 * 60 * 60
	epoch := time.Date(1960, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	at := func(seconds float64) time.Time { return time.Unix(epoch+int64(math.Floor(seconds)), 0).UTC() }
	switch format := strings.ToUpper(strings.TrimRight(v.Format, "0123456789.")); {
	case slices.Contains(dateFormats, format):
		return func(days float64) string { return at(days * day).Format(time.DateOnly) }
	case slices.Contains(dateTimeFormats, format):
		return func(seconds float64) string { return at(seconds).Format(time.RFC3339) }
	case slices.Contains(timeFormats, format):
		return clock
	}
	return nil
}

func clock(seconds float64) string {
	sign, s := "", int64(math.Abs(seconds))
	if seconds < 0 {
		sign = "-"
	}
	return fmt.Sprintf("%s%02d:%02d:%02d", sign, s/3600, s/60%60, s%60)
}
