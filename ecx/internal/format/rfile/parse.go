package rfile

import (
	"errors"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// A saved file is the one object that it holds. That of a workspace is a pairlist of its objects.
type saved struct {
	top *object
	// encoding names that of native texts, or is "".
	encoding string
	// hasMore says that bytes follow the object.
	hasMore bool
}

// A parser builds objects from fields. A vector grows as its elements come, whatever length it claims.
type parser struct {
	fields
	// references lists the symbols, environments and pointers so far, which are written only once.
	references []*object
	depth      int
	// taken counts the bytes of memory for objects, which may be many times their size in the file.
	taken int64
}

// flags start each object. Their lowest byte is its kind.
type flags int

const (
	hasAttributes flags = 1 << 9
	hasTag        flags = 1 << 10
	isLatin1      flags = 1 << 14
	isUTF8        flags = 1 << 15
)

func (f flags) kind() kind { return kind(f) }

// The memory that is taken, in bytes, by an object and by an element of a list or a character vector.
const objectSize, elementSize = 160, 24

func parse(r io.Reader) (saved, error) {
	p := &parser{fields: fields{Stream: ingest.NewStream(r)}}

	var file saved
	file.encoding = p.readHeader()
	file.top = p.object()
	file.hasMore = p.finish()
	return file, p.Err
}

// take counts memory against the limit.
func (p *parser) take(bytes int) {
	if p.taken += int64(bytes); p.taken > ingest.Limits.Unpacked {
		p.Fail(ingest.ErrTooLarge(ingest.Limits.Unpacked))
	}
}

// descend reports whether a part within the present one may be read. If so, ascend must follow.
func (p *parser) descend() bool {
	const deepest = 20_000

	if p.depth == deepest {
		p.Fail(errors.New("an object in this R file is nested too deeply to read; " +
			"in R: save the data frame alone, with saveRDS"))
	}
	if p.Err == nil {
		p.depth++
	}
	return p.Err == nil
}

func (p *parser) ascend() { p.depth-- }

// object reads the next object. After an error, neither it nor its length is to be used.
func (p *parser) object() *object { return p.objectWith(flags(p.integer())) }

func (p *parser) objectWith(f flags) *object {
	if f.kind() == nilKind || !p.descend() {
		return nil
	}
	defer p.ascend()

	if f.kind() == referenceKind {
		return p.reference(f)
	}

	p.take(objectSize)
	o := &object{kind: f.kind()}
	switch o.kind {
	case baseEnvironmentKind, emptyEnvironmentKind, globalEnvironmentKind, baseNamespaceKind,
		missingArgumentKind, unboundKind:
	case symbolKind:
		o.texts = []text{p.text()}
		p.references = append(p.references, o)
	case persistentKind, packageKind, namespaceKind:
		p.integer()
		elements(p, p.count(), elementSize, p.text)
		p.references = append(p.references, o)
	case environmentKind:
		p.references = append(p.references, o)
		p.integer() // whether it is locked
		p.skip(4)   // its parent, its variables in two forms, and its attributes
	case pairsKind, callKind, closureKind, promiseKind, dotsKind:
		p.readPairs(o, f)
	case altrepKind:
		return p.compactVector()
	default:
		p.readContents(o, f)
		if f&hasAttributes != 0 {
			o.attributes = p.object()
		}
	}
	return o
}

// skip passes over n objects.
func (p *parser) skip(n int) {
	for i := 0; i < n && p.Err == nil; i++ {
		p.object()
	}
}

// reference gives an object that has been read before. Its number is in the flags, if it fits.
func (p *parser) reference(f flags) *object {
	number := int(f >> 8)
	if number == 0 {
		number = p.integer()
	}

	if number < 1 || number > len(p.references) {
		p.Fail(damaged("it refers to object %d of %d", number, len(p.references)))
		return nil
	}
	return p.references[number-1]
}

// readPairs reads a chain of cells, each with attributes, a tag, a value and then the next cell.
// What ends the chain, if that is not NULL, becomes the last item.
func (p *parser) readPairs(o *object, f flags) {
	add := func(tag string, item *object) {
		p.take(elementSize)
		if o.kind == pairsKind {
			o.tags, o.items = append(o.tags, tag), append(o.items, item)
		}
	}

	for p.Err == nil {
		if f&hasAttributes != 0 {
			p.skip(1)
		}
		var tag *object
		if f&hasTag != 0 {
			tag = p.object()
		}
		add(tag.word(), p.object())

		if f = flags(p.integer()); f.kind() != pairsKind {
			break
		}
	}

	if end := p.objectWith(f); end != nil {
		add("", end)
	}
}

// readContents reads an object whose attributes come after it.
func (p *parser) readContents(o *object, f flags) {
	switch o.kind {
	case logicalKind, integerKind:
		o.integers = elements(p, p.length(), 4, func() int32 { return int32(p.integer()) })
	case realKind:
		o.reals = elements(p, p.length(), 8, p.real)
	case stringKind:
		o.texts = elements(p, p.length(), elementSize, p.text)
	case listKind, expressionKind:
		o.items = elements(p, p.length(), elementSize, p.object)
	case complexKind:
		elements(p, p.length(), 16, func() complex128 { return complex(p.real(), p.real()) })
	case rawKind:
		p.skipRaw(p.length())
	case charsKind:
		p.textWith(f)
	case specialKind, builtinKind:
		p.chars(p.count())
	case pointerKind:
		p.references = append(p.references, o)
		p.skip(2)
	case weakReferenceKind:
		p.references = append(p.references, o)
	case byteCodeKind:
		p.integer() // the number of calls that are written once and repeated
		p.skipByteCode()
	case s4Kind:
	default:
		p.Fail(damaged("it has an object of unknown type %d", o.kind))
	}

	// It counts what was read, so that no element can be asked for that is not there.
	o.length = len(o.integers) + len(o.reals) + len(o.texts) + len(o.items)
}

// elements reads up to n of them, each of which takes size bytes.
func elements[T any](p *parser, n, size int, read func() T) (all []T) {
	for len(all) < n && p.Err == nil {
		p.take(size)
		all = append(all, read())
	}
	return all
}

// text reads one string.
func (p *parser) text() text {
	f := flags(p.integer())
	if f.kind() != charsKind {
		p.Fail(damaged("it has an object of type %d where a string belongs", f.kind()))
	}

	t := p.textWith(f)
	if f&hasAttributes != 0 {
		p.skip(1)
	}
	return t
}

func (p *parser) textWith(f flags) text {
	n := p.integer()
	if n == -1 {
		return text{mark: missingText}
	}

	t := text{bytes: p.chars(p.checkCount(n))}
	p.take(len(t.bytes))
	switch {
	case f&isUTF8 != 0:
		t.mark = markedUTF8
	case f&isLatin1 != 0:
		t.mark = markedLatin1
	}
	return t
}

// skipByteCode passes over the instructions of a compiled function, and its constants.
func (p *parser) skipByteCode() {
	if !p.descend() {
		return
	}
	defer p.ascend()

	p.skip(1)
	for n := p.count(); n > 0 && p.Err == nil; n-- {
		if k := kind(p.integer()); k == byteCodeKind {
			p.skipByteCode()
		} else {
			p.skipConstant(k)
		}
	}
}

// skipConstant passes over a constant of byte code, among which calls have a form of their own.
func (p *parser) skipConstant(k kind) {
	if !p.descend() {
		return
	}
	defer p.ascend()

	for ; p.Err == nil; k = kind(p.integer()) {
		if k == definedCodeKind {
			p.integer() // the number by which it is repeated
			k = kind(p.integer())
		}

		switch k {
		case repeatedCodeKind:
			p.integer()
			return
		case attributedCallKind, attributedPairsKind:
			p.skip(2) // the attributes and the tag
		case callKind, pairsKind:
			p.skip(1)
		default:
			p.skip(1)
			return
		}
		p.skipConstant(kind(p.integer()))
	}
}
