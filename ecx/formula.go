package ecx

// A Formula says how an augmented estimator uses the external controls' residuals.
type Formula string

// The formulas. docs/method.md gives both, and the reason for the default.
const (
	// RandomizationFormula leaves the external residuals out (r = 0), so that the
	// external controls only help to fit the outcome model. Randomization alone
	// makes it consistent, whatever that model and b(X). It is the default for
	// the ATT with b estimated, and takes e_A to be the treated share unless an
	// arm model or an allocation is stated.
	RandomizationFormula Formula = "randomization"
	// PaperFormula pools the residuals of both control groups, as Liu, Thomas,
	// Holman and Li do. It serves an assumed b, the other estimands, and any
	// analysis that states or estimates a variance ratio.
	PaperFormula Formula = "paper"
	// MixedFormula is aug-bounded's default: the first for its aug-const part,
	// and the second for its aug-me part.
	MixedFormula Formula = "mixed"
)

// allowsRandomizationFormula reports whether the estimators that estimate b use that formula.
func (o Options) allowsRandomizationFormula() bool {
	return o.Estimand == ATT && o.VarianceRatio == 0 && !o.EstimateVarianceRatio
}
