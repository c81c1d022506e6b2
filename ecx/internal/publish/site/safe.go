package site

import (
	"net/url"
	"slices"
	"strings"

	"golang.org/x/net/html"
)

// The page's policy already forbids scripts. They are taken out as well, since a page may be
// shown by something that ignores the policy.

// active are the elements that run, load or send something, or whose text a browser may read as other elements.
var active = strings.Fields(`script iframe frame frameset object embed applet form meta link base template
	noscript noembed noframes xmp plaintext foreignobject animate set annotation-xml mglyph malignmark`)

// parseSafely parses a fragment on its own, so that a tag left open ends with it, and takes out all that is active.
func parseSafely(fragment string, warn warnf) (*html.Node, error) {
	root := element("div")
	nodes, err := html.ParseFragment(strings.NewReader(fragment), root)
	if err != nil {
		return nil, err
	}
	with(root, nodes...)

	for _, n := range slices.Collect(root.Descendants()) {
		switch {
		case n.Type == html.CommentNode:
			n.Parent.RemoveChild(n)
		case n.Type != html.ElementNode:
		case slices.Contains(active, strings.ToLower(n.Data)), n.Data == "style" && !isPlainStyle(n):
			warn("a <%s> element is left out, since a page runs and loads nothing", n.Data)
			n.Parent.RemoveChild(n)
		default:
			n.Attr = slices.DeleteFunc(n.Attr, isActive)
		}
	}
	return root, nil
}

// isPlainStyle is false for a style that, written out and read again, could end and begin an element.
func isPlainStyle(n *html.Node) bool {
	return n.FirstChild == nil ||
		(n.FirstChild == n.LastChild && n.FirstChild.Type == html.TextNode && !strings.Contains(textOf(n), "<"))
}

func isActive(a html.Attribute) bool {
	switch key := strings.ToLower(a.Key); key {
	case "href", "src":
		if strings.HasPrefix(a.Val, "data:image/") {
			return key == "href" && !strings.HasPrefix(a.Val, "data:image/png")
		}
		address, err := url.Parse(strings.TrimSpace(a.Val))
		return err != nil || !slices.Contains([]string{"", "http", "https", "mailto", "attachment"}, address.Scheme)
	default:
		return strings.HasPrefix(key, "on") || slices.Contains([]string{"srcset", "ping", "formaction"}, key)
	}
}
