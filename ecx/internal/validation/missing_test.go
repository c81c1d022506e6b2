package validation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// A missingWorld loses about 30% of the outcomes: more often the sicker of the
// treated and of the external controls, and the trial's controls at random.
type missingWorld struct {
	name  string
	lives []life
	// outcome is that of a patient with or without treatment, and has the mean that the truth needs.
	outcome func(l life, treated bool) float64
}

// eventByHorizon is a binary outcome.
func eventByHorizon(l life, treated bool) float64 {
	if treated {
		return vec.Indicator(delay*l.time <= 1)
	}
	return vec.Indicator(l.time <= 1)
}

// curvedResponse is a continuous outcome, whose mean under treatment no linear model fits.
func curvedResponse(l life, treated bool) float64 {
	if treated {
		return math.Log(l.time) + 0.3*l.score*l.score
	}
	return math.Log(l.time) + 0.6*l.score*l.score
}

func (w missingWorld) effect() float64 {
	total := 0.0
	for _, l := range w.lives {
		total += w.outcome(l, true) - w.outcome(l, false)
	}
	return total / float64(len(w.lives))
}

func (w missingWorld) draw(n ecx.Sizes, seed int) (*frame.Frame, ecx.Columns) {
	rng := rand.New(rand.NewPCG(uint64(seed), 3))

	var rows sheet
	for i := range n.Total() {
		l, inTrial, treated := enrol(rng, w.lives, n, i)
		y, logOdds := w.outcome(l, treated), -1+l.score
		if inTrial && !treated {
			logOdds = -0.85
		}
		if rng.Float64() < glm.Expit(logOdds) {
			y = math.NaN()
		}
		rows = append(rows, append([]float64{vec.Indicator(inTrial), vec.Indicator(treated), y}, l.x...))
	}

	data, covariates := rows.frame("z a y")
	return data, ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: covariates}
}

func TestLongMissingOutcomes(t *testing.T) {
	kit.Long(t)
	analyses := []ecx.Options{{}, {Bias: ecx.ZeroBias()}, {Comparator: ecx.MD}}

	for _, w := range []missingWorld{
		{"binary", syntheticLives(0, proportional), eventByHorizon},
		{"curved", syntheticLives(0, proportional), curvedResponse},
		{"Rotterdam", rotterdamLives(t), eventByHorizon},
	} {
		truth := map[ecx.Scale]float64{ecx.Difference: w.effect()}
		for _, n := range []ecx.Sizes{fewControls, moreControls} {
			coverage := func(policy ecx.MissingOutcomePolicy) []tails {
				return countMisses(t, 4000, func(seed int) []miss {
					data, columns := w.draw(n, seed)
					columns.MissingOutcome = policy
					study, _ := ecx.NewStudy(data, columns)
					return missesOf(t, study, analyses, truth)
				})
			}
			weighted, complete := coverage(ecx.WeightOutcomes), coverage(ecx.DropOutcomes)

			for k, o := range analyses {
				name := fmt.Sprint(w.name, " ", n, " ", o.Estimator().Name())
				t.Log(name, "weighted", weighted[k], "complete cases", complete[k])
				kit.Between(t, name+": coverage", weighted[k].coverage, 0.935, 0.965)
			}
		}
	}
}
