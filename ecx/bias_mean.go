package ecx

import "gonum.org/v1/gonum/floats"

// describeBias sets the trial's mean of b(X), and its influence.
func (a *augmented) describeBias(p *plan) {
	c, trial := a.controls, a.rows(theTrial)
	a.theta = c.theta
	if p.Bias.kind == zeroBias || p.Bias.kind == knownBias {
		a.bMean = p.Bias.value
		return
	}
	if p.Bias.kind == freeBias && p.outcome.kind == adaptiveKind {
		a.describeFreeBias()
		return
	}
	for i, w := range trial.of(a.w) {
		a.bMean += w * (c.mu10[i] - c.mu00[i])
	}
	a.bMean /= floats.Sum(trial.of(a.w))
	a.bInfluence = func() *influence {
		inf := a.newInfluence()
		defer a.scratch.releaseTo(a.scratch.used)
		by10, by00, each := a.temp(), a.temp(), 1/float64(a.trial)
		for i := range a.trial {
			inf.base[i], by10[i], by00[i] = each*(c.mu10[i]-c.mu00[i]-a.bMean), each, -each
		}
		c.back(by10, by00, inf)
		return inf
	}
}

// describeFreeBias is describeBias for two cross-fitted models. Their errors
// cancel only in a doubly robust mean, so each group's weighted residuals are added.
func (a *augmented) describeFreeBias() {
	c, each := a.controls, 1/floats.Sum(a.w[:a.trial])
	weight := func(i int) float64 {
		switch {
		case i < a.treated:
			return 0
		case i < a.trial:
			return each / (1 - a.eA[i])
		}
		return -each * a.eZ[i] / (1 - a.eZ[i])
	}
	for i, w := range a.w {
		a.bMean += w * (each*a.z[i]*(c.mu10[i]-c.mu00[i]) + weight(i)*(a.y[i]-a.controlMean(i)))
	}
	a.bInfluence = func() *influence {
		inf := a.newInfluence()
		for i := range a.n {
			inf.base[i], inf.slope[i] = each*a.z[i]*(c.mu10[i]-c.mu00[i]-a.bMean), weight(i)
			inf.outcome[i] = weight(i) * (a.y[i] - a.controlMean(i))
		}
		return inf
	}
}
