package calendar

import "testing"

// SAS counts from 1 January 1960. Ten years with three leap days make 3653 days, and sixty with fifteen 21915.
func TestSASFormats(t *testing.T) {
	for _, c := range []struct {
		format string
		value  float64
		want   string
	}{
		{"DATE", 0, "1960-01-01"},
		{"date9.", -1, "1959-12-31"},
		{"YYMMDD10", 3653, "1970-01-01"},
		{"E8601DA", 21915 + 59, "2020-02-29"},
		{"DATETIME20.3", 3653*86400 + 3661.9, "1970-01-01T01:01:01Z"},
		{"E8601DT", -0.5, "1959-12-31T23:59:59Z"},
		{"MONNAME3.", 31, "1960-02-01"},
		{"DEUDFDD", 1, "1960-01-02"},
		{"E8601DN", 86400, "1960-01-02T00:00:00Z"},
		{"DTDATE9", 86400, "1960-01-02T00:00:00Z"},
		{"DATE", 1e300, ""},
		{"TIME8", 45296, "12:34:56"},
		{"HHMM", 90000, "25:00:00"},
		{"TIME", -61, "-00:01:01"},
	} {
		got := OfSASFormat(c.format).Text(c.value)
		if got != c.want {
			t.Errorf("%v as %s: %s, want %s", c.value, c.format, got, c.want)
		}
	}

	for _, format := range []string{"", "BEST12", "8.2", "DOLLAR", "DATEGRP", "DAYS", "YESNO"} {
		if OfSASFormat(format) != (Scale{}) {
			t.Errorf("%q was taken for a date or time", format)
		}
	}
}

// The serial numbers are those that Excel shows for 1 March 2020 in its two systems.
func TestExcelScales(t *testing.T) {
	for want, got := range map[string]string{
		"2020-03-01":           Excel(Date, false).Text(43891),
		"2020-03-02":           Excel(Date, true).Text(42429 + 1),
		"2020-03-01T10:10:10Z": Excel(DateTime, false).Text(43891.42372685185),
		"18:00:00":             Excel(Clock, true).Text(0.75),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// R gives as.numeric(as.Date("2019-06-01")) as 18048.
func TestParse(t *testing.T) {
	for text, want := range map[string]float64{
		"2019-06-01": 18048, "2019/6/1": 18048, "01JUN2019": 18048, "1-Jun-2019": 18048, "1 June 2019": 18048,
		"June 1, 2019": 18048, "06/01/2019": 18048, "01.06.2019": 18048,
		"2019-06-01T06:00": 18048.25, "2019-06-01 18:00:00": 18048.75, "01JUN2019:12:00:00.000": 18048.5,
		"6/1/2019 12:00 AM": 18048, "6/1/2019 6:00 PM": 18048.75, "2019-06-01T08:00:00+02:00": 18048.25,
	} {
		if got, _, ok := Parse(text, MonthFirst); !ok || got != want {
			t.Errorf("%s: %v, %v; want %v", text, got, ok, want)
		}
	}

	for _, text := range []string{
		"2019-06", "2019-02-29", "2019-13-01", "04/01/09", "01-701-1015", "01JUX2019", "2019-06-01 late", "20190601",
		"2019-06-011", "2019-06-01T25:00",
	} {
		if got, _, ok := Parse(text, DayFirst); ok {
			t.Errorf("%s was read as %s", text, ISO(got))
		}
	}
}
