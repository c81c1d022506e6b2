package glm

import "math"

// A Link is the function of the mean that a regression takes to be linear. Each is the canonical
// one of its family, so the mean's derivative in the linear predictor is also the variance function.
type Link uint8

// The links, of linear, of logistic and of Poisson regression.
const (
	Identity Link = iota
	LogOdds
	Log
)

// Variance is that of a response with the given mean, up to a constant.
func (l Link) Variance(mean float64) float64 {
	switch l {
	case LogOdds:
		return mean * (1 - mean)
	case Log:
		return mean
	}
	return 1
}

// Fit solves the problem, and writes the fitted values to mean. The rest is as for [Logistic].
func (l Link) Fit(p Problem, warm *Fit, mean, eta []float64) (*Fit, error) {
	switch l {
	case LogOdds:
		return Logistic(p, warm, mean, eta)
	case Log:
		return Poisson(p, mean, eta)
	}
	return Linear(p, mean), nil
}

// invert takes linear predictors to means, in place.
func (l Link) invert(eta []float64) {
	switch l {
	case LogOdds:
		ExpitTo(eta, eta)
	case Log:
		for i, e := range eta {
			eta[i] = math.Exp(e)
		}
	}
}
