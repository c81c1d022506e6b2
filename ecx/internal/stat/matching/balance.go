package matching

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Balance compares the trial with the external patients on one term. See trial.Balance.
type Balance struct {
	Term                    string
	Share                   bool
	Trial, External, Chosen float64
	Before, After           float64
}

// Balances gives each term's standardized mean difference, before and after some external patients are chosen:
//
//	(trial's mean − external mean) / trial's SD
//
// That is MatchIt's for the ATT, in which the SD of a share p is √(p (1 − p)). If the trial's patients are all
// alike, the SD is that within the sources, pooled. Every trial patient counts in both, matched or not.
func Balances(s *sample.Sample, chosen []int) (balances []Balance) {
	for name, values := range s.Described() {
		trial, external := s.Rows(sample.Trial).Of(values), s.Rows(sample.ExternalControls).Of(values)
		b := Balance{
			Term: name, Share: sample.IsShare(values),
			Trial: stat.Mean(trial, nil), External: stat.Mean(external, nil),
			Chosen: stat.Mean(vec.Gather(external, chosen), nil),
		}

		lost := 1 - vec.Indicator(b.Share) // the degrees of freedom that a mean takes
		variance := sumOfSquares(trial) / (float64(len(trial)) - lost)
		if !vec.Varies(trial) {
			variance = sumOfSquares(external) / (float64(s.N) - 2*lost)
		}
		if !vec.Varies(trial) && !vec.Varies(external) {
			variance = stat.PopVariance(values, nil) // the term is the source
		}

		b.Before, b.After = (b.Trial-b.External)/math.Sqrt(variance), (b.Trial-b.Chosen)/math.Sqrt(variance)
		balances = append(balances, b)
	}
	return balances
}

func sumOfSquares(values []float64) float64 {
	return float64(len(values)) * stat.PopVariance(values, nil)
}

// Effective is Kish's effective size, (Σw)² / Σw², of the external patients once they are weighted to the trial.
// The weight w is the odds of being in the trial.
func (score *Score) Effective() float64 {
	weights := vec.Gather(score.External, score.Scored())
	if len(weights) == 0 {
		return 0
	}

	highest := floats.Max(weights)
	for i, logit := range weights {
		weights[i] = math.Exp(logit - highest)
	}
	total := floats.Sum(weights)
	return total * total / floats.Dot(weights, weights)
}

// EffectiveAmong is that of some external patients, by a score that is fitted to them alone, as an analysis's will be.
func EffectiveAmong(s *sample.Sample, chosen []int) (float64, error) {
	score, err := fitAmong(s, chosen)
	if err != nil {
		return 0, err
	}
	return score.Effective(), nil
}
