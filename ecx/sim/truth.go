package sim

import (
	"cmp"
	"fmt"
	"math"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
)

// Truth is the population's value of the options' estimand, on their scale. It
// is exact for the built-in scenarios, and otherwise a mean over a million patients.
func (s Scenario) Truth(options ecx.Options) (float64, error) {
	if err := s.check(); err != nil {
		return 0, err
	}
	m, err := s.mix()
	if err != nil {
		return 0, err
	}
	truths, err := s.truths(m, []ecx.Options{options})
	if err != nil {
		return 0, err
	}
	return truths[0], nil
}

// truths integrates once for all the analyses.
func (s Scenario) truths(m mix, analyses []ecx.Options) (truths []float64, err error) {
	means := make([]weightedMeans, len(analyses))
	for k, o := range analyses {
		means[k].tilt = tiltOf(o)
		if means[k].tilt == nil {
			return nil, fmt.Errorf("%w: unknown estimand %q, or a tilt without its Weight", ecx.ErrOptions, o.Estimand)
		}
	}

	s.Covariates.each(func(x []float64, weight float64) {
		if err != nil {
			return
		}
		var p patient
		p, err = s.at(x)
		eZ, density := m.apply(p.eZ)
		for k := range means {
			means[k].add(weight*density*means[k].tilt(eZ), p.treated, p.control)
		}
	})

	for k, o := range analyses {
		truths = append(truths, means[k].effect(o.Scale))
		if err == nil && (math.IsNaN(truths[k]) || math.IsInf(truths[k], 0)) {
			err = fmt.Errorf("scenario %q has no %s for the estimand %s; check that its target population exists",
				s.Name, cmp.Or(o.Scale, ecx.Difference), cmp.Or(o.Estimand, ecx.ATT))
		}
	}
	return truths, err
}

func tiltOf(o ecx.Options) func(float64) float64 {
	if o.Tilt != nil {
		return o.Tilt.Weight
	}
	return o.Estimand.Tilt().Weight
}

type weightedMeans struct {
	tilt                     func(float64) float64
	weight, treated, control float64
}

func (m *weightedMeans) add(weight, treated, control float64) {
	m.weight, m.treated, m.control = m.weight+weight, m.treated+weight*treated, m.control+weight*control
}

func (m weightedMeans) effect(scale ecx.Scale) float64 {
	treated, control := m.treated/m.weight, m.control/m.weight
	switch scale {
	case ecx.RiskRatio:
		return treated / control
	case ecx.OddsRatio:
		return math.Exp(glm.Logit(treated) - glm.Logit(control))
	}
	return treated - control
}
