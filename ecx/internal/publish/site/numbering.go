package site

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

var numberedName = regexp.MustCompile(`^0*(\d{1,2}[a-z]?)[-_ ]`)

// chapterNumbers gives each notebook the number that its name starts with, as 03b-estimator has 3b, or else
// its place in the order. If two would then share a number, all are numbered by place.
func chapterNumbers(notebooks []*notebook.Execution) []string {
	var byName, byPlace []string
	for i, e := range notebooks {
		number := strconv.Itoa(i + 1)
		byPlace = append(byPlace, number)

		if match := numberedName.FindStringSubmatch(Name(e.Path)); match != nil {
			number = match[1]
		}
		byName = append(byName, number)
	}

	if len(slices.Compact(slices.Sorted(slices.Values(byName)))) < len(byName) {
		return byPlace
	}
	return byName
}

// numberFigures makes a figure of each image that has a paragraph to itself. Its alternative text is the caption.
func (c *chapter) numberFigures() {
	count := 0
	for _, image := range find(c.root, "img") {
		p := image.Parent
		if p.Data != "p" || textOf(p) != "" || len(find(p, "img")) > 1 {
			continue
		}

		count++
		label := fmt.Sprintf("Figure %s%d", c.number, count)
		caption := with(element("figcaption"), withText(element("strong"), label+". "),
			textNode(strings.TrimPrefix(attribute(image, "alt"), "Figure: ")))

		figure := element("figure")
		replace(p, figure)
		c.identify(with(figure, append(childrenOf(p), caption)...), label)
	}
}

// frameTables gives the tables of Markdown and of other programs the frame that those of package show have.
func (c *chapter) frameTables() {
	for _, table := range find(c.root, "table") {
		if !hasClass(table.Parent, "ecx-scroll") && !isInside(table, "table") {
			scroll := wrap(table, element("div", "class", "ecx-scroll", "style", "overflow-x:auto"))
			takeCaption(wrap(scroll, element("div", "class", "ecx-table")))
		}
	}
}

// takeCaption makes the title of a table from a paragraph just before it that starts with "Table: ", as Pandoc does.
func takeCaption(frame *html.Node) {
	p := frame.PrevSibling
	for p != nil && p.Type == html.TextNode && strings.TrimSpace(p.Data) == "" {
		p = p.PrevSibling
	}
	if p == nil || p.Data != "p" || p.FirstChild == nil || p.FirstChild.Type != html.TextNode {
		return
	}

	// Jupyter knows no captions, but shows <center><b>Table: …</b></center> like one. Here <center> is text.
	if parts := childrenOf(p); len(parts) == 3 && parts[0].Data == "<center>" && parts[2].Data == "</center>" &&
		parts[1].Data == "b" && strings.HasPrefix(textOf(parts[1]), "Table: ") {
		plain := with(element("p"), childrenOf(parts[1])...)
		replace(p, plain)
		p = plain
	}

	if caption, ok := strings.CutPrefix(p.FirstChild.Data, "Table: "); ok {
		p.FirstChild.Data = caption
		setAttribute(p, "class", "ecx-title")
		p.Parent.RemoveChild(p)
		frame.InsertBefore(p, frame.FirstChild)
	}
}

// numberTables leaves out a frame that holds only notes.
func (c *chapter) numberTables() {
	frames := slices.DeleteFunc(findClass(c.root, "div", "ecx-table"), func(frame *html.Node) bool {
		return len(find(frame, "table")) == 0
	})

	for i, frame := range frames {
		title := element("p", "class", "ecx-title")
		if titles := findClass(frame, "p", "ecx-title"); len(titles) > 0 {
			title = titles[0]
		} else {
			frame.InsertBefore(title, frame.FirstChild)
		}

		label := fmt.Sprintf("Table %s%d", c.number, i+1)
		title.InsertBefore(withText(element("strong"), label+". "), title.FirstChild)
		c.identify(frame, label)
	}
}
