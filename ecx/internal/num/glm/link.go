package glm

// A Link is the function of the mean that a regression takes to be linear. Each is the canonical
// one of its family, so the mean's derivative in the linear predictor is also the variance function.
type Link uint8

// The links, of linear and of logistic regression.
const (
	Identity Link = iota
	LogOdds
)

// Variance is that of a response with the given mean, up to a constant.
func (l Link) Variance(mean float64) float64 {
	if l == LogOdds {
		return mean * (1 - mean)
	}
	return 1
}

// Fit solves the problem, and writes the fitted values to mean. The rest is as for [Logistic].
func (l Link) Fit(p Problem, warm *Fit, mean, eta []float64) (*Fit, error) {
	if l == LogOdds {
		return Logistic(p, warm, mean, eta)
	}
	return Linear(p, mean), nil
}

// invert takes linear predictors to means, in place.
func (l Link) invert(eta []float64) {
	if l == LogOdds {
		ExpitTo(eta, eta)
	}
}
