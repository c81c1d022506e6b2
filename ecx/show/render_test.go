package show_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"html"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func TestEachFormat(t *testing.T) {
	table := show.NewTable("Doses", "名前", "mg")
	table.Add("low", -1.23456)
	table.Add("high_2", show.Rounded(-0.001, 1))
	table.Add("none", math.NaN())
	table.Notes = []string{"5% lost"}
	for format, want := range map[show.Format]string{
		show.Text: "Doses\n名前       mg\n-------------\nlow     -1.23\nhigh_2    0.0\nnone\n5% lost\n",
		show.Markdown: "**Doses**\n\n| 名前    |    mg |\n| ------- | ----: |\n" +
			"| low     | -1.23 |\n| high\\_2 |   0.0 |\n| none    |       |\n\n5% lost\n",
		show.CSV: "名前,mg\nlow,-1.23456\nhigh_2,-0.001\nnone,\n",
	} {
		if diff := cmp.Diff(want, written(format, table)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", format, diff)
		}
	}
	kit.Contains(t, written(show.LaTeX, table), `\begin{tabular}{lr}`, `high\_2 &   0.0 \\`, `5\% lost`)
}

func TestUsersTextStaysText(t *testing.T) {
	for _, text := range []string{
		"<script>alert(1)</script>", "a|b *c* [d](e) `f` &amp; $g$ ~~h~~", `\input{x} % ^ #`,
		"=SUM(A1)", "- item", "1. item", "www.example.com", "@cmd",
	} {
		table := show.NewTable(text, text)
		table.Add(text)
		table.Notes = []string{text}

		var rendered bytes.Buffer
		kit.Must(0, goldmark.New(goldmark.WithExtensions(extension.GFM)).
			Convert([]byte(written(show.Markdown, table)), &rendered))
		page := strings.NewReplacer("<span>", "", "</span>", "").Replace(written(show.HTML, table))
		for format, got := range map[string]string{"Markdown": rendered.String(), "HTML": page} {
			if n := strings.Count(got, ">"+html.EscapeString(text)+"<"); n != 4 {
				t.Errorf("%s keeps %q whole %d times of 4:\n%s", format, text, n, got)
			}
		}
		for _, record := range kit.Must(csv.NewReader(strings.NewReader(written(show.CSV, table))).ReadAll()) {
			if strings.ContainsAny(record[0][:1], "=+-@") || strings.TrimPrefix(record[0], "'") != text {
				t.Errorf("CSV holds %q for %q", record[0], text)
			}
		}
	}
	table := show.NewTable("", "x")
	table.Add("\\input{x} % ^ # & $\n\x1b[2J")
	kit.Contains(t, written(show.LaTeX, table), `\textbackslash{}input\{x\} \% \textasciicircum{} \# \& \$  {[}2J`)
	kit.Contains(t, written(show.Text, table), "$  [2J")
}

func doses() *show.Table {
	table := show.NewTable("Doses", "Arm", "mg")
	table.Add("low", 5)
	table.Notes, table.Warnings = []string{"A note."}, []string{"A risk."}
	return table
}

func TestWarningsFollowTheNotesExceptInCSV(t *testing.T) {
	for format, want := range map[show.Format]string{
		show.Text:     "\nA note.\nWarning: A risk.\n",
		show.Markdown: "\n\nA note.\n\nWarning: A risk.\n",
	} {
		kit.Contains(t, written(format, doses()), want)
	}
	wantCSV(t, doses(), "Arm,mg", "low,5")
}

func TestHTMLIsWellFormedAndAlignsNumbersRight(t *testing.T) {
	type element struct {
		Class string `xml:"class,attr"`
		Style string `xml:"style,attr"`
		Bold  string `xml:"strong"`
		Text  string `xml:",chardata"`
	}
	var page struct {
		Paragraphs []element `xml:"p"`
		Header     []element `xml:"div>table>thead>tr>th"`
		Cells      []element `xml:"div>table>tbody>tr>td"`
	}
	kit.Must(0, xml.Unmarshal([]byte(written(show.HTML, doses())), &page))

	var got []string
	for _, p := range page.Paragraphs {
		got = append(got, p.Class+" "+p.Bold+p.Text)
	}
	for _, cell := range slices.Concat(page.Header, page.Cells) {
		alignment, _, _ := strings.Cut(cell.Style, ";")
		got = append(got, alignment+" "+cell.Text)
	}
	same(t, "the page", got, []string{
		"ecx-title Doses", "ecx-note A note.", "ecx-warning Warning: A risk.",
		"text-align:left Arm", "text-align:right mg", "text-align:left low", "text-align:right 5",
	})
}

func TestHTMLHidesDollarsFromMathJax(t *testing.T) {
	kit.Contains(t, written(show.HTML, `$5 to \(6`), `<span>$</span>5 to <span>\</span>(6`)
}

func TestLaTeXIsABooktabsTable(t *testing.T) {
	wantLines(t, slices.Collect(strings.Lines(written(show.LaTeX, doses()))),
		`\begin{table}`, `\centering`, `\caption{Doses}`, `\begin{tabular}{lr}`,
		`\toprule`, `Arm &  mg \\`, `\midrule`, `low &   5 \\`, `\bottomrule`, `\end{tabular}`,
		"A note.", "Warning: A risk.", `\end{table}`)
}

func TestLaTeXShrinksATableOfNineColumns(t *testing.T) {
	for columns, shrunk := range map[int]bool{8: false, 9: true} {
		source := written(show.LaTeX, show.NewTable("", slices.Repeat([]string{"x"}, columns)...))

		same(t, "shrunk", strings.Contains(source, `\resizebox`), shrunk)
		same(t, "the closing braces", strings.Count(source, "}"), strings.Count(source, "{"))
	}
}

func TestLaTeXEscapesTextEverywhere(t *testing.T) {
	for text, want := range map[string]string{
		"a_b & 5% #1 $2": `a\_b \& 5\% \#1 \$2`, `\x{y}`: `\textbackslash{}x\{y\}`, "[1] *": "{[}1] {*}",
		"<a|b>": `\textless{}a\textbar{}b\textgreater{}`, "a~b--c": `a\textasciitilde{}b-{}-c`,
	} {
		table := show.NewTable(text, text)
		table.Add(text)
		table.Notes, table.Warnings = []string{text}, []string{text}

		same(t, "the places that hold "+want, strings.Count(written(show.LaTeX, table), want), 5)
	}
}

func TestControlCharactersReachNoTerminal(t *testing.T) {
	const text = "a\x1b[2J\r\nb"
	table := show.NewTable(text, text)
	table.Add(text)
	table.Notes, table.Warnings = []string{text}, []string{text}

	same(t, "the places that hold it as spaces", strings.Count(written(show.Text, table), "a [2J  b"), 5)
}

func TestAWarningStaysTextInHTML(t *testing.T) {
	kit.Contains(t, written(show.HTML, &show.Table{Warnings: []string{"<b>x</b>"}}), "&lt;b&gt;x&lt;/b&gt;")
}

func TestCSVQuotesTextAndLeavesNegativeNumbers(t *testing.T) {
	table := show.NewTable("", "text", "number")
	table.Add(`a, "b"`, -1.5)
	table.Add(" -1.5", -2)

	wantCSV(t, table, "text,number", `"a, ""b""",-1.5`, "' -1.5,-2")
}

func TestEachKindOfValue(t *testing.T) {
	table := show.NewTable("", "a", "b", "c")
	table.Add(12345.678, 0.00012345, nil)
	table.Add(int64(-3), uint64(4), true)
	table.Add("short")
	table.Add(1, 2, 3, "long")

	wantCells(t, table, "a | b | c |", "12346 | 0.000123 | |", "-3 | 4 | true |", "short | | |", "1 | 2 | 3 | long")
	wantCSV(t, table, "a,b,c,", "12345.678,0.00012345,,", "-3,4,true,", "short,,,", "1,2,3,long")
	same(t, "a rounded value", show.Rounded(2.678, 2).String(), "2.68")
}

func TestALinkLeadsToItsFileWhateverItsName(t *testing.T) {
	for path, want := range map[string]string{
		"out/report.html":  `<a href="out/report.html">See out/report.html</a>`,
		`a "b" #1 <c>.pdf`: `<a href="a%20%22b%22%20%231%20%3Cc%3E.pdf">See a &#34;b&#34; #1 &lt;c&gt;.pdf</a>`,
		"trial:2.html":     `<a href="./trial:2.html">`,
	} {
		kit.Contains(t, written(show.HTML, show.Link("See", path)), want)
		same(t, "the text", written(show.Text, show.Link("See", path)), "See "+path+"\n")
	}
}
