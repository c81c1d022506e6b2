package site

import (
	"fmt"
	"slices"
	"strings"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	extended "github.com/yuin/goldmark/extension/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/renderer"
	"github.com/yuin/goldmark/util"
	"golang.org/x/net/html"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

// markdown has no parser for blocks of HTML, so that each tag is judged on its own by [writeTag].
var markdown = goldmark.New(
	goldmark.WithParser(parser.NewParser(
		parser.WithBlockParsers(append(
			slices.DeleteFunc(parser.DefaultBlockParsers(), func(p util.PrioritizedValue) bool {
				return p.Value == parser.NewHTMLBlockParser()
			}),
			util.Prioritized(formulaBlocks{}, 650), util.Prioritized(extension.NewFootnoteBlockParser(), 999))...),
		parser.WithInlineParsers(append(parser.DefaultInlineParsers(),
			util.Prioritized(inlineFormulas{}, 150), util.Prioritized(footnoteMarks{}, 101))...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
	)),
	goldmark.WithExtensions(extension.Table, extension.Strikethrough, extension.Linkify),
	goldmark.WithRendererOptions(renderer.WithNodeRenderers(util.Prioritized(ownNodes{}, 100))),
)

// ownNodes writes what goldmark does not, or would write otherwise.
type ownNodes struct{}

func (ownNodes) RegisterFuncs(r renderer.NodeRendererFuncRegisterer) {
	r.Register(ast.KindRawHTML, writeTag)
	r.Register(formulaBlockKind, writeFormulaBlock)
	r.Register(extended.KindFootnote, writeFootnote)
	r.Register(extended.KindFootnoteList, func(util.BufWriter, []byte, ast.Node, bool) (ast.WalkStatus, error) {
		return ast.WalkContinue, nil
	})
}

// allowedTags are those that a Markdown cell may use, each with the attributes that it keeps.
var allowedTags = map[string][]string{
	"details": {"open"}, "summary": nil, "br": nil, "sub": nil, "sup": nil, "kbd": nil,
	"b": nil, "i": nil, "em": nil, "strong": nil, "a": {"href", "id", "name"}, "img": {"src", "alt", "width"},
}

// writeTag keeps an allowed tag, drops a comment, and writes anything else as text.
func writeTag(w util.BufWriter, source []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
	if !entering {
		return ast.WalkContinue, nil
	}

	raw := string(n.(*ast.RawHTML).Segments.Value(source))
	tokens := html.NewTokenizer(strings.NewReader(raw))
	tokens.Next()
	token := tokens.Token()

	switch kept, allowed := allowedTags[token.Data]; {
	case strings.HasPrefix(raw, "<!--"):
	case allowed && token.Type != html.CommentToken:
		token.Attr = slices.DeleteFunc(token.Attr, func(a html.Attribute) bool { return !slices.Contains(kept, a.Key) })
		fmt.Fprintf(w, "%s", token)
	default:
		fmt.Fprintf(w, "%s", html.EscapeString(raw))
	}
	return ast.WalkSkipChildren, nil
}

func markdownNode(source string, warn warnf) (*html.Node, error) {
	return passagesNode([]notebook.Passage{{Markdown: source}}, warn)
}

// passagesNode parses the passages' HTML together, since a fold may span them.
func passagesNode(passages []notebook.Passage, warn warnf) (*html.Node, error) {
	var b strings.Builder
	for _, p := range passages {
		if err := markdown.Convert([]byte(p.Markdown), &b); err != nil {
			return nil, err
		}
		b.WriteString(p.Outputs)
	}
	root, err := parseSafely(b.String(), warn)
	if err != nil {
		return nil, err
	}

	// A fold inside a paragraph leaves empty ones around it.
	for _, p := range find(root, "p") {
		if textOf(p) == "" && len(find(p, "img", "a", "math")) == 0 {
			p.Parent.RemoveChild(p)
		}
	}

	for _, code := range find(root, "code") {
		switch {
		case code.Parent.Data == "pre":
			language := strings.TrimPrefix(attribute(code, "class"), "language-")
			if code.FirstChild != nil {
				replace(code.Parent, highlighted(code.FirstChild.Data, language))
			}
		case hasClass(code, "tex"):
			warn("the formula %.60q is shown as source: %s", textOf(code), attribute(code, "title"))
		}
	}
	return root, nil
}
