package ecx

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// imbalanceLevel is strict because chance imbalance is harmless: the estimators adjust for it.
const imbalanceLevel = 0.001

// imbalanceWarnings warn if the arms differ more than randomization with one
// probability explains, for e_A is then not the treated share. The test is
// Hotelling's T² of the covariates, which is the F test of regressing A on them.
func (e *engine) imbalanceWarnings() []string {
	spec := modelSpec{kind: linearKind, terms: sequence(len(e.x)), key: "imbalance"}
	m, err := e.shared(task{role: armRole, name: "a", spec: spec, rows: theTrial, y: e.a})
	if err != nil {
		return nil // only a cancelled context fails a linear model of the arm
	}
	slopes, residualDF := float64(m.glm.Rank()-1), float64(e.trial-m.glm.Rank())
	if slopes == 0 || residualDF == 0 {
		return nil
	}

	arm := m.span.of(e.a)
	total := stat.PopVariance(arm, nil) * float64(e.trial)
	residual := math.Pow(floats.Distance(arm, m.fitted, 2), 2)
	// The F distribution's tail, written in the share of A's variance that is left.
	p := distuv.Beta{Alpha: residualDF / 2, Beta: slopes / 2}.CDF(residual / total)
	if p >= imbalanceLevel {
		return nil
	}

	worst, largest := 0, 0.0
	for j, column := range e.x {
		if correlation := math.Abs(stat.Correlation(m.span.of(column), arm, nil)); correlation > largest {
			worst, largest = j, correlation
		}
	}
	return []string{fmt.Sprintf("The trial's arms differ more than chance explains (p < %g), most in %s, yet the "+
		"default takes every patient to have had the same chance of treatment. If allocation depended on the "+
		"covariates, state an arm model (Options.ArmModel, --arm-model logistic).",
		imbalanceLevel, words.Quote(e.study.terms[worst].name))}
}
