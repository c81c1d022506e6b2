package frame

import (
	"cmp"
	"errors"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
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
func pairColumns(a, b *Frame) [][2]*store.Column {
	var pairs [][2]*store.Column
	paired := map[*store.Column]bool{}
	for _, c := range a.columns {
		other := counterpart(c, a, b)
		pairs = append(pairs, [2]*store.Column{c, other})
		paired[other] = true
	}

	for _, c := range b.columns {
		if !paired[c] {
			pairs = append(pairs, [2]*store.Column{nil, c})
		}
	}
	return pairs
}

// counterpart is the column of b that goes with column c of a, or nil.
func counterpart(c *store.Column, a, b *Frame) *store.Column {
	other, err := b.find(c.Name)
	if err != nil {
		return nil
	}

	// Of "Age" and "age" in a, only one may claim b's "age".
	back, err := a.find(other.Name)
	if err != nil || back != c {
		return nil
	}
	return other
}
