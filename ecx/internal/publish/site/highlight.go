package site

import (
	"strings"

	"github.com/alecthomas/chroma/v2"
	"github.com/alecthomas/chroma/v2/lexers"
	"golang.org/x/net/html"
)

// highlighted is a block of code. One in a language that chroma does not know is plain.
func highlighted(code, language string) *html.Node {
	code = strings.TrimRight(strings.ReplaceAll(code, "\r\n", "\n"), "\n")
	block := element("pre", "class", "code")
	if language == "" {
		return withText(block, code)
	}
	lexer := lexers.Get(language)
	if lexer == nil {
		return withText(block, code)
	}

	tokens, err := chroma.Tokenise(chroma.Coalesce(lexer), nil, code)
	if err != nil {
		return withText(block, code)
	}
	for _, token := range tokens {
		if class := classOf(token.Type); class != "" {
			with(block, withText(element("span", "class", class), token.Value))
		} else {
			withText(block, token.Value)
		}
	}
	return block
}

// classOf is a token's class in site.css, or nothing.
func classOf(t chroma.TokenType) string {
	switch {
	case t.InCategory(chroma.Comment):
		return "comment"
	case t.InCategory(chroma.Keyword):
		return "keyword"
	case t.InSubCategory(chroma.LiteralString):
		return "string"
	case t.InSubCategory(chroma.LiteralNumber):
		return "number"
	case t == chroma.NameFunction, t == chroma.NameBuiltin:
		return "function"
	}
	return ""
}
