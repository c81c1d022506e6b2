package frame

import (
	"cmp"
	"errors"
)

// This file holds what Stack, Join and Mismatches share.

var errNilFrame = errors.New("a frame is nil; check the error of the call that made it")

// bothNames is the name of a frame made from two.
func bothNames(a, b *Frame) string {
	if a.name == "" || b.name == "" || a.name == b.name {
		return cmp.Or(a.name, b.name)
	}
	return a.name + " + " + b.name
}

// namedNotes gives a frame's notes, each under its name.
func namedNotes(f *Frame) []string {
	var notes []string
	for _, note := range f.notes {
		if f.name != "" {
			note = f.name + ": " + note
		}
		notes = append(notes, note)
	}
	return notes
}

// pairColumns matches columns by name; one side is nil where a frame lacks the column.
func pairColumns(a, b *Frame) [][2]*Column {
	var pairs [][2]*Column
	paired := map[*Column]bool{}
	for _, c := range a.columns {
		other := counterpart(c, a, b)
		pairs = append(pairs, [2]*Column{c, other})
		paired[other] = true
	}

	for _, c := range b.columns {
		if !paired[c] {
			pairs = append(pairs, [2]*Column{nil, c})
		}
	}
	return pairs
}

// counterpart is the column of b that goes with column c of a, or nil.
func counterpart(c *Column, a, b *Frame) *Column {
	other, err := b.Column(c.name)
	if err != nil {
		return nil
	}

	// Of "Age" and "age" in a, only one may claim b's "age".
	back, err := a.Column(other.name)
	if err != nil || back != c {
		return nil
	}
	return other
}

// allMissing reports whether the column has no value at all.
func (c *Column) allMissing() bool {
	for i := range c.Len() {
		if !c.Missing(i) {
			return false
		}
	}
	return true
}
