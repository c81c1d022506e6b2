package infer

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A contrast is g(ψ1) − g(ψ0), for the link g of a scale.
type contrast struct {
	whole design.Quantity

	// terms are g(ψ1) and g(ψ0), if it is to have a score interval. One mean alone has one.
	terms []design.Quantity
}

// A Measured is a quantity with the distribution of its error.
type Measured struct {
	design.Quantity
	Uncertainty Uncertainty
}

// usesScore reports whether contrasts get the score interval: they do if their means have bounds.
func (c *Correction) usesScore() bool { return c.on && c.sample.Family.Bounded() }

// contrastOf takes two means, and the influence of c1 ψ1 + c0 ψ0.
func (c *Correction) contrastOf(
	psi1, psi0 float64, influence func(c1, c0 float64) nuisance.InfluenceFunc, scale family.Scale,
	work *sample.Workspace,
) contrast {
	g1, g0, slope1, slope0 := scale.Link(psi1), scale.Link(psi0), scale.Slope(psi1), scale.Slope(psi0)
	if !c.usesScore() {
		return contrast{whole: c.Quantity(g1-g0, influence(slope1, -slope0), work)}
	}
	return between(c.Quantity(g1, influence(slope1, 0), work), c.Quantity(g0, influence(0, slope0), work), work)
}

// between is the contrast of two terms.
func between(first, second design.Quantity, work *sample.Workspace) contrast {
	terms := []design.Quantity{first, second}
	return contrast{whole: design.Combine([]float64{1, -1}, terms, work), terms: terms}
}

// measure allows for skewness: by the score test if the means have bounds, and otherwise by moving
// the limits of an estimate that is at heart the mean of the first group against that of the second.
func (c *Correction) measure(of contrast, link family.RiskLink, first, second sample.Group) Measured {
	if !c.usesScore() {
		return Measured{of.whole, c.allowForSkew(c.Uncertainty(of.whole), of.whole, link.Scale, first, second)}
	}
	return Measured{of.whole, c.scoreUncertainty(of, link)}
}

// uncertaintyOfEffect is that of a contrast of the arms, whose summaries are near the given ones.
func (c *Correction) uncertaintyOfEffect(of contrast, scale family.Scale, psi1, psi0 float64) Uncertainty {
	link := c.sample.Family.RiskLink(scale, max(psi1, psi0))
	return c.measure(of, link, sample.Treated, sample.TrialControls).Uncertainty
}

// differenceLink is that of a difference in the sample's own outcome.
func (c *Correction) differenceLink() family.RiskLink {
	return c.sample.Family.OfB().RiskLink(family.Difference, 0)
}

// MeasureArms gives an estimate's two means and their difference, in the workspace.
func MeasureArms(
	s *sample.Sample, est *estimator.Estimate, method SEMethod, work *sample.Workspace,
) (arms [3]Measured) {
	c := newCorrection(s, est.Models, method, work)
	treated, control := c.Quantity(est.Psi1, est.Influence(1, 0), work), c.Quantity(est.Psi0, est.Influence(0, 1), work)
	both := between(treated, control, work)

	for k, of := range []contrast{{both.terms[0], both.terms[:1]}, {both.terms[1], both.terms[1:]}, both} {
		arms[k] = c.measure(of, c.differenceLink(), sample.Treated, sample.TrialControls)
	}
	return arms
}
