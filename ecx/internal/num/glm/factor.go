package glm

import (
	"math"
	"slices"

	"github.com/viterin/vek"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

const (
	// choleskyTolerance is the share of a column's squared length that must be
	// new for Cholesky to keep about nine digits.
	choleskyTolerance = 1e-7
	// rankTolerance is the share of its length that must be new for a column to count, as in R.
	rankTolerance = 1e-7
)

// A factor is a lower triangular L with LL' = X'WX over the kept columns.
type factor struct {
	columns        int
	kept           []int
	lower          [][]float64
	illConditioned bool
}

// A weigher returns the weights of len(dst) rows from lo, in dst if it needs
// the room, or nil if all are 1.
type weigher func(lo int, dst []float64) []float64

// factorize leaves out the columns in skip, and any that depend on earlier ones.
func factorize(x [][]float64, n int, skip []int, weights weigher) *factor {
	f := &factor{columns: len(x), kept: make([]int, 0, len(x))}
	columns := make([][]float64, 0, len(x))
	for j, column := range x {
		if !slices.Contains(skip, j) {
			f.kept, columns = append(f.kept, j), append(columns, column)
		}
	}
	f.lower = gram(columns, n, 1, weights)
	if !cholesky(f.lower, choleskyTolerance) {
		f.fromQR(triangularize(columns, n, weights))
	}
	return f
}

// sketch approximates the factor of a long design from evenly spaced blocks of
// its rows. It returns nil unless those alone clearly have full rank, which the
// whole design then has too.
func sketch(x [][]float64, n int, weights weigher) *factor {
	const sampledBlocks, clearlyNew = 32, 0.01
	stride := n / blockRows / sampledBlocks
	if stride < 4 {
		return nil
	}
	f := &factor{columns: len(x), lower: gram(x, n, stride, weights)}
	for j, row := range f.lower {
		floats.Scale(float64(stride), row)
		f.kept = append(f.kept, j)
	}
	if !cholesky(f.lower, clearlyNew) {
		return nil
	}
	return f
}

func triangle(p int) [][]float64 {
	rows, cells := make([][]float64, p), make([]float64, p*(p+1)/2)
	for j := range rows {
		rows[j], cells = cells[:j+1], cells[j+1:]
	}
	return rows
}

// gram is X'WX over every stride-th block of rows.
func gram(x [][]float64, n, stride int, weights weigher) [][]float64 {
	g := triangle(len(x))
	weightWork, productWork := getBlock(), getBlock()
	defer blocks.Put(weightWork)
	defer blocks.Put(productWork)
	for lo := 0; lo < n; lo += stride * blockRows {
		hi := min(lo+blockRows, n)
		w := weights(lo, weightWork[:hi-lo])
		for j, row := range g {
			weighted := x[j][lo:hi]
			if w != nil {
				weighted = vek.Mul_Into(productWork[:hi-lo], weighted, w)
			}
			for k := range row {
				row[k] += vek.Dot(weighted, x[k][lo:hi])
			}
		}
	}
	return g
}

// cholesky factors g in place, and gives up on a small pivot.
func cholesky(g [][]float64, tolerance float64) bool {
	for j, row := range g {
		for k := range j {
			row[k] = (row[k] - floats.Dot(row[:k], g[k][:k])) / g[k][k]
		}
		pivot := row[j] - floats.Dot(row[:j], row[:j])
		if !(pivot > tolerance*row[j]) {
			return false
		}
		row[j] = math.Sqrt(pivot)
	}
	return true
}

// triangularize returns the R of a QR decomposition of the weighted design,
// taking in a block of rows at a time so that the design is never copied.
func triangularize(x [][]float64, n int, weights weigher) *mat.Dense {
	p := len(x)
	stack := mat.NewDense(p+blockRows, p, nil)
	raw := stack.RawMatrix()
	tau, work := make([]float64, p), make([]float64, 64*p)
	weightWork := getBlock()
	defer blocks.Put(weightWork)
	for lo := 0; lo < n; lo += blockRows {
		rows := min(blockRows, n-lo)
		w := weights(lo, weightWork[:rows])
		for i := range rows {
			row := stack.RawRowView(p + i)
			for j := range row {
				row[j] = x[j][lo+i]
			}
			if w != nil {
				floats.Scale(math.Sqrt(w[i]), row)
			}
		}
		raw.Rows = p + rows
		lapack64.Geqrf(raw, tau, work, len(work))
		for j := range p {
			clear(stack.RawRowView(j)[:j])
		}
	}
	return mat.DenseCopyOf(stack.Slice(0, p, 0, p))
}

// fromQR pivots dependent columns out of r, keeping the order of the rest.
func (f *factor) fromQR(r *mat.Dense) {
	candidates := f.kept
	f.kept, f.lower, f.illConditioned = nil, nil, true
	var basis [][]float64
	for j, index := range candidates {
		v := mat.Col(nil, j, r)
		length := floats.Norm(v, 2)
		row := make([]float64, len(basis)+1)
		for range 2 {
			for k, q := range basis {
				along := floats.Dot(q, v)
				floats.AddScaled(v, -along, q)
				row[k] += along
			}
		}
		if rest := floats.Norm(v, 2); rest > rankTolerance*length {
			row[len(basis)] = rest
			floats.Scale(1/rest, v)
			basis, f.kept, f.lower = append(basis, v), append(f.kept, index), append(f.lower, row)
		}
	}
}

func (f *factor) aliased() []int {
	var aliased []int
	for j := range f.columns {
		if !slices.Contains(f.kept, j) {
			aliased = append(aliased, j)
		}
	}
	return aliased
}

// solve overwrites v with the solution of X'WX u = v.
func (f *factor) solve(v []float64) []float64 {
	u := v[:len(f.kept)]
	for j, index := range f.kept {
		u[j] = (v[index] - floats.Dot(f.lower[j][:j], u[:j])) / f.lower[j][j]
	}
	f.backSubstitute(u)
	return f.scatter(v)
}

// backSubstitute solves L'x = u in place, over the first len(u) kept columns.
func (f *factor) backSubstitute(u []float64) {
	for j := len(u) - 1; j >= 0; j-- {
		u[j] /= f.lower[j][j]
		floats.AddScaled(u[:j], -u[j], f.lower[j][:j])
	}
}

// scatter moves values from the front of v to their columns' places.
func (f *factor) scatter(v []float64) []float64 {
	next := len(f.kept) - 1
	for j := len(v) - 1; j >= 0; j-- {
		if next >= 0 && f.kept[next] == j {
			v[j] = v[next]
			next--
		} else {
			v[j] = 0
		}
	}
	return v
}

// inverseRows returns the rows of the inverse of L, which make the weighted
// columns orthonormal. Each ends at its last column that is not zero.
func (f *factor) inverseRows() [][]float64 {
	rows := make([][]float64, len(f.kept))
	for j, index := range f.kept {
		row := make([]float64, f.columns)
		row[j] = 1
		f.backSubstitute(row[:j+1])
		rows[j] = f.scatter(row)[:index+1]
	}
	return rows
}
