package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Setting is a built-in family of scenarios. Each has 1,000 patients, about
// half of them in the trial, and the covariates x1 (±1) and x2 to x4 (normal).
type Setting string

// The paper's settings, one with a binary outcome, and one with a time to an event.
const (
	// Sim1 has an effect of 0.4 for everyone, and a constant b.
	Sim1 Setting = "sim1"
	// Sim2 has an effect and a b(X) that are linear in the covariates.
	Sim2 Setting = "sim2"
	// Sim2LowNoise is [Sim2] with errors of SD 0.2 in place of 1.
	Sim2LowNoise Setting = "sim2-low-noise"
	// Sim3 adds the square of x2 to the outcomes of [Sim2].
	Sim3 Setting = "sim3"
	// Sim4 is [Sim2], which the paper's table analyses for the ATE, ATC and ATO.
	Sim4 Setting = "sim4"
	// Sim4Const is [Sim4] with a constant b.
	Sim4Const Setting = "sim4-const"
	// BinaryOutcome is not the paper's. Its outcome is logistic, with a risk near
	// 20% in trial controls, an odds ratio of 1.5 given X, and b in log odds.
	BinaryOutcome Setting = "binary"
	// CensoredOutcome is not the paper's. Its event times are exponential, with a risk near 40% in
	// trial controls by the horizon of 3, a hazard ratio of 0.6 given X, and b in log hazard. A third
	// of each source's controls are censored before then: in the trial at random, and
	// externally the more often the higher their risk, which biases the km censoring model.
	CensoredOutcome Setting = "censored"
)

var paperSettings = []string{
	string(Sim1), string(Sim2), string(Sim2LowNoise), string(Sim3), string(Sim4), string(Sim4Const),
}

var settings = slices.Concat(paperSettings, []string{string(BinaryOutcome), string(CensoredOutcome)})

// polynomial is c[0] + c[1] x1 + … + c[4] x4 + c[5] (x2² − 1).
type polynomial [6]float64

func (c polynomial) at(x []float64) float64 {
	return c[0] + c[1]*x[0] + c[2]*x[1] + c[3]*x[2] + c[4]*x[3] + c[5]*(x[1]*x[1]-1)
}

func (c polynomial) risk(x []float64) float64 { return glm.Expit(c.at(x)) }

// byHorizon is the chance of an event whose cumulative hazard by the horizon has this logarithm.
func (c polynomial) byHorizon(x []float64) float64 { return riskOf(math.Exp(c.at(x))) }

// Scenario is the setting with systematic difference b, and m treated patients for each trial control.
func (s Setting) Scenario(b, m float64) (Scenario, error) {
	if !(m > 0 && m < math.MaxFloat64) || math.IsNaN(b) || math.IsInf(b, 0) {
		return Scenario{}, fmt.Errorf("%w: b is %g and the allocation 1:%g; "+
			"use finite numbers and a positive allocation", ecx.ErrOptions, b, m)
	}

	scenario := Scenario{
		Name: fmt.Sprintf("%s, b = %g, 1:%g", s, b, m), Covariates: paperCovariates(false),
		Source: polynomial{0, -0.35, 0.3, 1.2, 0.5}.risk, NoiseSD: 1, N: 1000, Arm: Constant(m / (1 + m)),
	}
	treated, control := polynomial{0.7, -0.8, 0.1, -0.5, -1.1}, polynomial{0.3, -0.4, 0.4, -0.7, -0.4}
	bias := polynomial{b, b, -2 * b, b, 1.5 * b}

	switch s {
	case Sim1:
		treated = polynomial{0.7 + b, -0.4, 0.3, -0.7, -0.4}
		control, bias = polynomial{0.3 + b, -0.4, 0.3, -0.7, -0.4}, polynomial{b}
	case Sim2, Sim4:
	case Sim2LowNoise:
		scenario.NoiseSD = 0.2
	case Sim3:
		treated[5], control[5], bias[5] = 0.6, 0.9, -b
	case Sim4Const:
		control, bias = polynomial{0.3, -0.6, 0.8, -0.9, -0.7}, polynomial{b}
	case BinaryOutcome:
		control = polynomial{-1.2, -0.4, 0.3, -0.7, -0.4}
		treated, external := control, control
		treated[0], external[0] = control[0]+math.Log(1.5), control[0]-b
		scenario.Binary, scenario.NoiseSD, scenario.Treated, scenario.Control = true, 0, treated.risk, control.risk
		scenario.B = func(x []float64) float64 { return control.risk(x) - external.risk(x) }
		return scenario, nil
	case CensoredOutcome:
		scenario.Name = fmt.Sprintf("%s, b = %g in log hazard, 1:%g", s, b, m)
		return censoredScenario(scenario, b), nil
	default:
		return Scenario{}, fmt.Errorf("%w: unknown scenario %s; %s",
			ecx.ErrOptions, say.Quote(string(s)), fold.Choices(string(s), settings))
	}

	scenario.Treated, scenario.Control, scenario.B = treated.at, control.at, bias.at
	return scenario, nil
}

// censoredScenario gives the patients of s the outcome of [CensoredOutcome].
func censoredScenario(s Scenario, b float64) Scenario {
	control := polynomial{-0.55, -0.3, 0.2, -0.5, -0.3}
	treated, external := control, control
	treated[0], external[0] = control[0]+math.Log(0.6), control[0]-b

	s.Binary, s.NoiseSD, s.Treated, s.Control = true, 0, treated.byHorizon, control.byHorizon
	s.B = func(x []float64) float64 { return control.byHorizon(x) - external.byHorizon(x) }
	s.FollowUp = FollowUp{
		Horizon: 3, Censoring: Constant(0.42), ExternalCensoring: polynomial{-0.7, -0.3, 0, -0.5, -0.3}.byHorizon,
	}
	return s
}

const squareName = "x2 squared"

func paperCovariates(withSquare bool) Covariates {
	names := []string{"x1", "x2", "x3", "x4"}
	if withSquare {
		names = append(names, squareName)
	}

	c := NewCovariates(names, 0, func(rng *rand.Rand, x []float64) {
		x[0], x[1], x[2], x[3] = float64(2*rng.IntN(2)-1), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		if withSquare {
			x[4] = x[1] * x[1]
		}
	})

	c.integrate = func(visit func([]float64, float64)) {
		const order = 20
		nodes, weights := make([]float64, order), make([]float64, order)
		quad.Hermite{}.FixedLocations(nodes, weights, math.Inf(-1), math.Inf(1))

		x := make([]float64, 5)
		for k := range 2 * order * order * order {
			x[0] = float64(2*(k%2) - 1)
			weight := 0.5
			for j, rest := 1, k/2; j <= 3; j, rest = j+1, rest/order {
				x[j] = math.Sqrt2 * nodes[rest%order]
				weight *= weights[rest%order] / math.SqrtPi
			}
			x[4] = x[1] * x[1]
			visit(x[:len(names)], weight)
		}
	}
	return c
}
