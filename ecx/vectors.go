package ecx

import (
	"math"
	"sync"
)

// An arena hands out zeroed vectors and takes them back all at once, so that
// repeated estimates reuse their memory.
type arena struct {
	buffers [][]float64
	used    int
}

var arenas = sync.Pool{New: func() any { return new(arena) }}

// get allocates afresh if a is nil.
func (a *arena) get(n int) []float64 {
	if a == nil {
		return make([]float64, n)
	}
	if a.used == len(a.buffers) {
		a.buffers = append(a.buffers, nil)
	}
	a.used++
	buffer := &a.buffers[a.used-1]
	if cap(*buffer) < n {
		*buffer = make([]float64, n, n+n/32)
		return *buffer
	}
	clear((*buffer)[:n])
	return (*buffer)[:n]
}

// releaseTo takes back what was handed out since a.used was mark.
func (a *arena) releaseTo(mark int) { a.used = mark }

func fill(values []float64, v float64) []float64 {
	for i := range values {
		values[i] = v
	}
	return values
}

func gather[T float64 | int](dst, values []T, rows []int) []T {
	for i, row := range rows {
		dst[i] = values[row]
	}
	return dst
}

func sequence(n int) []int {
	order := make([]int, n)
	for i := range order {
		order[i] = i
	}
	return order
}

func indicate(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
