package site

import (
	"bytes"
	"fmt"
	"html"
	"regexp"

	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/parser"
	"github.com/yuin/goldmark/text"
	"github.com/yuin/goldmark/util"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/mathml"
)

// typeset gives a formula's MathML, in a box that scrolls if the screen is too narrow, or failing that its source.
func typeset(tex []byte, displayed bool) string {
	const longestUnboxed = 40

	converted, err := mathml.Convert(string(tex), displayed)
	switch {
	case err != nil:
		return fmt.Sprintf(`<code class="tex" title="%s">%s</code>`,
			html.EscapeString(err.Error()), html.EscapeString(string(tex)))
	case displayed:
		return `<span class="formula">` + converted + "</span>"
	case len(tex) > longestUnboxed:
		return `<span class="long-formula">` + converted + "</span>"
	}
	return converted
}

// verbatim is HTML that is written as it is.
func verbatim(markup string) ast.Node {
	node := ast.NewString([]byte(markup))
	node.SetCode(true)
	return node
}

// inlineFormulas parses $...$ within a line, and $$...$$ within a paragraph.
type inlineFormulas struct{}

func (inlineFormulas) Trigger() []byte { return []byte{'$'} }

func (inlineFormulas) Parse(_ ast.Node, block text.Reader, _ parser.Context) ast.Node {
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
			return verbatim(typeset(tex, len(fence) == 2))
		}
		if line == nil || len(fence) == 1 {
			block.SetPosition(startLine, start)
			return nil
		}
		block.AdvanceLine()
	}
}

// A formulaBlock is a formula of several lines that starts a line with $$ or \begin. It is read before the
// paragraphs are, since a line of it that starts with + or - would otherwise begin a list.
type formulaBlock struct {
	ast.BaseBlock
	tex []byte
	// end closes it, and is part of the formula unless it is $$.
	end    []byte
	closed bool
}

var formulaBlockKind = ast.NewNodeKind("FormulaBlock")

func (*formulaBlock) Kind() ast.NodeKind { return formulaBlockKind }

func (f *formulaBlock) Dump(source []byte, level int) { ast.DumpHelper(f, source, level, nil, nil) }

type formulaBlocks struct{}

func (formulaBlocks) Trigger() []byte             { return []byte{'$', '\\'} }
func (formulaBlocks) CanInterruptParagraph() bool { return true }
func (formulaBlocks) CanAcceptIndentedLine() bool { return false }

func (formulaBlocks) Close(ast.Node, text.Reader, parser.Context) {}

var formulaStart = regexp.MustCompile(`^ *(?:\$\$|\\begin(\{[A-Za-z*]+\}))`)

func (formulaBlocks) Open(_ ast.Node, reader text.Reader, pc parser.Context) (ast.Node, parser.State) {
	line, segment := reader.PeekLine()
	start := formulaStart.FindSubmatch(line)
	if start == nil || continuesFormula(pc, reader.Source()) {
		return nil, parser.NoChildren
	}

	f := &formulaBlock{tex: bytes.Clone(line[len(start[0]):]), end: []byte("$$")}
	if start[1] != nil {
		f.tex, f.end = bytes.Clone(line), append([]byte(`\end`), start[1]...)
		f.closed = bytes.HasSuffix(bytes.TrimSpace(line), f.end)
	}
	if !f.closed && (bytes.Contains(f.tex, f.end) || !bytes.Contains(reader.Source()[segment.Stop:], f.end)) {
		return nil, parser.NoChildren
	}

	reader.AdvanceToEOL()
	return f, parser.NoChildren
}

// continuesFormula reports whether the paragraph being read has opened a formula with $$ and not closed it.
func continuesFormula(pc parser.Context, source []byte) bool {
	paragraph := pc.LastOpenedBlock().Node
	return paragraph != nil && ast.IsParagraph(paragraph) &&
		bytes.Count(paragraph.Lines().Value(source), []byte("$$"))%2 == 1
}

func (formulaBlocks) Continue(n ast.Node, reader text.Reader, _ parser.Context) parser.State {
	f := n.(*formulaBlock)
	if f.closed {
		return parser.Close
	}

	line, _ := reader.PeekLine()
	inside, _, closed := bytes.Cut(line, f.end)
	f.tex = append(f.tex, inside...)
	if !closed {
		reader.AdvanceToEOL()
		return parser.Continue | parser.NoChildren
	}

	if f.end[0] != '$' {
		f.tex = append(f.tex, f.end...)
	}
	reader.Advance(len(inside) + len(f.end))
	return parser.Close
}

func writeFormulaBlock(w util.BufWriter, _ []byte, n ast.Node, entering bool) (ast.WalkStatus, error) {
	if entering {
		fmt.Fprintln(w, typeset(n.(*formulaBlock).tex, true))
	}
	return ast.WalkSkipChildren, nil
}
