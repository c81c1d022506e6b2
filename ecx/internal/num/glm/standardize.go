package glm

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Scaling is the mean and standard deviation of a column in its original units.
type Scaling struct{ Center, SD float64 }

// Standardize gives x mean 0 and variance 1 in place. A constant becomes zeros, with SD 0.
func Standardize(x []float64) Scaling {
	low, high := Range(x)
	// Differences this small are rounding, such as 0.1+0.2 against 0.3.
	if high/2-low/2 <= 1e-15*max(math.Abs(low), math.Abs(high)) {
		clear(x)
		return Scaling{Center: low}
	}
	// Mapping to [-1, 1] first keeps the squares from overflowing.
	middle, half := low/2+high/2, high/2-low/2
	for i, v := range x {
		x[i] = (v - middle) / half
	}
	mean := floats.Sum(x) / float64(len(x))
	floats.AddConst(-mean, x)
	sd := math.Sqrt(floats.Dot(x, x) / float64(len(x)))
	floats.Scale(1/sd, x)
	return Scaling{Center: middle + mean*half, SD: sd * half}
}

// Range returns the least and the greatest of x, ignoring NaN.
func Range(x []float64) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for _, v := range x {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	return low, high
}

// Apply standardizes one value.
func (s Scaling) Apply(x float64) float64 {
	if s.SD == 0 {
		return 0
	}
	return (x - s.Center) / s.SD
}

// Restore returns a standardized value to its original units.
func (s Scaling) Restore(x float64) float64 { return s.Center + s.SD*x }
