package ingest

import (
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func wantEqual[T any](t *testing.T, what string, want, got T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func TestTypedTable(t *testing.T) {
	o := Options{Missing: []string{"-99", "unknown"}}
	typed := kit.Must(o.NewTypedTable("t", 4, 2))

	day := typed.AddColumn("day", "Day of visit", store.Numeric)
	day.AddNumber(-99)
	day.AddSpelled(1, "1960-01-02")
	day.AddSpelled(math.NaN(), ".A")
	day.AddNumber(2.5)

	town := typed.AddColumn("town", "", store.Text)
	town.AddText(typed.Decode([]byte("K\xf6ln")))
	town.AddText([]byte("Unknown"))
	town.AddMissing()

	_, _, err := typed.Finish()
	kit.Fails(t, err, "the file changed")

	town.AddText([]byte("NA"))
	columns, notes, err := typed.Finish()
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "cells", "|1960-01-02||2.5 Köln|||NA", textsOf(columns[0])+" "+textsOf(columns[1]))
	kit.Contains(t, notes[0], "Windows-1252")
	kit.Contains(t, columns[0].Label, "Day of visit")
	kit.Contains(t, columns[0].MissingCode(2), ".A")
	kit.Contains(t, columns[1].Where(3), "t row 4")
}

func TestTypedTableRefusesAStatedSize(t *testing.T) {
	_, err := Options{}.NewTypedTable("t", math.MaxInt32, 1)
	kit.Fails(t, err, "limit of 10000000 rows")
	_, err = Options{}.NewTypedTable("t", 0, 1)
	kit.Fails(t, err, "no rows")
}

// decoded passes a label and the values of a column through a typed table.
func decoded(o Options, label string, values ...string) (c *store.Column, notes string, err error) {
	typed := kit.Must(o.NewTypedTable("t", len(values), 1))
	town := typed.AddColumn("town", string(typed.Decode([]byte(label))), store.Text)
	for _, value := range values {
		town.AddText(typed.Decode([]byte(value)))
	}

	columns, allNotes, err := typed.Finish()
	if err != nil {
		return nil, "", err
	}
	return columns[0], strings.Join(allNotes, "\n"), nil
}

func textsOf(c *store.Column) string {
	texts := make([]string, c.Len())
	for row := range texts {
		texts[row] = c.Text(row)
	}
	return strings.Join(texts, "|")
}

func TestDecodingIsSettledByTheWholeFile(t *testing.T) {
	const cut, legacy = "inside a letter", "Windows-1252"

	for _, c := range []struct{ name, stated, label, values, want, note string }{
		{"whole", "", "", "Köln|Łódź", "Köln|Łódź", ""},
		{"evidence in a later row", "", "", "Malm\xc3|Köln", "Malm|Köln", cut},
		{"evidence in the label", "", "Città", "Malm\xc3", "Malm", cut},
		{"letters of three and four bytes", "", "", "東\xe4\xba|東\xe4|é \xf0\x9f\x98", "東|東|é", cut},
		{"nothing is left", "utf-8", "", "\xc3|a", "|a", cut},
		{"no evidence", "", "", "caf\xe9|tea", "café|tea", legacy},
		{"little evidence", "", "Città", "caf\xe9|th\xe9", "café|thé", legacy},
		{"evidence against", "", "", "caf\xe9|K\xf6ln|Zürich", "café|Köln|Zürich", legacy},
		{"a code page", "windows-1250", "", "\xa3\xf3d\x9f", "Łódź", ""},
		{"a code page of two bytes", "shift_jis", "", "\x93\x8c\x8b\x9e|\x93\x8c\x8b", "東京|東", cut},
		{"a code page of seven bits", "iso-2022-jp", "", "\x1b$BEl5~\x1b(B", "東京", ""},
	} {
		column, notes, err := decoded(Options{Encoding: c.stated}, c.label, strings.Split(c.values, "|")...)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if textsOf(column) != c.want || !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
			t.Errorf("%s: %q with the notes %q", c.name, textsOf(column), notes)
		}
	}
}

func TestMendedTextIsLikeAnyOther(t *testing.T) {
	o := Options{Encoding: "utf-8", Missing: []string{"none"}}
	c, _, err := decoded(o, "Citt\xc3", "Malm", "Malm\xc3", "none\xc3", "\xc3")
	if err != nil {
		t.Fatal(err)
	}

	wantEqual(t, "label", "Citt", c.Label)
	wantEqual(t, "codes", []int32{0, 0, store.MissingLevel, store.MissingLevel}, c.Codes)
}

func TestDamagedUTF8IsNamed(t *testing.T) {
	o := Options{Encoding: "utf-8"}
	for _, damaged := range []string{"K\xf6ln", "Zürich\xbc", "K\xf6ln\xc3", "a\xe0\x80"} {
		_, _, err := decoded(o, "", "Malm\xc3", damaged)
		kit.Fails(t, err, `column "town" in t row 2 is not UTF-8`, "--encoding")
	}

	_, _, err := decoded(o, "St\xe4dte", "a")
	kit.Fails(t, err, `the label of column "town" is not UTF-8`)

	typed := kit.Must(o.NewTypedTable("t", 1, 1))
	site := typed.AddColumn("site", "", store.Numeric)
	site.AddNumber(1)
	site.Column.ValueLabels = map[string]string{"1": string(typed.Decode([]byte("K\xf6ln")))}
	_, _, err = typed.Finish()
	kit.Fails(t, err, `the label of value 1 in column "site" is not UTF-8`)
}
