package family

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// A Scale is the way in which two mean outcomes are contrasted. Each has a link
// g, as a generalized linear model does, and the contrast is g(ψ1) − g(ψ0).
type Scale string

// The scales, whose links are the identity, the logarithm and the logit.
const (
	Difference Scale = "difference"
	RiskRatio  Scale = "ratio"
	OddsRatio  Scale = "odds-ratio"
)

// Link is g at a mean.
func (s Scale) Link(mean float64) float64 {
	switch s {
	case RiskRatio:
		return math.Log(mean)
	case OddsRatio:
		return math.Log(mean / (1 - mean))
	}
	return mean
}

// Mean undoes [Scale.Link].
func (s Scale) Mean(link float64) float64 {
	switch s {
	case RiskRatio:
		return math.Exp(link)
	case OddsRatio:
		return 1 / (1 + math.Exp(-link))
	}
	return link
}

// Slope is g′ at a mean.
func (s Scale) Slope(mean float64) float64 {
	switch s {
	case RiskRatio:
		return 1 / mean
	case OddsRatio:
		return 1 / (mean * (1 - mean))
	}
	return 1
}

// Curvature is g″ / g′² at a mean.
func (s Scale) Curvature(mean float64) float64 {
	switch s {
	case RiskRatio:
		return -1
	case OddsRatio:
		return 2*mean - 1
	}
	return 0
}

// NoRisk is a risk that counts as zero: above what a logistic fit gives a group
// without events, and below one event in the largest study.
const NoRisk = 1e-8

// Admits reports whether a mean has a place on the scale.
func (s Scale) Admits(mean float64) bool {
	switch s {
	case RiskRatio:
		return mean > NoRisk && vec.Finite(mean)
	case OddsRatio:
		return mean > NoRisk && mean < 1-NoRisk
	}
	return vec.Finite(mean)
}

// ExtendedLink is g of any finite mean. One that the scale does not admit counts as the nearest that it does.
func (s Scale) ExtendedLink(mean float64) float64 {
	if !s.Admits(mean) && s != Difference {
		mean = min(max(mean, NoRisk), 1-NoRisk)
	}
	return s.Link(mean)
}

// Report takes a contrast to what users read: a difference, or a ratio in place of its logarithm.
func (s Scale) Report(contrast float64) float64 {
	if s == RiskRatio || s == OddsRatio {
		return math.Exp(contrast)
	}
	return contrast
}

// Contrast undoes [Scale.Report].
func (s Scale) Contrast(reported float64) float64 {
	if s == RiskRatio || s == OddsRatio {
		return math.Log(reported)
	}
	return reported
}
