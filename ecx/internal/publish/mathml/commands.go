package mathml

import (
	"slices"
	"strings"
	"unicode"
)

// command reads what follows a backslash.
func (p *parser) command() string {
	name := p.take(unicode.IsLetter)
	if name == "" && len(p.input) > 0 {
		name, p.input = string(p.input[0]), p.input[1:]
	}

	if symbol := p.symbol(name); symbol != "" {
		return symbol
	}
	if style, isStyle := alphabets[name]; isStyle {
		return p.styled(style, false)
	}
	if size := sizes[strings.TrimRight(name, "lrm")]; size != "" {
		return `<mo stretchy="true" symmetric="true" lspace="0" rspace="0" minsize="` + size + `" maxsize="` + size +
			`">` + p.delimiter() + "</mo>"
	}
	if accent := accents[name]; accent != "" {
		return `<mover accent="true">` + p.atom(false) + `<mo stretchy="false">` + accent + "</mo></mover>"
	}
	return p.construct(name)
}

// symbol is for the commands that take no argument, and is empty for the others.
func (p *parser) symbol(name string) string {
	switch {
	case letters[name] != "":
		return element("mi", p.alphabet.spell([]rune(letters[name])[0]))
	case uprightLetters[name] != "":
		return `<mi mathvariant="normal">` + uprightLetters[name] + "</mi>"
	case operators[name] != "":
		return p.operator(operators[name])
	case arrows[name] != "":
		return `<mo stretchy="false">` + arrows[name] + "</mo>"
	case fences[name] != "":
		return fence(fences[name])
	case largeOperators[name] != "":
		return element("mo", largeOperators[name])
	case slices.Contains(limits, name):
		return `<mo movablelimits="true" lspace="0.1em" rspace="0.17em">` + name + "</mo>"
	case slices.Contains(functions, name):
		return element("mi", name)
	case spaces[name] != "":
		return space(spaces[name])
	case name == " " || name == "\n":
		return space("0.3em")
	case name == "!":
		return `<mspace style="margin-left:-0.17em"></mspace>`
	case name == "displaystyle" || name == "textstyle" || name == "nonumber" || name == "notag":
		return space("0")
	}
	return ""
}

// construct is for the commands that arrange their arguments.
func (p *parser) construct(name string) string {
	switch name {
	case "frac":
		return "<mfrac>" + p.atom(false) + p.atom(false) + "</mfrac>"
	case "dfrac":
		return `<mfrac displaystyle="true">` + p.atom(false) + p.atom(false) + "</mfrac>"
	case "tfrac":
		return `<mfrac displaystyle="false">` + p.atom(false) + p.atom(false) + "</mfrac>"
	case "binom":
		return fenced("(", `<mfrac linethickness="0">`+p.atom(false)+p.atom(false)+"</mfrac>", ")")
	case "sqrt":
		return p.root()

	case "text", "textrm", "mbox":
		return element("mtext", p.text())
	case "mathrm", "operatorname":
		return p.styled(alphabet{}, true)
	case "tag":
		return space("2em") + element("mtext", "("+p.text()+")")

	case "underbrace", "overbrace", "bar", "overline", "underline", "boxed":
		// The page's style draws these. Chromium cuts short a font's own wide brace.
		return `<mrow class="` + name + `">` + p.atom(false) + "</mrow>"
	case "overset", "stackrel":
		above := p.atom(false)
		return "<mover>" + p.atom(false) + above + "</mover>"
	case "underset":
		below := p.atom(false)
		return "<munder>" + p.atom(false) + below + "</munder>"
	case "xrightarrow":
		return `<mover><mo stretchy="true">→</mo>` + p.atom(false) + "</mover>"

	case "left":
		left, inside := p.delimiter(), p.row()
		if !p.accept(`\right`) {
			return p.fail(`\left has no \right`)
		}
		return fenced(left, inside, p.delimiter())
	case "middle":
		return `<mo stretchy="true">` + p.delimiter() + "</mo>"
	case "begin":
		return p.environment()
	}
	return p.fail(`\%s is not known`, name)
}

func (p *parser) styled(style alphabet, upright bool) string {
	defer func(style alphabet, upright bool) { p.alphabet, p.upright = style, upright }(p.alphabet, p.upright)
	p.alphabet, p.upright = style, upright
	return p.atom(false)
}

func (p *parser) root() string {
	if !p.accept("[") {
		return "<msqrt>" + p.atom(false) + "</msqrt>"
	}
	degree := p.atom(true)
	if !p.accept("]") {
		return p.fail("a bracket is not closed")
	}
	return "<mroot>" + p.atom(false) + degree + "</mroot>"
}

// text reads an argument as it is written.
func (p *parser) text() string {
	if !p.accept("{") {
		return p.fail("a brace is missing")
	}
	text := p.take(func(r rune) bool { return r != '}' })
	if !p.accept("}") {
		return p.fail("a brace is not closed")
	}

	text = strings.NewReplacer(" ", "\u00a0", "~", "\u00a0", `\%`, "%", `\&`, "&", `\_`, "_", `\#`, "#").Replace(text)
	if strings.ContainsAny(text, `\{$`) {
		return p.fail("text can hold no command or formula")
	}
	return text
}

// delimiter reads the bracket after \left, \big and the like. A full stop stands for none.
func (p *parser) delimiter() string {
	for _, symbol := range []string{"(", ")", "[", "]", "|", "/"} {
		if p.accept(symbol) {
			return symbol
		}
	}
	for name, symbol := range fences {
		if p.accept(`\` + name) {
			return symbol
		}
	}
	if p.accept(".") {
		return ""
	}
	return p.fail("a bracket is missing")
}

// fenced puts brackets as tall as it is around the inside.
func fenced(left, inside, right string) string {
	grow := func(symbol string) string {
		if symbol == "" {
			return ""
		}
		return `<mo stretchy="true" symmetric="true" lspace="0" rspace="0">` + symbol + "</mo>"
	}
	return "<mrow>" + grow(left) + inside + grow(right) + "</mrow>"
}
