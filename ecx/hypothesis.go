package ecx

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

// holdsAt reports whether the alternative is true of an effect that is this far above the null value.
func (a Alternative) holdsAt(gap float64) bool {
	return (gap < 0 && a != Greater) || (gap > 0 && a != Less)
}
