package sim

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/search"
)

// A Plan is a set of hybrid trials to compare.
type Plan struct {
	// Scenario supplies the patients and the effect to detect. Its own sizes are ignored.
	Scenario Scenario
	// Treated is the size of the treated arm.
	Treated int
	// Controls and External list the sizes to try for the two control groups.
	Controls, External []int
	// B lists values to try for the true b, each in place of the scenario's own.
	// For a binary outcome b is constant in log odds, with this mean over the trial in risk.
	B []float64
	// Analyses defaults to mdp, aug-me and aug-const. One that does not exist for
	// a trial's sizes is an error.
	Analyses []ecx.Options
}

// A DesignPoint is how one analysis performs in one of a plan's trials.
type DesignPoint struct {
	Label string    `json:"label"`
	N     ecx.Sizes `json:"n"`
	// B is the mean of b(X) over the trial's population, and Effect the true effect.
	B      float64 `json:"b"`
	Effect float64 `json:"effect"`
	// Level is the intervals' confidence level.
	Level float64 `json:"level"`
	// Power is the share of trials whose interval excludes no effect on the true
	// effect's side. TypeI is the share that exclude it when treatment does
	// nothing. A trial whose analysis fails excludes nothing.
	Power Measure `json:"power"`
	TypeI Measure `json:"type_i"`
	// Length is the interval's mean length; for a ratio, that of its logarithm.
	Length Measure `json:"length"`
	// Failed counts the failed analyses, with and without the effect.
	Failed int `json:"failed"`
}

// A Design is the performance of every trial in a plan.
type Design struct {
	Scenario   string        `json:"scenario"`
	Replicates int           `json:"replicates"`
	Seed       uint64        `json:"seed"`
	Points     []DesignPoint `json:"points"`
}

func (p Plan) analyses() []ecx.Options {
	if len(p.Analyses) == 0 {
		return []ecx.Options{{Comparator: ecx.MDP}, {Bias: ecx.ZeroBias()}, {}}
	}
	return p.Analyses
}

// variants gives the scenario at each external size and b, without its number of controls.
func (p Plan) variants() ([]Scenario, error) {
	if p.Treated < 2 || len(p.External) == 0 || slices.ContainsFunc(p.Analyses, func(o ecx.Options) bool { return o.SE == ecx.NoSE }) {
		return nil, fmt.Errorf("%w: a plan needs at least 2 treated patients, an external size, and analyses with intervals", ecx.ErrOptions)
	}
	base := p.Scenario
	base.Sizes.Treated = p.Treated
	if err := base.check(); err != nil {
		return nil, err
	}
	scenarios := []Scenario{base}
	if len(p.B) > 0 {
		scenarios = nil
	}
	for _, b := range p.B {
		external, err := base.shifted(-b)
		if err != nil {
			return nil, fmt.Errorf("with b = %g, %w", b, err)
		}
		s := base
		s.B = func(x []float64) float64 { return base.Control(x) - external(x) }
		scenarios = append(scenarios, s)
	}
	var variants []Scenario
	for _, s := range scenarios {
		for _, s.Sizes.External = range p.External {
			variants = append(variants, s)
		}
	}
	return variants, nil
}

// trialMean is the mean of f over the trial's population.
func (s Scenario) trialMean(f Func) float64 {
	var total, sum float64
	s.Covariates.each(func(x []float64, weight float64) {
		weight *= s.Source(x)
		total, sum = total+weight, sum+weight*f(x)
	})
	return sum / total
}

// shifted is Control moved so that its trial mean changes by the given amount: by a constant, in log odds if binary.
func (s Scenario) shifted(change float64) (Func, error) {
	if !s.Binary || change == 0 {
		return func(x []float64) float64 { return s.Control(x) + change }, nil
	}
	by := func(logOdds float64) Func {
		return func(x []float64) float64 { return glm.Expit(glm.Logit(s.Control(x)) + logOdds) }
	}
	risk := s.trialMean(s.Control)
	if target := risk + change; !(target > 0.001 && target < 0.999) {
		return nil, fmt.Errorf("the controls' risk of %.3g would become %.3g; use a smaller change", risk, target)
	}
	guess := glm.Logit(risk+change) - glm.Logit(risk)
	return by(search.Root(func(d float64) float64 { return s.trialMean(by(d)) - risk - change }, 0, 10*guess, 1e-10)), nil
}

// Evaluate simulates every combination of the plan's sizes and values of b.
func (p Plan) Evaluate(ctx context.Context, config Config) (*Design, error) {
	variants, err := p.variants()
	if err != nil {
		return nil, err
	}
	if len(p.Controls) == 0 {
		return nil, fmt.Errorf("%w: the plan lists no numbers of trial controls to try", ecx.ErrOptions)
	}
	design := &Design{Scenario: p.Scenario.Name, Replicates: config.replicates(), Seed: config.Seed}
	for v, s := range variants {
		for c, controls := range p.Controls {
			s.Sizes.Control = controls
			points, err := s.designPoints(ctx, config.part(v*len(p.Controls)+c, len(variants)*len(p.Controls)), p.analyses())
			if err != nil {
				return nil, err
			}
			design.Points = append(design.Points, points...)
		}
	}
	return design, nil
}

func (s Scenario) designPoints(ctx context.Context, config Config, analyses []ecx.Options) ([]DesignPoint, error) {
	withEffect, err := Run(ctx, s, config.part(0, 2), analyses...)
	if err != nil {
		return nil, err
	}
	s.Treated = s.Control
	without, err := Run(ctx, s, config.part(1, 2), analyses...)
	if err != nil {
		return nil, err
	}
	b := 0.0
	if s.B != nil {
		// Rounding gives back the value that was asked for, so that rows can be grouped by it.
		b, _ = strconv.ParseFloat(strconv.FormatFloat(s.trialMean(s.B), 'g', 6, 64), 64)
	}
	points := make([]DesignPoint, len(analyses))
	for k, p := range withEffect.Analyses {
		null := without.Analyses[k]
		points[k] = DesignPoint{
			Label: p.Label, N: s.Sizes, B: b, Effect: p.Truth, Level: cmp.Or(analyses[k].Level, 0.95), Length: p.Length, Failed: p.Failed + null.Failed,
			Power: p.power(), TypeI: null.excluding(0),
		}
	}
	return points, nil
}

// excluding is the share of all replicates whose interval is above (side 1), below (-1) or either side (0) of no effect.
func (p Performance) excluding(side int) Measure {
	count, n := 0.0, float64(len(p.Intervals)+p.Failed)
	for _, i := range p.Intervals {
		count += indicate((side >= 0 && i.Lower > p.Scale.Null()) || (side <= 0 && i.Upper < p.Scale.Null()))
	}
	share := count / n
	return Measure{share, math.Sqrt(share * (1 - share) / n)}
}

func (p Performance) power() Measure { return p.excluding(cmp.Compare(p.Truth, p.Scale.Null())) }
