package site

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/yuin/goldmark/ast"
	extended "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"
)

// A footnote's mark and its text may be in different cells, so each cell leaves them where they
// stand, with their label, and the chapter joins them.

// footnoteMarks parses [^label].
type footnoteMarks struct{}

var footnoteMark = regexp.MustCompile(`^\[\^([^\]\s]+)\]`)

func (footnoteMarks) Trigger() []byte { return []byte{'['} }

func (footnoteMarks) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	match := footnoteMark.FindSubmatch(line)
	if match == nil {
		return nil
	}
	block.Advance(len(match[0]))
	return verbatim(fmt.Sprintf(`<sup data-footnote="%s">*</sup>`, html.EscapeString(string(match[1]))))
}

func writeFootnote(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
	if entering {
		fmt.Fprintf(w, `<aside data-footnote="%s">`, html.EscapeString(string(n.(*extended.Footnote).Ref)))
	} else {
		fmt.Fprintln(w, "</aside>")
	}
	return ast.WalkContinue, nil
}

// gatherFootnotes numbers the notes in the order of their marks, and lists them at the chapter's end.
func (c *chapter) gatherFootnotes() {
	const key = "data-footnote"
	all := slices.DeleteFunc(find(c.root, "sup", "aside"), func(n *html.Node) bool { return attribute(n, key) == "" })

	list := element("ol", "class", "footnotes")
	var listed, items []*html.Node
	add := func(note *html.Node) int {
		if !slices.Contains(listed, note) {
			item := element("li")
			listed, items = append(listed, note), append(items, item)
			c.identify(item, fmt.Sprint("note ", len(items)))
		}
		return slices.Index(listed, note)
	}

	for i, mark := range all {
		if mark.Data != "sup" {
			continue
		}
		label := attribute(mark, key)
		isItsNote := func(n *html.Node) bool { return n.Data == "aside" && attribute(n, key) == label }

		// Cells may use one label again. A mark's note is that of its own cell, or else the next.
		candidates := slices.Concat(find(cellOf(mark), "aside"), all[i:], all[:i])
		at := slices.IndexFunc(candidates, isItsNote)
		if at < 0 {
			c.warn("the footnote [^%s] has no text; add a line that starts with [^%[1]s]:", label)
			replace(mark, textNode("[^"+label+"]"))
			continue
		}

		k := add(candidates[at])
		link := withText(element("a", "class", "footnote-mark", "href", "#"+attribute(items[k], "id")),
			strconv.Itoa(k+1))
		replace(mark, with(element("sup"), link))
		back := element("a", "href", "#"+c.identify(link, fmt.Sprint("mark ", k+1)), "class", "back")
		with(items[k], withText(back, "↑"))
	}

	for _, note := range all {
		if note.Data == "aside" {
			k := add(note)
			with(items[k], append(childrenOf(note), childrenOf(items[k])...)...)
			note.Parent.RemoveChild(note)
		}
	}
	if len(items) > 0 {
		with(c.root, with(list, items...))
	}
}

func cellOf(n *html.Node) *html.Node {
	for n.Parent != nil && !hasClass(n, "cell") {
		n = n.Parent
	}
	return n
}
