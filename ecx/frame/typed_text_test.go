package frame

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// decoded passes a label and the values of a column through a typed table.
func decoded(o ReadOptions, label string, values ...string) (c *Column, notes string, err error) {
	typed := kit.Must(o.newTypedTable("t", len(values), 1))
	town := typed.addColumn("town", string(typed.decode([]byte(label))), Text)
	for _, value := range values {
		town.addText(typed.decode([]byte(value)))
	}

	columns, allNotes, err := typed.finish()
	if err != nil {
		return nil, "", err
	}
	return columns[0], strings.Join(allNotes, "\n"), nil
}

func textsOf(c *Column) string {
	texts := make([]string, c.Len())
	for row := range texts {
		texts[row] = c.Text(row)
	}
	return strings.Join(texts, "|")
}

// The right result is that of the case's description: UTF-8, less the cut letter, with a note.
func TestTransportTextCutInsideALetter(t *testing.T) {
	for _, stated := range []string{"utf-8", ""} {
		f := kit.Must(ReadOptions{Encoding: stated}.ReadFile("../testdata/cases/utf8_cut.xpt"))
		wantEqual(t, "values", "Zürich|Zürich|Müllä|Müllä|Zürcä|Züriö|Züric", textsOf(f.Columns()[0]))
		wantEqual(t, "notes", 1, len(f.Notes()))
		kit.Contains(t, f.Notes()[0], "inside a letter", `column "A"`, "utf8_cut.xpt row 7", `"Züric"`)
	}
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
		column, notes, err := decoded(ReadOptions{Encoding: c.stated}, c.label, strings.Split(c.values, "|")...)
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if textsOf(column) != c.want || !strings.Contains(notes, c.note) || (notes == "") != (c.note == "") {
			t.Errorf("%s: %q with the notes %q", c.name, textsOf(column), notes)
		}
	}
}

func TestMendedTextIsLikeAnyOther(t *testing.T) {
	o := ReadOptions{Encoding: "utf-8", Missing: []string{"none"}}
	c, _, err := decoded(o, "Citt\xc3", "Malm", "Malm\xc3", "none\xc3", "\xc3")
	if err != nil {
		t.Fatal(err)
	}

	wantEqual(t, "label", "Citt", c.Label())
	wantEqual(t, "codes", []int32{0, 0, missingLevel, missingLevel}, c.codes)
}

func TestDamagedUTF8IsNamed(t *testing.T) {
	o := ReadOptions{Encoding: "utf-8"}
	for _, damaged := range []string{"K\xf6ln", "Zürich\xbc", "K\xf6ln\xc3", "a\xe0\x80"} {
		_, _, err := decoded(o, "", "Malm\xc3", damaged)
		kit.Fails(t, err, `column "town" in t row 2 is not UTF-8`, "--encoding")
	}

	_, _, err := decoded(o, "St\xe4dte", "a")
	kit.Fails(t, err, `the label of column "town" is not UTF-8`)

	typed := kit.Must(o.newTypedTable("t", 1, 1))
	site := typed.addColumn("site", "", Numeric)
	site.addNumber(1)
	site.column.valueLabels = map[string]string{"1": string(typed.decode([]byte("K\xf6ln")))}
	_, _, err = typed.finish()
	kit.Fails(t, err, `the label of value 1 in column "site" is not UTF-8`)
}
