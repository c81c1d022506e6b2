package diagnose

import "github.com/ecxstats/go-ecx/ecx/internal/stat/infer"

// asRisks makes a curve and its limits rise, and stay within 0 to 1. Estimates at separate
// times need not. The true curve does both, so a band that held it before still holds it.
func asRisks(points []infer.BandPoint) []infer.BandPoint {
	for _, field := range []func(*infer.BandPoint) *float64{
		func(p *infer.BandPoint) *float64 { return &p.Estimate },
		func(p *infer.BandPoint) *float64 { return &p.Lower },
		func(p *infer.BandPoint) *float64 { return &p.Upper },
		func(p *infer.BandPoint) *float64 { return &p.BandLower },
		func(p *infer.BandPoint) *float64 { return &p.BandUpper },
	} {
		values := make([]float64, len(points))
		for k := range points {
			values[k] = *field(&points[k])
		}

		// The value at the horizon is the estimator's own result, and stays as it is.
		last := len(points) - 1
		for k, value := range isotonic(values[:last]) {
			*field(&points[k]) = min(value, values[last])
		}
	}

	keepWithin(points, 0, 1)
	return points
}

// isotonic is the nearest rising sequence in least squares, by pooling adjacent violators.
func isotonic(values []float64) []float64 {
	type block struct {
		mean float64
		size int
	}

	var blocks []block
	for _, value := range values {
		b := block{mean: value, size: 1}
		for len(blocks) > 0 && blocks[len(blocks)-1].mean > b.mean {
			before := blocks[len(blocks)-1]
			size := before.size + b.size
			b = block{mean: (before.mean*float64(before.size) + b.mean*float64(b.size)) / float64(size), size: size}
			blocks = blocks[:len(blocks)-1]
		}
		blocks = append(blocks, b)
	}

	fitted := make([]float64, 0, len(values))
	for _, b := range blocks {
		for range b.size {
			fitted = append(fitted, b.mean)
		}
	}
	return fitted
}

// keepWithin cuts each point to a range, and widens its limits if they do not hold its estimate.
func keepWithin(points []infer.BandPoint, low, high float64) {
	for k := range points {
		p := &points[k]
		p.Estimate = min(max(p.Estimate, low), high)
		p.Lower, p.Upper = max(min(p.Lower, p.Estimate), low), min(max(p.Upper, p.Estimate), high)
		p.BandLower, p.BandUpper = max(min(p.BandLower, p.Lower), low), min(max(p.BandUpper, p.Upper), high)
	}
}
