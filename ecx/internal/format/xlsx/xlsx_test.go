package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const (
	sheetPart   = "xl/worksheets/sheet1.xml"
	stringsPart = "xl/sharedStrings.xml"
	stylesPart  = "xl/styles.xml"
)

// sample is a workbook that uses the freedoms of ECMA-376: prefixes, absent addresses, runs and phonetic guides.
var sample = map[string]string{
	"_rels/.rels": `<Relationships>` +
		`<Relationship Id="a" Type="t/officeDocument" Target="/xl/Book.xml"/></Relationships>`,
	"xl/book.xml": `<workbook xmlns:r="r"><workbookPr date1904="true"/>` +
		`<sheets><sheet name="S" sheetId="7" r:id="a"/></sheets></workbook>`,
	`xl\_rels\book.xml.rels`: `<Relationships>` +
		`<Relationship Id="a" Target="../xl/worksheets/sheet1.xml"/></Relationships>`,
	stylesPart: `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0.0%"/></numFmts>` +
		`<cellStyleXfs><xf numFmtId="14"/></cellStyleXfs><cellXfs><xf/><xf numFmtId="164"/></cellXfs>` +
		`<dxfs><dxf><numFmt numFmtId="164" formatCode="yyyy"/></dxf></dxfs></styleSheet>`,
	stringsPart: "<?xml version='1.0' encoding='ISO-8859-1'?><sst><si><t>K\xf6ln_x000D__x005F_x0041_</t></si><si/>" +
		"<si>\n<r><rPr><b/></rPr><t>a </t></r>\n<r><t>b</t></r><rPh><t>guide</t></rPh></si></sst>",
	sheetPart: `<x:worksheet xmlns:x="x"><x:sheetData>
		<x:row><x:c t="s"><x:v>0</x:v></x:c><x:c t="s"><x:v>1</x:v></x:c><x:c t="s"><x:v>2</x:v></x:c></x:row>
		<x:row r="3"><x:c r="B3" s="1"/></x:row>
		<x:row hidden="1"><x:c r="B4" s="1"><x:v>5E-1</x:v></x:c><x:c t="b" s="1"><x:v>1</x:v></x:c></x:row>
		<x:row><x:c t="str"><x:f>""</x:f><x:v/></x:c><x:c><x:f>0</x:f><x:v>0</x:v></x:c><x:c><x:f>1</x:f></x:c></x:row>
		<x:row><x:c t="d"><x:v>1904-01-03</x:v></x:c><x:c t="d"><x:v>06:00:00</x:v></x:c>
			<x:c t="e"><x:v>#REF!</x:v></x:c></x:row>
		</x:sheetData><x:controls><x:from><x:col>1</x:col><x:row>2</x:row></x:from></x:controls></x:worksheet>`,
}

// zipped stores the sample, with some parts replaced, and uncompressed so that each byte is the text's own.
func zipped(replaced map[string]string) []byte {
	parts := maps.Clone(sample)
	maps.Copy(parts, replaced)

	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		kit.Must(kit.Must(archive.CreateHeader(&zip.FileHeader{Name: name})).Write([]byte(parts[name])))
	}
	kit.Must(0, archive.Close())
	return file.Bytes()
}

// cellsOf lists the cells of every sheet.
func cellsOf(file []byte, limit int64) (cells []string, err error) {
	book, err := Open(bytes.NewReader(file), int64(len(file)), limit)
	if err != nil {
		return nil, err
	}

	for _, tab := range book.Tabs {
		sheet, err := book.Read(tab, func(int, int) error { return nil })
		if err != nil {
			return nil, err
		}
		kit.Must(0, sheet.Scan(func(row Row) error {
			for j, cell := range row.Cells {
				if len(cell.Text) > 0 {
					address := fmt.Sprintf("%c%d", 'A'+j, row.Number)
					cells = append(cells, describe(address, cell.Kind, string(cell.Text)))
				}
			}
			return nil
		}))
	}
	return cells, nil
}

func describe(address string, kind Kind, text string) string {
	return fmt.Sprint(address, " ", kind, " ", text)
}

const roomy = 1 << 20

func TestCellsAreReadAsStored(t *testing.T) {
	want := []string{
		describe("A1", Text, "Köln\r_x0041_"), describe("C1", Text, "a b"),
		describe("B4", Percent, "5E-1"), describe("C4", Text, "TRUE"),
		describe("B5", Number, "0"), describe("C5", Uncalculated, store.NoValue),
		describe("A6", Date, "2"), describe("B6", Clock, "0.25"), describe("C6", Text, "#REF!"),
	}
	if diff := cmp.Diff(want, kit.Must(cellsOf(zipped(nil), roomy))); diff != "" {
		t.Error(diff)
	}
}

func TestFormats(t *testing.T) {
	for want, codes := range map[Kind][]string{
		Number: {
			"", "General", "Standard", "@", "0.00E+00", `0.0 "days"`, `0.0\%`, `0"%"`, `[Red]0;[Blue]\-0`, "0.0 mg",
			`_-* #,##0.00\ [$Dhs-1]_-`, `General" days"`, `"Yes";;"No"`, "# ?/?",
		},
		Percent: {"0%", `0.0\ %`, "[Red]+0.0%;-0.0%"},
		Date: {
			"dd/mm/yyyy", `YYYY\-MM\-DD`, "ddmmmyyyy", "mmm", `[$-F800]dddd\,\ mmmm\ dd\,\ yyyy`, `yyyy"年"m"月";@`,
			"ddmmmyyyy:hh:mm:ss", "[$-409]m/d/yy h:mm AM/PM;@", `yyyy-mm-dd\Thh:mm:ss.000`,
		},
		Clock: {"h:mm AM/PM", "[h]:mm", "[mm]", "mm:ss.0", "[ss].00"},
	} {
		for _, code := range codes {
			if got := kindOfFormat(code); got != want {
				t.Errorf("%s is of kind %d, want %d", code, got, want)
			}
		}
	}
}

func TestDamageIsAnError(t *testing.T) {
	for _, c := range []struct{ part, old, new, want string }{
		{sheetPart, "#REF!", "a & b", "XML syntax error"},
		{sheetPart, "</x:sheetData>", "</x:row>", "not open"},
		{sheetPart, `r="3"`, `r="1"`, `row "1" follows row 1`},
		{sheetPart, `r="B4"`, `r="4B"`, `cell "4B"`},
		{sheetPart, `<x:c t="b"`, `<x:c r="B4" t="b"`, `cell "B4"`},
		{sheetPart, "</x:sheetData>", "<x:rov/></x:sheetData>", "<rov>"},
		{sheetPart, "<x:controls>", strings.Repeat("<a>", 200), "too deeply"},
		{stringsPart, "<si/>", "", "refers to a text that is not stored"},
		{"xl/book.xml", `r:id="a"`, `r:id="b"`, "absent"},
	} {
		_, err := cellsOf(zipped(map[string]string{c.part: strings.Replace(sample[c.part], c.old, c.new, 1)}), roomy)
		kit.Fails(t, err, "the workbook is damaged", c.want)
	}

	for _, part := range []string{sheetPart, stringsPart, stylesPart} {
		for length := range len(sample[part]) {
			_, err := cellsOf(zipped(map[string]string{part: sample[part][:length]}), roomy)
			kit.Fails(t, err, "the workbook is damaged", strings.ToLower(part))
		}
	}

	_, err := cellsOf(bytes.Replace(zipped(nil), []byte("5E-1"), []byte("6E-1"), 1), roomy)
	kit.Fails(t, err, "checksum")
}

func TestNoChangedOrLostByteChangesACell(t *testing.T) {
	file := zipped(nil)
	want := kit.Must(cellsOf(file, roomy))

	for i := range file {
		_, err := cellsOf(file[:i], roomy)
		kit.Fails(t, err, "cut off")

		changed := slices.Clone(file)
		changed[i] ^= 1
		if got, err := cellsOf(changed, roomy); err == nil && !slices.Equal(got, want) {
			t.Errorf("with byte %d changed: %q", i, got)
		}
	}
}

func TestTheLimitCountsWhatIsUnpacked(t *testing.T) {
	_, err := cellsOf(zipped(nil), 1000)
	kit.Fails(t, err, "larger than the limit")

	// One long text, used many times.
	_, err = cellsOf(zipped(map[string]string{
		stringsPart: "<sst><si><t>" + strings.Repeat("x", 30_000) + "</t></si></sst>",
		sheetPart:   "<w><sheetData>" + strings.Repeat(`<row><c t="s"><v>0</v></c></row>`, 50) + "</sheetData></w>",
	}), roomy)
	kit.Fails(t, err, "larger than the limit of 1 MiB")
}

func FuzzParts(f *testing.F) {
	f.Add(sample[sheetPart], sample[stringsPart], sample[stylesPart])

	f.Fuzz(func(t *testing.T, sheet, texts, styles string) {
		file := zipped(map[string]string{sheetPart: sheet, stringsPart: texts, stylesPart: styles})
		cells, err := cellsOf(file, roomy)
		if err == nil && len(cells) > strings.Count(sheet, "<") {
			t.Errorf("%d cells from fewer elements", len(cells))
		}
	})
}
