package notebook

import (
	"bytes"
	"html"
	"io"
	"slices"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/ecxstats/go-ecx/ecx/internal/mathml"
)

// markdown has no parsers for raw HTML, which therefore stays text.
var markdown = goldmark.New(
	goldmark.WithParser(parser.NewParser(
		parser.WithBlockParsers(without(parser.DefaultBlockParsers(), parser.NewHTMLBlockParser())...),
		parser.WithInlineParsers(append(without(parser.DefaultInlineParsers(), parser.NewRawHTMLParser()),
			util.Prioritized(formulas{}, 150))...),
		parser.WithParagraphTransformers(parser.DefaultParagraphTransformers()...),
	)),
	goldmark.WithExtensions(extension.Table),
)

func without(parsers []util.PrioritizedValue, unwanted any) []util.PrioritizedValue {
	return slices.DeleteFunc(parsers, func(p util.PrioritizedValue) bool { return p.Value == unwanted })
}

func renderMarkdown(w io.Writer, source string) error {
	document := markdown.Parser().Parse(text.NewReader([]byte(source)))
	// A link to a neighbouring notebook goes to its page.
	_ = ast.Walk(document, func(n ast.Node, _ bool) (ast.WalkStatus, error) {
		if link, ok := n.(*ast.Link); ok && !bytes.ContainsAny(link.Destination, ":/") {
			if name, found := bytes.CutSuffix(link.Destination, []byte(".ipynb")); found {
				link.Destination = slices.Concat(name, []byte(".html"))
			}
		}
		return ast.WalkContinue, nil
	})
	return markdown.Renderer().Render(w, []byte(source), document)
}

// formulas parses $...$ within a line, and $$...$$ within a paragraph.
type formulas struct{}

func (formulas) Trigger() []byte { return []byte{'$'} }

func (formulas) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
	line, _ := block.PeekLine()
	fence := line[:1]
	if bytes.HasPrefix(line, []byte("$$")) {
		fence = line[:2]
	}

	startLine, start := block.Position()
	block.Advance(len(fence))
	var tex []byte
	for {
		line, _ = block.PeekLine()
		inside, _, closed := bytes.Cut(line, fence)
		tex = append(tex, inside...)
		// Prices, as in "$5 and $6", have a space before the second sign.
		if closed && (len(fence) == 2 || (len(tex) > 0 && tex[len(tex)-1] != ' ')) {
			block.Advance(len(inside) + len(fence))
			break
		}
		if line == nil || len(fence) == 1 {
			block.SetPosition(startLine, start)
			return nil
		}
		block.AdvanceLine()
	}

	converted, err := mathml.Convert(string(tex), len(fence) == 2)
	if err != nil {
		converted = `<code class="tex">` + html.EscapeString(string(tex)) + "</code>"
	}
	node := ast.NewString([]byte(converted))
	node.SetCode(true) // written as it is
	return node
}
