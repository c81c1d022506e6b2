package rfile

import (
	"math"
	"strconv"
	"strings"
)

// This file reads the vectors that R saves as a recipe (ALTREP). They stay so until their elements are asked for.

// A sequence is a vector such as 1:1000.
type sequence struct{ start, step float64 }

// A deferredText is as.character of numbers.
type deferredText struct {
	numbers *object
	// penalty is R's option scipen: how much longer than scientific notation a plain number may be.
	penalty float64
}

// compactVector reads a vector's class, state and attributes. One of a package's own class keeps altrepKind.
func (p *parser) compactVector() *object {
	class, state, attributes := p.object().item(0).word(), p.object(), p.object()
	first, second := state.item(0), state.item(1)

	o := object{kind: altrepKind}
	switch {
	case class == "compact_intseq" || class == "compact_realseq":
		if !state.isNumeric() || state.length != 3 || !(state.number(0) >= 0) {
			p.Fail(damaged("a sequence has no length, start and step"))
			return nil
		}

		// A longer one is past the limit of rows all the same.
		o.kind, o.length = realKind, int(min(state.number(0), math.MaxInt32))
		o.sequence = &sequence{start: state.number(1), step: state.number(2)}
		if class == "compact_intseq" {
			o.kind = integerKind
		}
	case class == "deferred_string" && first.isNumeric() && second.isNumeric() && second.length == 1:
		// The strings take memory once they are made, though the file has none of them.
		p.take(first.length * 2 * elementSize)
		o.kind, o.length = stringKind, first.length
		o.deferred = &deferredText{numbers: first, penalty: second.number(0)}
	case strings.HasPrefix(class, "wrap_") && first != nil:
		o = *first
	}

	o.attributes = attributes
	return &o
}

// text writes a number as R does: to 15 digits, and in scientific notation if that is shorter.
func (d *deferredText) text(i int) text {
	const lowBitsOfNA = 1954

	x := d.numbers.number(i)
	switch {
	case math.IsNaN(x) && d.numbers.kind == realKind && uint32(math.Float64bits(x)) != lowBitsOfNA:
		return text{bytes: "NaN"}
	case math.IsNaN(x):
		return text{mark: missingText}
	case math.IsInf(x, 0):
		return text{bytes: strings.TrimPrefix(strconv.FormatFloat(x, 'f', 0, 64), "+")}
	case d.numbers.kind != realKind || x == 0:
		return text{bytes: strconv.Itoa(int(x))}
	}

	digits, exponent, _ := strings.Cut(strconv.FormatFloat(x, 'e', 14, 64), "e")
	digits = strings.TrimSuffix(strings.TrimRight(digits, "0"), ".")
	scientific := digits + "e" + exponent

	_, fraction, _ := strings.Cut(digits, ".")
	power, _ := strconv.Atoi(exponent)
	plain := strconv.FormatFloat(x, 'f', max(0, len(fraction)-power), 64)
	if float64(len(plain)-len(scientific)) > d.penalty {
		return text{bytes: scientific}
	}
	return text{bytes: plain}
}
