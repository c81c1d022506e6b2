package sample

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Workspace lends out vectors, so that repeated estimates reuse their memory.
//
// There is one rule: a vector is good until the function that was given its
// workspace returns. Nothing is given back by hand, and workspaces are
// independent of each other, so it does not matter in what order vectors are taken.
type Workspace struct {
	// lent is nil in the Heap.
	lent []*[]float64
}

// Heap is the workspace whose vectors are never taken back, for what a result keeps.
var Heap = &Workspace{}

// spareVectors holds the vectors that no workspace has lent, and spareWorkspaces the workspaces not in use.
var (
	spareVectors    = sync.Pool{New: func() any { return new([]float64) }}
	spareWorkspaces = sync.Pool{New: func() any { return &Workspace{lent: make([]*[]float64, 0, 16)} }}
)

// WithWorkspace calls compute with a workspace of its own, for use in one goroutine.
func WithWorkspace(compute func(work *Workspace)) {
	work := spareWorkspaces.Get().(*Workspace)
	compute(work)

	for _, vector := range work.lent {
		spareVectors.Put(vector)
	}
	clear(work.lent)
	work.lent = work.lent[:0]
	spareWorkspaces.Put(work)
}

// Scratch gives a vector that may still hold what its last user wrote.
func (w *Workspace) Scratch(n int) []float64 {
	if w == Heap {
		return make([]float64, n)
	}

	vector := spareVectors.Get().(*[]float64)
	if cap(*vector) < n {
		*vector = make([]float64, n, n+n/32) // resamples differ a little in size
	}
	w.lent = append(w.lent, vector)
	return (*vector)[:n:n]
}

// Zeros is a vector of n zeros.
func (w *Workspace) Zeros(n int) []float64 {
	vector := w.Scratch(n)
	if w != Heap {
		clear(vector)
	}
	return vector
}

// Filled is a vector of n copies of v.
func (w *Workspace) Filled(n int, v float64) []float64 { return vec.Fill(w.Scratch(n), v) }

// Copy is a copy of the values.
func (w *Workspace) Copy(values []float64) []float64 {
	return append(w.Scratch(len(values))[:0], values...)
}

// Gather is a copy of the values at the given rows.
func (w *Workspace) Gather(values []float64, rows []int) []float64 {
	return vec.GatherTo(w.Scratch(len(rows)), values, rows)
}

// GatherColumns is [Workspace.Gather] for each of some columns.
func (w *Workspace) GatherColumns(columns [][]float64, rows []int) [][]float64 {
	gathered := make([][]float64, len(columns))
	for j, column := range columns {
		gathered[j] = w.Gather(column, rows)
	}
	return gathered
}

// Scaled is c × a.
func (w *Workspace) Scaled(c float64, a []float64) []float64 {
	return floats.ScaleTo(w.Scratch(len(a)), c, a)
}

// Sum is a + b, row by row.
func (w *Workspace) Sum(a, b []float64) []float64 { return floats.AddTo(w.Scratch(len(a)), a, b) }

// Difference is a − b, row by row.
func (w *Workspace) Difference(a, b []float64) []float64 {
	return floats.SubTo(w.Scratch(len(a)), a, b)
}

// Product is a × b, row by row.
func (w *Workspace) Product(a, b []float64) []float64 { return floats.MulTo(w.Scratch(len(a)), a, b) }
