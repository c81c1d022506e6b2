package sim

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
)

// Sizing gives the fewest concurrent controls that reach a power.
type Sizing struct {
	Scenario   string  `json:"scenario"`
	Power      float64 `json:"power"`
	Replicates int     `json:"replicates"`
	Seed       uint64  `json:"seed"`
	// Needs has an entry for each analysis, external size and b.
	Needs []Need `json:"needs"`
}

// A Need is the smallest trial found that reaches the power or, if none did, the largest tried.
// Read its TypeI too: an estimator that is biased gains power it has no right to.
type Need struct {
	DesignPoint
	Reached bool `json:"reached"`
	// AtFloor says that the fewest controls tried were enough, so fewer still might be.
	AtFloor bool `json:"at_floor"`
}

// FewestControls finds by bisection the fewest trial controls with which each
// analysis reaches the power. It searches from the least to the greatest of the
// plan's Controls or, if it lists fewer than two, from 10 to twice the treated.
// The answer has the Monte Carlo error of the power, so use enough replicates.
func (p Plan) FewestControls(ctx context.Context, power float64, config Config) (*Sizing, error) {
	if !(power > 0 && power < 1) {
		return nil, fmt.Errorf("%w: the power is %g; use a share such as 0.8", ecx.ErrOptions, power)
	}
	variants, err := p.variants()
	if err != nil {
		return nil, err
	}
	least, most := 10, max(2*p.Treated, 10)
	if len(p.Controls) > 1 {
		least, most = slices.Min(p.Controls), slices.Max(p.Controls)
	}
	sizing := &Sizing{Scenario: p.Scenario.Name, Power: power, Replicates: config.replicates(), Seed: config.Seed}
	for _, s := range variants {
		for _, analysis := range p.analyses() {
			need, err := s.bisect(ctx, config.part(len(sizing.Needs), len(variants)*len(p.analyses())), analysis, power, least, most)
			if err != nil {
				return nil, err
			}
			sizing.Needs = append(sizing.Needs, need)
		}
	}
	return sizing, nil
}

func (s Scenario) bisect(ctx context.Context, config Config, analysis ecx.Options, power float64, least, most int) (Need, error) {
	floor, steps := least, bits.Len(uint(most-least))+1
	for step := 0; least < most; step++ {
		s.Sizes.Control = (least + most) / 2
		simulation, err := Run(ctx, s, config.part(step, steps), analysis)
		// A trial too small to analyse has no power; any other fault shows again below.
		if ctx.Err() != nil {
			return Need{}, ctx.Err()
		}
		if err == nil && simulation.Analyses[0].power().Value >= power {
			most = s.Sizes.Control
		} else {
			least = s.Sizes.Control + 1
		}
	}
	s.Sizes.Control = most
	points, err := s.designPoints(ctx, config.part(steps-1, steps), []ecx.Options{analysis})
	if err != nil {
		return Need{}, err
	}
	reached := points[0].Power.Value >= power
	return Need{points[0], reached, reached && most == floor}, nil
}
