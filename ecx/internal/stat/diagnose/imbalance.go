package diagnose

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// ImbalanceP tests that the trial's arms differ no more than randomization with
// one probability explains. It is Hotelling's T² test of the covariates, which
// is the F test of regressing A on them. It is 1 if there is nothing to test.
func ImbalanceP(fits *nuisance.Fitter) float64 {
	s := fits.Sample
	m, err := fits.ArmModel(nuisance.Spec{Form: nuisance.Linear, Terms: vec.Sequence(len(s.X))})
	if err != nil {
		return 1 // only a cancelled context fails a linear model of the arm
	}
	slopes, residualDF := float64(m.GLM.Rank()-1), float64(m.Rows.Len()-m.GLM.Rank())
	if slopes == 0 || residualDF == 0 {
		return 1
	}

	// The F distribution's tail, written in 1 − R².
	arm := m.Rows.Of(s.A)
	total := stat.PopVariance(arm, nil) * float64(len(arm))
	residual := math.Pow(floats.Distance(arm, m.Fitted, 2), 2)
	return distuv.Beta{Alpha: residualDF / 2, Beta: slopes / 2}.CDF(residual / total)
}

// MostImbalanced is the term that correlates most with the arm in the trial.
func MostImbalanced(s *sample.Sample) sample.Term {
	trial := s.Rows(sample.Trial)

	worst, largest := 0, 0.0
	for j, column := range s.X {
		if correlation := math.Abs(stat.Correlation(trial.Of(column), trial.Of(s.A), nil)); correlation > largest {
			worst, largest = j, correlation
		}
	}
	return s.Terms[worst]
}
