package sim

import (
	"cmp"
	"math"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A test rejects its null value when an interval lies wholly on the side of its alternative.
type test struct {
	null        float64
	alternative ecx.Alternative
}

func testOf(o ecx.Options) test {
	return test{cmp.Or(o.Null, o.Scale.Null()), cmp.Or(o.Alternative, ecx.TwoSided)}
}

func (t test) rejects(i ecx.Interval) bool {
	return (t.alternative != ecx.Less && i.Lower > t.null) || (t.alternative != ecx.Greater && i.Upper < t.null)
}

// rejections is their share of all replicates, the failed ones included.
func (t test) rejections(p Performance) Measure {
	count, n := 0.0, float64(len(p.Intervals)+p.Failed)
	for _, i := range p.Intervals {
		count += vec.Indicator(t.rejects(i))
	}
	share := count / n
	return Measure{share, math.Sqrt(share * (1 - share) / n)}
}

// power counts a two-sided test's rejections only on the side of the truth.
func (t test) power(p Performance) Measure {
	switch {
	case t.alternative == ecx.TwoSided && p.Truth > t.null:
		t.alternative = ecx.Greater
	case t.alternative == ecx.TwoSided && p.Truth < t.null:
		t.alternative = ecx.Less
	}
	return t.rejections(p)
}
