package say

// OverlapAdvice is the reason given wherever the covariates tell the two sources apart.
const OverlapAdvice = "The method needs overlap: patients with the same covariates must be able to come from " +
	"either source"

// SourceAdvice says how to do without one of several external sources.
const SourceAdvice = "To do without the source, name the others (Coding.Versus, --external-value), " +
	"or give it another's value"

// SingleArm is the warning of every estimate without trial controls.
const SingleArm = "This trial has no concurrent controls, so the assumed b(X) cannot be checked; " +
	"report a sensitivity analysis (Study.Sensitivity, --sensitivity)."

// These start the hypotheses that the diagnostics test of all the external controls together.
const (
	ZeroB     = "b = 0 (mean exchangeability)"
	ConstantB = "b(X) is constant"
)

// MissingValue is a study's reason for dropping incomplete rows, and DroppedRows starts its warning of that.
const (
	MissingValue = "missing value"
	DroppedRows  = "Dropped "
)
