package ecx

import (
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/diagnose"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// precisionWarnings say if an analysis of the ATT is less precise than the trial alone allows.
func (s *session) precisionWarnings(p *plan, a *infer.Analysis) []Finding {
	// Adjustment should not multiply the unadjusted SE by the first, nor borrowing ancova's by the second.
	const overUnadjusted, overANCOVA = 3, 1.05

	if infer.IntervalsOnly(s.fits.Context()) || a.SE == infer.NoSE || p.options.Estimand != ATT ||
		s.study.sample.SingleArm() {
		return nil
	}

	if se := a.Effect.SE; se > overUnadjusted*s.leastUnadjustedSE(p) {
		if md, found := s.errorOf(MD, p, a); found && se > overUnadjusted*md {
			return warning("imprecise",
				"The SE of %s is %s times that of the unadjusted md, since a model or its "+
					"weights rest on too few patients; use fewer covariates, or md.", p.row.Name, say.Fixed(se/md, 1))
		}
	}

	if p.row == catalog.ConstantB && a.Formula == estimator.RandomizationFormula {
		if ancova, found := s.errorOf(ANCOVA, p, a); found && a.Effect.SE > overANCOVA*ancova {
			return warning("no-gain",
				"The SE of aug-const is %.0f%% larger than that of the trial-only ancova, so "+
					"the external controls add no precision here. ancova-score uses them without that risk; choose "+
					"between the two before seeing the outcomes.", 100*(a.Effect.SE/ancova-1))
		}
	}
	return nil
}

// errorOf is a comparator's standard error under the options of another analysis, and by the same formula.
// One that waits for its bootstrap has the sandwich.
func (s *session) errorOf(c Comparator, like *plan, a *infer.Analysis) (se float64, found bool) {
	options := like.given.analytic().With(c)
	if a.SE != infer.Corrected {
		options.SE = Sandwich
	}
	p, err := s.study.plan(options)
	if err != nil {
		return 0, false
	}

	fits, _ := s.fitsFor(p)
	other, err := p.row.Method.Analyse(fits, &p.resolved)
	if err != nil {
		return 0, false
	}
	return other.Effect.SE, true
}

// leastUnadjustedSE is a quick lower bound on md's, so that md itself is seldom needed.
func (s *session) leastUnadjustedSE(p *plan) float64 {
	if s.study.sample.Family.IsRate() {
		return 0
	}
	if s.study.unadjusted != nil {
		return diagnose.PlainSE(s.study.unadjusted.sample, p.resolved.Scale)
	}
	return diagnose.PlainSE(s.study.sample, p.resolved.Scale)
}
