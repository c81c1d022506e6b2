package store

import (
	"hash/maphash"
	"slices"
)

// A levelSet numbers the distinct texts of a column in order of appearance.
//
// It does the work of a map from text to code. A column of subject ids has a level
// for every row, and a Go map of a million of those takes as long to fill as twenty
// numeric columns take to read. This hash table is smaller, and grows without
// reading its texts again.
type levelSet struct {
	Texts []string
	seed  maphash.Seed
	// slots is at most half full. A text lies in the first free slot from the one
	// that its hash points to. The length is a power of two.
	slots []levelSlot
}

type levelSlot struct {
	hash uint32
	// number is the text's code plus one, so that 0 marks a free slot.
	number int32
}

func newLevelSet() *levelSet {
	return &levelSet{seed: maphash.MakeSeed(), slots: make([]levelSlot, 16)}
}

// Find gives the code of a text that has been added.
func (l *levelSet) Find(text []byte) (code int32, known bool) {
	hash := l.hash(text)
	for i := l.wrap(hash); l.slots[i].number != 0; i = l.wrap(i + 1) {
		slot := l.slots[i]
		if slot.hash == hash && l.Texts[slot.number-1] == string(text) {
			return slot.number - 1, true
		}
	}
	return 0, false
}

// Add gives the next code to a text that find does not know.
func (l *levelSet) Add(text []byte) (code int32) {
	if 2*len(l.Texts) == len(l.slots) {
		l.grow()
	}

	l.Texts = append(l.Texts, string(text))
	number := int32(len(l.Texts))
	l.place(levelSlot{hash: l.hash(text), number: number})
	return number - 1
}

// grow doubles the room for texts.
func (l *levelSet) grow() {
	l.Texts = slices.Grow(l.Texts, len(l.Texts))

	old := l.slots
	l.slots = make([]levelSlot, 2*len(old))
	for _, slot := range old {
		if slot.number != 0 {
			l.place(slot)
		}
	}
}

// place puts a slot's contents in the first free one from where its hash points.
func (l *levelSet) place(slot levelSlot) {
	i := l.wrap(slot.hash)
	for l.slots[i].number != 0 {
		i = l.wrap(i + 1)
	}
	l.slots[i] = slot
}

func (l *levelSet) hash(text []byte) uint32 { return uint32(maphash.Bytes(l.seed, text)) }

// wrap is i modulo the number of slots.
func (l *levelSet) wrap(i uint32) uint32 { return i & uint32(len(l.slots)-1) }
