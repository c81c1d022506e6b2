package show

import (
	"encoding/csv"
	"fmt"
	"html"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// widths does not depend on the locale, so that stored outputs do not either.
var widths = runewidth.Condition{StrictEmojiNeutral: true}

// align pads the header and the rows, which it returns together, to even columns.
func (t *Table) align(escape func(string) string) (lines [][]string, right []bool) {
	header, rows, right := t.grid()
	lines = [][]string{header}
	for _, row := range rows {
		line := make([]string, len(row))
		for j, c := range row {
			line[j] = c.text
		}
		lines = append(lines, line)
	}

	for j := range header {
		width := 3
		for _, line := range lines {
			line[j] = escape(say.OneLine(line[j]))
			width = max(width, widths.StringWidth(line[j]))
		}
		for _, line := range lines {
			if right[j] {
				line[j] = widths.FillLeft(line[j], width)
			} else {
				line[j] = widths.FillRight(line[j], width)
			}
		}
	}
	return lines, right
}

func (t *Table) text() string {
	var b strings.Builder
	if t.Title != "" {
		fmt.Fprintln(&b, say.OneLine(t.Title))
	}

	lines, right := t.align(func(s string) string { return s })
	for i, line := range lines {
		if len(right) == 0 {
			break
		}
		joined := strings.Join(line, "  ")
		fmt.Fprintln(&b, strings.TrimRight(joined, " "))
		if i == 0 {
			fmt.Fprintln(&b, strings.Repeat("-", min(widths.StringWidth(joined), 120)))
		}
	}

	for _, line := range t.footer() {
		fmt.Fprintln(&b, say.OneLine(line))
	}
	return b.String()
}

// escapeHTML also fences off what Jupyter's MathJax would typeset.
func escapeHTML(text string) string {
	return strings.NewReplacer("$", "<span>$</span>", `\`, `<span>\</span>`).Replace(html.EscapeString(text))
}

func (c cell) html() string {
	if c.title == "" {
		return escapeHTML(c.text)
	}
	return fmt.Sprintf(`%s <span style="white-space:nowrap">(%s)</span>`, escapeHTML(c.title), escapeHTML(c.text))
}

func (t *Table) html() string {
	var b strings.Builder
	header, rows, right := t.grid()

	frame, beforeNote, afterNote := "", `<p class="ecx-note" style="font-size:.875em;margin:.35em 0">`, "</p>\n"
	switch {
	case t.link != "":
		address := url.URL{Path: filepath.ToSlash(filepath.Clean(t.link))}
		beforeNote, afterNote = `<p><a href="`+html.EscapeString(address.String())+`">`, "</a></p>\n"
	case t.Title != "" && len(header) == 0 && len(t.Notes) > 0:
		frame, beforeNote = ` style="border-left:4px solid #0072b2;padding-left:.8em"`, `<p style="margin:.35em 0">`
	}

	b.WriteString(`<div class="ecx-table tex2jax_ignore mathjax_ignore"` + frame + ">\n")
	if t.Title != "" {
		fmt.Fprintf(&b, `<p class="ecx-title"><strong>%s</strong></p>`+"\n", escapeHTML(t.Title))
	}

	if len(header) > 0 {
		style := func(j int) string {
			if right[j] {
				return `style="text-align:right;white-space:nowrap"`
			}
			return `style="text-align:left"`
		}

		b.WriteString(`<div class="ecx-scroll" style="overflow-x:auto"><table>` + "\n<thead><tr>")
		for j, name := range header {
			fmt.Fprintf(&b, `<th %s>%s</th>`, strings.Replace(style(j), ";white-space:nowrap", "", 1), escapeHTML(name))
		}
		b.WriteString("</tr></thead>\n<tbody>\n")
		for _, row := range rows {
			b.WriteString("<tr>")
			for j, c := range row {
				fmt.Fprintf(&b, "<td %s>%s</td>", style(j), c.html())
			}
			b.WriteString("</tr>\n")
		}
		b.WriteString("</tbody></table></div>\n")
	}

	for _, note := range finding.InGo.WordAll(t.Notes) {
		b.WriteString(beforeNote + escapeHTML(note) + afterNote)
	}
	for _, warning := range finding.InGo.WordAll(t.Warnings) {
		fmt.Fprintf(&b, `<p class="ecx-warning" style="font-size:.875em;margin:.5em 0">`+
			`<strong>Warning:</strong> %s</p>`+"\n", escapeHTML(warning))
	}
	return b.String() + "</div>\n"
}

func escapeMarkdown(text string) string {
	var b strings.Builder
	for i, r := range text {
		link := strings.HasPrefix(text[i:], "://") || (r == '.' && strings.HasSuffix(text[:i], "www"))
		if link || strings.ContainsRune("\\`*_[]<>|&$~#@", r) {
			b.WriteByte('\\')
		}
		b.WriteRune(r)
	}
	return b.String()
}

// listMarker is what would turn a paragraph into a list or a rule.
var listMarker = regexp.MustCompile(`^(\d*)([-+]|[.)](?: |$))`)

func (t *Table) markdown() string {
	var blocks []string
	if title := strings.TrimSpace(say.OneLine(t.Title)); title != "" {
		blocks = append(blocks, "**"+escapeMarkdown(title)+"**\n")
	}

	if lines, right := t.align(escapeMarkdown); len(right) > 0 {
		rule := make([]string, len(right))
		for j := range rule {
			rule[j] = strings.Repeat("-", widths.StringWidth(lines[0][j]))
			if right[j] {
				rule[j] = rule[j][1:] + ":"
			}
		}

		var b strings.Builder
		for _, line := range slices.Insert(lines, 1, rule) {
			fmt.Fprintf(&b, "| %s |\n", strings.Join(line, " | "))
		}
		blocks = append(blocks, b.String())
	}

	for _, line := range t.footer() {
		escaped := escapeMarkdown(strings.TrimSpace(say.OneLine(line)))
		blocks = append(blocks, listMarker.ReplaceAllString(escaped, `$1\$2`)+"\n")
	}
	return strings.Join(blocks, "\n")
}

// A leading [ or * is braced, or the \\ that ends the row above would take it.
var escapeLaTeX = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"[", "{[}", "*", "{*}", `"`, `\texttt{"}`, "`", "{`}", "--", "-{}-",
).Replace

// latex needs the booktabs package, and graphicx to shrink a wide table.
func (t *Table) latex() string {
	var b strings.Builder
	b.WriteString("\\begin{table}[htbp]\n\\centering\\small\n")
	if t.Title != "" {
		fmt.Fprintf(&b, "\\caption{%s}\n", escapeLaTeX(say.OneLine(t.Title)))
	}

	if lines, right := t.align(escapeLaTeX); len(right) > 0 {
		wide := len(right) > 8
		if wide {
			b.WriteString("\\resizebox{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}{!}{%\n")
		}

		b.WriteString(`\begin{tabular}{`)
		for _, r := range right {
			b.WriteString(map[bool]string{true: "r", false: "l"}[r])
		}
		b.WriteString("}\n\\toprule\n")

		for i, line := range lines {
			fmt.Fprintf(&b, "%s \\\\\n", strings.Join(line, " & "))
			if i == 0 {
				b.WriteString("\\midrule\n")
			}
		}

		b.WriteString("\\bottomrule\n\\end{tabular}")
		if wide {
			b.WriteString("}")
		}
		b.WriteString("\\par\\smallskip\n")
	}

	for _, line := range t.footer() {
		fmt.Fprintf(&b, "\\par{\\raggedright\\footnotesize %s\\par}\n", escapeLaTeX(say.OneLine(line)))
	}
	return b.String() + "\\end{table}\n"
}

// inert keeps a spreadsheet from running text as a formula.
func inert(text string) string {
	if trimmed := strings.TrimSpace(text); trimmed != "" && strings.ContainsRune("=+-@", rune(trimmed[0])) {
		return "'" + text
	}
	return text
}

func (t *Table) csv() string {
	if t.tidy != nil {
		return t.tidy().csv()
	}
	header, rows, _ := t.grid()
	if t.prose || len(header) == 0 {
		return ""
	}

	for j := range header {
		header[j] = inert(header[j])
	}
	records := [][]string{header}
	for _, row := range rows {
		record := make([]string, len(row))
		for j, c := range row {
			record[j] = c.exact
			if !c.number {
				record[j] = inert(c.exact)
			}
		}
		records = append(records, record)
	}

	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(records) // a Builder does not fail
	return b.String()
}
