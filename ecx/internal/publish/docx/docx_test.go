package docx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
	"io/fs"
	"regexp"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// An element is any of a part's.
type element struct {
	XMLName  xml.Name
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

func (e element) each(visit func(element)) {
	visit(e)
	for _, child := range e.Children {
		child.each(visit)
	}
}

// orders are from the sequences of ECMA-376's wml.xsd, less the elements that this package has no use for.
var orders = map[string]string{
	"pPr":    "pStyle keepNext keepLines pBdr spacing ind jc outlineLvl sectPr",
	"rPr":    "rFonts b bCs sz szCs",
	"tblPr":  "tblStyle tblW tblBorders tblLayout tblCellMar tblLook tblCaption",
	"tcPr":   "tcW gridSpan tcBorders vAlign",
	"tbl":    "tblPr tblGrid tr",
	"tr":     "trPr tc",
	"tc":     "tcPr p",
	"sectPr": "footerReference pgSz pgMar",
	"style":  "name basedOn next qFormat pPr rPr tblPr tblStylePr",
	"inline": "extent docPr cNvGraphicFramePr graphic",
}

// open gives the body's XML and its texts, once it has seen that every part is well formed and in order.
func open(t *testing.T, d Document) (body string, texts []string) {
	t.Helper()
	file := d.Bytes()
	archive := kit.Must(zip.NewReader(bytes.NewReader(file), int64(len(file))))

	for _, part := range archive.File {
		var root element
		if strings.HasSuffix(part.Name, ".png") {
			continue
		} else if err := xml.Unmarshal(kit.Must(fs.ReadFile(archive, part.Name)), &root); err != nil {
			t.Fatalf("%s: %v", part.Name, err)
		}

		root.each(func(e element) {
			order, last := strings.Fields(orders[e.XMLName.Local]), 0
			for _, child := range e.Children {
				place := slices.Index(order, child.XMLName.Local)
				if len(order) > 0 && place < last {
					t.Errorf("%s: %s is out of place in %s", part.Name, child.XMLName.Local, e.XMLName.Local)
				}
				last = place
			}
			if e.XMLName.Local == "t" && part.Name == "word/document.xml" {
				texts = append(texts, e.Text)
			}
		})
	}

	body = string(kit.Must(fs.ReadFile(archive, "word/document.xml")))
	styles := string(kit.Must(fs.ReadFile(archive, "word/styles.xml")))
	for _, used := range regexp.MustCompile(`Style w:val=("\w+")`).FindAllStringSubmatch(body, -1) {
		kit.Contains(t, styles, "w:styleId="+used[1])
	}
	return body, texts
}

func tableOf(columns int, text string) Table {
	t := Table{Caption: text, Notes: []string{text, text}, Header: []string{text}, Numeric: []bool{false}}
	t.Rows = []Row{{Heading: text, Cells: []string{text}}}
	for j := range columns {
		t.Header, t.Numeric = append(t.Header, fmt.Sprint("Arm ", j)), append(t.Numeric, true)
		t.Rows[0].Cells = append(t.Rows[0].Cells, fmt.Sprintf("%d.25 (10.125)", 100+j))
	}
	return t
}

func TestTextStaysText(t *testing.T) {
	const typed, kept = "</w:t>&amp;\"'%s 年龄 عمر\x00\x1b\n\xff\uffff", "</w:t>&amp;\"'%s 年龄 عمر   \ufffd\ufffd"

	var picture bytes.Buffer
	if err := png.Encode(&picture, image.NewGray(image.Rect(0, 0, 600, 6000))); err != nil {
		t.Fatal(err)
	}
	body, texts := open(t, Document{Title: typed, Blocks: []Block{
		Heading(typed), Subheading(typed), Paragraph(typed), Warning(typed), tableOf(2, typed),
		Figure{Caption: typed, Description: typed, PNG: picture.Bytes(), DPI: 300},
	}})

	if n := strings.Count(strings.Join(texts, "\n"), kept); n != 12 {
		t.Errorf("the text is there %d times, want 12: %q", n, texts)
	}

	// The picture is 20 inches tall, and must keep its shape in the 11,958 twips of 635 units that it may have.
	kit.Contains(t, body, `cx="759333" cy="7593330"`)
}

func TestWideTablesFitThePage(t *testing.T) {
	for _, c := range []struct{ columns, parts, width int }{{5, 1, 9360}, {8, 1, 13958}, {20, 3, 13958}} {
		table := tableOf(c.columns, "Mean (SD)")
		body, texts := open(t, Document{Blocks: []Block{Heading("Wide"), table, Heading("After")}})

		widths := regexp.MustCompile(`tblW w:w="(\d+)"`).FindAllStringSubmatch(body, -1)
		if len(widths) != c.parts || strings.Contains(body, "landscape") != (c.width > 9360) {
			t.Errorf("%d columns are in %d parts, or on the wrong page", c.columns, len(widths))
		}
		for _, width := range widths {
			var twips float64
			kit.Must(fmt.Sscan(width[1], &twips))
			kit.Between(t, "width", twips, float64(c.width-c.columns), float64(c.width))
		}
		kit.Contains(t, strings.Join(texts, "\n"), table.Rows[0].Cells...)
	}
}
