package say

// OverlapAdvice is the reason given wherever the covariates tell the two sources apart.
const OverlapAdvice = "The method needs overlap: patients with the same covariates must be able to come from " +
	"either source"

// SourceAdvice says how to do without one of several external sources.
const SourceAdvice = "To do without the source, name the others (Coding.Versus, --external-value), " +
	"or give it another's value"
