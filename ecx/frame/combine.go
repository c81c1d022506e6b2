package frame

import (
	"cmp"
	"errors"
	"maps"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// This file holds what the verbs of two frames share.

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
	inA, inB, paired := indexNames(a.columns), indexNames(b.columns), map[*store.Column]bool{}
	for _, c := range a.columns {
		// Of "Age" and "age" in a, only one may claim b's "age".
		other := inB.find(c.Name)
		if other != nil && inA.find(other.Name) != c {
			other = nil
		}
		pairs, paired[other] = append(pairs, [2]*store.Column{c, other}), true
	}

	for _, c := range b.columns {
		if !paired[c] {
			pairs = append(pairs, [2]*store.Column{nil, c})
		}
	}
	return pairs
}

// stackValues puts bottom under top, so that a value means the same in both, and each row keeps its place.
func stackValues(top, bottom *store.Column) *store.Column {
	places := store.StackPlaces(top, bottom)

	// Texts say what they mean, whatever labels they have.
	upper, lower := top, bottom
	if top.Kind == store.Numeric || bottom.Kind == store.Numeric {
		upper, lower, _ = store.Reconcile(top, bottom)
	}

	c := store.Stack(upper, lower)
	c.Places, c.Consulted = places, top.Consulted || bottom.Consulted
	if c.Kind == top.Kind && top.GoType == bottom.GoType {
		c.GoType = top.GoType
	}
	if c.Kind == top.Kind && maps.Equal(top.ValueLabels, bottom.ValueLabels) {
		c.ValueLabels = top.ValueLabels
	}
	return c
}
