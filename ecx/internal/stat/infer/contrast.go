package infer

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A contrast is g(ψ1) − g(ψ0), with each row's share of its error.
type contrast struct {
	errors RowErrors
	// terms are its two, if it is to have a score interval. One mean alone has one.
	terms []term
}

// A term is g(ψ), with its part of the contrast's errors.
type term struct {
	value  float64
	errors RowErrors
}

// usesScore reports whether contrasts get the score interval: they do if their means have bounds.
func (c *Correction) usesScore() bool { return c.on && c.sample.GreatestMean() > 0 }

// contrastOf takes two means, and the influence of c1 ψ1 + c0 ψ0.
func (c *Correction) contrastOf(
	psi1, psi0 float64, influence func(c1, c0 float64) nuisance.InfluenceFunc, scale estimator.Scale,
	work *sample.Workspace,
) contrast {
	c1, c0 := scale.Slope(psi1), -scale.Slope(psi0)
	if !c.usesScore() {
		return contrast{errors: c.RowErrors(influence(c1, c0), work)}
	}

	return contrastOfTerms(work,
		term{scale.Link(psi1), c.RowErrors(influence(c1, 0), work)},
		term{scale.Link(psi0), c.RowErrors(influence(0, c0), work)})
}

func contrastOfTerms(work *sample.Workspace, first, second term) contrast {
	errors := Combine([]float64{1, 1}, []RowErrors{first.errors, second.errors}, work)
	errors.FromPrior = first.errors.FromPrior + second.errors.FromPrior
	return contrast{errors: errors, terms: []term{first, second}}
}

// uncertaintyOfContrast allows for skewness: by the score test if the means have bounds, and otherwise
// by moving the limits of an estimate that is at heart the mean of the first group against that of the second.
func (c *Correction) uncertaintyOfContrast(of contrast, link riskLink, first, second sample.Group) Uncertainty {
	if !c.usesScore() {
		return c.allowForSkew(c.Uncertainty(of.errors), of.errors, first, second)
	}
	return c.scoreUncertainty(of, link)
}
