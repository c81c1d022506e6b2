// Package rfile reads the data frames that R saves with saveRDS and save, in versions 2 and 3 of its
// serialization, which the manual "R Internals" describes.
//
// A file is one object, written depth first with no sizes by which to skip a part. So functions,
// environments and byte code are parsed too, and then forgotten. Nothing in a file is ever run.
package rfile

import (
	"math"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A kind is R's number for a type of object.
type kind uint8

// The kinds that R has in memory.
const (
	nullKind kind = iota
	symbolKind
	pairsKind
	closureKind
	environmentKind
	promiseKind
	callKind
	specialKind
	builtinKind
	charsKind
	logicalKind
	_
	_
	integerKind
	realKind
	complexKind
	stringKind
	dotsKind
	_
	listKind
	expressionKind
	byteCodeKind
	pointerKind
	weakReferenceKind
	rawKind
	s4Kind
)

// The kinds that only a file has.
const (
	altrepKind kind = 238 + iota
	attributedPairsKind
	attributedCallKind
	baseEnvironmentKind
	emptyEnvironmentKind
	repeatedCodeKind
	definedCodeKind
	_
	_
	persistentKind
	packageKind
	namespaceKind
	baseNamespaceKind
	missingArgumentKind
	unboundKind
	globalEnvironmentKind
	nilKind
	referenceKind
)

// missingInteger is NA among integers and logicals.
const missingInteger = math.MinInt32

// An object is as much of one of R's as a data frame can need. Nil is NULL, and its methods take it so.
type object struct {
	kind kind
	// length counts the elements of a vector.
	length     int
	attributes *object

	// integers holds logicals too.
	integers []int32
	reals    []float64
	// texts holds a character vector, or the name of a symbol.
	texts []text
	// items holds a list or a pairlist, and tags the names of a pairlist's items.
	items []*object
	tags  []string

	// A compact vector has one of these in place of its elements.
	sequence *sequence
	deferred *deferredText
}

// A text is one of R's strings, in the encoding that its mark gives.
type text struct {
	bytes string
	mark  mark
}

type mark uint8

// The marks. A native text is in the encoding of the session that saved it.
const (
	native mark = iota
	markedUTF8
	markedLatin1
	missingText
)

func (o *object) is(kinds ...kind) bool { return o != nil && slices.Contains(kinds, o.kind) }

func (o *object) len() int {
	if o == nil {
		return 0
	}
	return o.length
}

func (o *object) isNumeric() bool { return o.is(logicalKind, integerKind, realKind) }

// number is an element of a numeric vector. NA is NaN, and a real keeps all its bits.
func (o *object) number(i int) float64 {
	switch {
	case o.sequence != nil:
		return o.sequence.start + float64(i)*o.sequence.step
	case o.kind == realKind:
		return o.reals[i]
	case o.integers[i] == missingInteger:
		return math.NaN()
	}
	return float64(o.integers[i])
}

// text is an element of a character vector.
func (o *object) text(i int) text {
	if o.deferred != nil {
		return o.deferred.text(i)
	}
	return o.texts[i]
}

// attribute is nil if the object has none of that name.
func (o *object) attribute(name string) *object {
	if o == nil || !o.attributes.is(pairsKind) {
		return nil
	}
	if i := slices.Index(o.attributes.tags, name); i >= 0 {
		return o.attributes.items[i]
	}
	return nil
}

// item is an element of a list or pairlist, or nil if there is none.
func (o *object) item(i int) *object {
	if o == nil || i >= len(o.items) {
		return nil
	}
	return o.items[i]
}

// word is the name of a symbol, or the first string of a vector, or "". It is not decoded.
func (o *object) word() string {
	if o == nil || len(o.texts) == 0 {
		return ""
	}
	return o.texts[0].bytes
}

// classes lists the object's class attribute.
func (o *object) classes() (names []string) {
	if class := o.attribute("class"); class.is(stringKind) {
		for _, name := range class.texts {
			names = append(names, name.bytes)
		}
	}
	return names
}

func (o *object) inherits(class string) bool { return slices.Contains(o.classes(), class) }

func (o *object) isDataFrame() bool { return o.is(listKind) && o.inherits("data.frame") }

// describe says what an object is, for a message.
func (o *object) describe() string {
	switch classes := o.classes(); {
	case o == nil:
		return "NULL"
	case len(classes) > 0 && classes[0] != "AsIs":
		return "an object of class " + say.Quote(classes[0])
	case o.attribute("dim").len() == 2:
		return "a matrix"
	case o.attribute("dim") != nil:
		return "an array"
	case o.is(listKind, pairsKind):
		return "a list"
	case o.is(closureKind, builtinKind, specialKind):
		return "a function"
	case o.is(complexKind):
		return "complex numbers"
	case o.is(rawKind):
		return "raw bytes"
	case o.is(altrepKind):
		return "a vector that only its own package can read"
	case o.isNumeric(), o.is(stringKind):
		return "a vector"
	}
	return "an object of R's language"
}
