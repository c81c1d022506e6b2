package site

import (
	"slices"
	"strings"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"
)

// This file holds the small operations on a tree of HTML.

// element takes its attributes as names and values in turn.
func element(tag string, attributes ...string) *html.Node {
	n := &html.Node{Type: html.ElementNode, Data: tag, DataAtom: atom.Lookup([]byte(tag))}
	for pair := range slices.Chunk(attributes, 2) {
		setAttribute(n, pair[0], pair[1])
	}
	return n
}

func textNode(text string) *html.Node { return &html.Node{Type: html.TextNode, Data: text} }

func withText(n *html.Node, text string) *html.Node { return with(n, textNode(text)) }

// with moves the children to the end of n.
func with(n *html.Node, children ...*html.Node) *html.Node {
	for _, child := range children {
		if child.Parent != nil {
			child.Parent.RemoveChild(child)
		}
		n.AppendChild(child)
	}
	return n
}

func childrenOf(n *html.Node) []*html.Node { return slices.Collect(n.ChildNodes()) }

// wrap puts outer where n is, and n inside it.
func wrap(n, outer *html.Node) *html.Node {
	n.Parent.InsertBefore(outer, n)
	return with(outer, n)
}

func replace(old, replacement *html.Node) {
	old.Parent.InsertBefore(replacement, old)
	old.Parent.RemoveChild(old)
}

// find lists the elements under n that have one of the tags, in the order of the text.
func find(n *html.Node, tags ...string) []*html.Node {
	var found []*html.Node
	for d := range n.Descendants() {
		if d.Type == html.ElementNode && slices.Contains(tags, d.Data) {
			found = append(found, d)
		}
	}
	return found
}

func findClass(n *html.Node, tag, class string) []*html.Node {
	return slices.DeleteFunc(find(n, tag), func(d *html.Node) bool { return !hasClass(d, class) })
}

func hasClass(n *html.Node, class string) bool {
	return slices.Contains(strings.Fields(attribute(n, "class")), class)
}

func isInside(n *html.Node, tag string) bool {
	return slices.ContainsFunc(slices.Collect(n.Ancestors()), func(a *html.Node) bool { return a.Data == tag })
}

// textOf leaves out the marks of footnotes.
func textOf(n *html.Node) string {
	var b strings.Builder
	for d := range n.Descendants() {
		if d.Type == html.TextNode && !hasClass(d.Parent, "footnote-mark") {
			b.WriteString(d.Data)
		}
	}
	return strings.TrimSpace(b.String())
}

func attribute(n *html.Node, key string) string {
	for _, a := range n.Attr {
		if a.Key == key {
			return a.Val
		}
	}
	return ""
}

// takeAttribute removes an attribute and returns its value.
func takeAttribute(n *html.Node, key string) string {
	value := attribute(n, key)
	n.Attr = slices.DeleteFunc(n.Attr, func(a html.Attribute) bool { return a.Key == key })
	return value
}

func setAttribute(n *html.Node, key, value string) {
	takeAttribute(n, key)
	n.Attr = append(n.Attr, html.Attribute{Key: key, Val: value})
}
