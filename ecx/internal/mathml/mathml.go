// Package mathml converts the TeX that notebooks use for formulas to MathML,
// which browsers typeset without a script or a network.
package mathml

import (
	"fmt"
	"html"
	"strings"
	"unicode"
)

func pairs(list string) map[string]string {
	table := map[string]string{}
	for fields := strings.Fields(list); len(fields) > 1; fields = fields[2:] {
		table[fields[0]] = fields[1]
	}
	return table
}

var (
	letters = pairs(`alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ iota ι kappa κ ` +
		`lambda λ mu μ nu ν xi ξ pi π
		rho ρ sigma σ tau τ phi ϕ varphi φ chi χ psi ψ omega ω ` +
		`Gamma Γ Delta Δ Theta Θ Lambda Λ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω infty ∞ partial ∂ top ⊤
		log log exp exp min min max max Pr Pr`)
	operators = pairs(`mid ∣ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ sim ∼ equiv ≡ propto ∝ ` +
		`pm ± times × cdot ⋅ to → rightarrow → in ∈ perp ⊥
		sum ∑ prod ∏ int ∫ dots … ldots … cdots ⋯ % % & & # # _ _ $ $ | ‖`)
	accents = pairs(`hat ^ widehat ^ bar ¯ overline ¯ tilde ~ widetilde ~ dot ˙`)
	spaces  = pairs(`, 0.17em : 0.22em ; 0.28em ! 0em quad 1em qquad 2em`)
)

// Convert returns a math element, or an error for TeX that it does not know.
func Convert(tex string, block bool) (string, error) {
	p := &parser{input: []rune(tex)}
	body := p.row(0)
	if p.err != nil {
		return "", p.err
	}
	if block {
		return `<math display="block">` + body + "</math>", nil
	}
	return "<math>" + body + "</math>", nil
}

type parser struct {
	input []rune
	depth int
	err   error
}

func (p *parser) fail(format string, args ...any) string {
	p.input = nil
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	return ""
}

func (p *parser) take(test func(rune) bool) string {
	n := 0
	for n < len(p.input) && test(p.input[n]) {
		n++
	}
	taken := string(p.input[:n])
	p.input = p.input[n:]
	return taken
}

// accept skips spaces and then r, if it is next.
func (p *parser) accept(r rune) bool {
	p.take(unicode.IsSpace)
	if len(p.input) == 0 || p.input[0] != r {
		return false
	}
	p.input = p.input[1:]
	return true
}

func element(name, text string) string {
	return "<" + name + ">" + html.EscapeString(text) + "</" + name + ">"
}

// row reads up to the closing rune, or to the end if that is 0.
func (p *parser) row(closing rune) string {
	var b strings.Builder
	for !p.accept(closing) {
		if len(p.input) == 0 {
			if closing != 0 {
				return p.fail("a brace is not closed")
			}
			break
		}
		b.WriteString(p.scripted())
	}
	return "<mrow>" + b.String() + "</mrow>"
}

func (p *parser) scripted() string {
	base, below, above := p.atom(true), "", ""
	for {
		switch {
		case p.accept('_'):
			below = p.atom(false)
		case p.accept('^'):
			above += p.atom(false)
		case p.accept('\''):
			above += "<mo>′</mo>"
		case below != "" && above != "":
			return "<msubsup>" + base + below + "<mrow>" + above + "</mrow></msubsup>"
		case below != "":
			return "<msub>" + base + below + "</msub>"
		case above != "":
			return "<msup>" + base + "<mrow>" + above + "</mrow></msup>"
		default:
			return base
		}
	}
}

// atom reads one symbol or group. An argument takes only one digit of a number.
func (p *parser) atom(wholeNumber bool) string {
	p.take(unicode.IsSpace)
	if len(p.input) == 0 || p.depth > 100 {
		return p.fail("an argument is missing")
	}
	p.depth++
	defer func() { p.depth-- }()

	r := p.input[0]
	p.input = p.input[1:]
	switch {
	case r == '{':
		return p.row('}')
	case r == '\\':
		return p.command()
	case unicode.IsDigit(r) && wholeNumber:
		return element("mn", string(r)+p.take(func(r rune) bool { return unicode.IsDigit(r) || r == '.' }))
	case unicode.IsDigit(r):
		return element("mn", string(r))
	case unicode.IsLetter(r):
		return element("mi", string(r))
	case r == '}' || r == '&':
		return p.fail("%c is out of place", r)
	case r == '-':
		return "<mo>−</mo>"
	case r == '|':
		return `<mo stretchy="false" lspace="0" rspace="0">|</mo>`
	case strings.ContainsRune("()[]", r):
		return `<mo stretchy="false">` + string(r) + "</mo>"
	}
	return element("mo", string(r))
}

func (p *parser) text() string {
	if !p.accept('{') {
		return p.fail("a brace is missing")
	}
	text := p.take(func(r rune) bool { return r != '}' })
	if !p.accept('}') {
		return p.fail("a brace is not closed")
	}
	return strings.ReplaceAll(text, " ", "\u00a0")
}

func (p *parser) command() string {
	name := p.take(unicode.IsLetter)
	if name == "" && len(p.input) > 0 {
		name, p.input = string(p.input[0]), p.input[1:]
	}

	switch {
	case letters[name] != "":
		return element("mi", letters[name])
	case operators[name] != "":
		return element("mo", operators[name])
	case accents[name] != "":
		return `<mover accent="true">` + p.atom(false) + `<mo stretchy="false">` + accents[name] + "</mo></mover>"
	case spaces[name] != "":
		return `<mspace width="` + spaces[name] + `"></mspace>`
	}

	switch name {
	case "frac", "dfrac", "tfrac":
		return "<mfrac>" + p.atom(false) + p.atom(false) + "</mfrac>"
	case "sqrt":
		return "<msqrt>" + p.atom(false) + "</msqrt>"
	case "text", "mathrm", "operatorname", "mathbb", "mathbf", "mathsf":
		return element("mtext", p.text())
	case "{", "}":
		return `<mo stretchy="false">` + name + "</mo>"
	case " ":
		return `<mspace width="0.3em"></mspace>`
	case "left", "right", "big", "Big", "bigl", "bigr":
		if p.accept('.') {
			return "<mrow></mrow>"
		}
		return p.atom(false)
	}
	return p.fail(`\%s is not known`, name)
}
