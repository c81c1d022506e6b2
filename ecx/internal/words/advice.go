package words

// OverlapAdvice is the reason given wherever the covariates tell the two sources apart.
const OverlapAdvice = "The method needs overlap: patients with the same covariates must be able to come from " +
	"either source"
