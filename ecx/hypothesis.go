package ecx

import "cmp"

// An Alternative is the side of [Options.Null] on which a test looks for the effect.
//
// It sets the p-value, and not the interval, which keeps both its limits. So a
// one-sided test goes with a 95% interval at 2.5%, as regulators use them.
type Alternative string

// The alternatives.
const (
	TwoSided Alternative = "two-sided"
	// Less is the claim that the effect is below the null value.
	Less Alternative = "less"
	// Greater is the claim that the effect is above it.
	Greater Alternative = "greater"
)

// pValue chooses from the two one-sided p-values. The two-sided one is twice
// the smaller, so that each direction keeps half of the significance level.
func (a Alternative) pValue(less, greater float64) float64 {
	switch a {
	case Less:
		return less
	case Greater:
		return greater
	}
	return min(2*min(less, greater), 1)
}

// A hypothesis is what a p-value tests. The zero value is the two-sided test of no effect.
type hypothesis struct {
	// null is a difference, or the logarithm of a ratio.
	null        float64
	alternative Alternative
}

// hypothesis is that of options with their defaults filled in.
func (o Options) hypothesis() hypothesis {
	return hypothesis{null: o.Scale.contrast(o.Null), alternative: o.Alternative}
}

func (o Options) checkHypothesis() error {
	var err error
	if !finite(o.Null) || (o.Scale != Difference && o.Null <= 0) {
		err = badOptions("the null value is %g; give a finite difference, or a positive ratio such as 1.3", o.Null)
	}
	return cmp.Or(err, oneOf("alternative", o.Alternative, TwoSided, Less, Greater))
}
