package show

import (
	"math"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// stated makes the cells of one of a trial's analyses, to the decimals that its plan states.
type stated struct {
	shown.Decimals

	// nulls are the effects, and levels the p-values, that rounding must not carry a number onto.
	nulls, levels []float64
}

// statedFor takes nil for numbers that are of no one analysis.
func statedFor(results *trial.Results, of *trial.Result) stated {
	s := stated{Decimals: shown.DecimalsOf(results, of), levels: []float64{0.05}}
	if of != nil && of.Analysis != nil && of.Primary != nil {
		r := of.Primary
		s.nulls, s.levels = []float64{r.Scale.Null(), r.Null}, []float64{1 - r.Level}
		if r.Scale != ecx.Difference {
			s.nulls = append(s.nulls, 0)
		}
		if r.Alternative != ecx.TwoSided {
			s.levels = append(s.levels, (1-r.Level)/2)
		}
	}
	return s
}

func statedCell(x float64, decimals int) cell { return numberCell(x, say.Stated(x, decimals)) }

func (s stated) effect(x float64) cell { return numberCell(x, say.Apart(x, s.Effect, s.nulls...)) }

func (s stated) mean(x float64) cell { return numberCell(x, say.Apart(x, s.Mean, 0)) }

func (s stated) ratio(x float64) cell { return numberCell(x, say.Apart(x, s.Ratio, 0, 1)) }

func (s stated) p(p float64) cell { return numberCell(p, say.StatedP(p, s.P, s.levels...)) }

// interval is of an effect. It is empty if there are no limits.
func (s stated) interval(lower, upper float64) cell {
	if math.IsNaN(lower) || math.IsNaN(upper) {
		return cell{}
	}
	return figures("%s to %s", s.effect(lower), s.effect(upper))
}
