package sim

import (
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Sizing gives the fewest concurrent controls that reach a power.
type Sizing struct {
	Scenario   string  `json:"scenario"`
	Power      float64 `json:"power"`
	Replicates int     `json:"replicates"`
	Seed       uint64  `json:"seed"`
	// Needs has an entry for each analysis, external size and b. For an analysis
	// with a known or bounded b, one entry stands for every b that it allows.
	Needs    []Need   `json:"needs"`
	Warnings []string `json:"warnings"`
	// Endpoint is set if the scenario has follow-up.
	Endpoint *Endpoint `json:"endpoint,omitempty"`
	// Notes say how visits, counts, ratios of means and strata were simulated.
	Notes []string `json:"notes,omitempty"`
}

// A Need is the smallest trial found that reaches the power or, if none did, the largest tried.
// Read its TypeI too: an estimator that is biased gains power it has no right to.
type Need struct {
	DesignPoint
	Reached bool `json:"reached"`
	// AtFloor says that the fewest controls tried were enough, so fewer still might be.
	AtFloor bool `json:"at_floor"`
	// LeastFavourable says that B is the one with the least power of those that the
	// analysis allows. Each type I error is then the largest at either end of that range.
	LeastFavourable bool `json:"least_favourable"`
}

// FewestControls finds by bisection the fewest trial controls with which each
// analysis reaches the power. It searches from the least to the greatest of the
// plan's Controls or, if it lists fewer than two, from 10 to twice the treated.
// The answer has the Monte Carlo error of the power, so use enough replicates.
//
// An analysis with a known or bounded b must reach the power at both ends of what
// it allows. A listed b outside that range is sized too, to show what a wrong assumption does.
// One with a prior is sized at the scenario's b, and must also meet any [Plan.TypeICap].
func (p Plan) FewestControls(ctx context.Context, power float64, config Config) (*Sizing, error) {
	ctx, config, end := config.watched(ctx, "fewest controls")
	defer end()

	if !(power > 0 && power < 1) {
		return nil, fmt.Errorf("%w: the power is %g; use a share such as 0.8", ecx.ErrOptions, power)
	}

	least, most := 10, max(2*p.Treated, 10)
	if len(p.Controls) > 1 {
		least, most = slices.Min(p.Controls), slices.Max(p.Controls)
	}
	base, err := p.base(config, most)
	if err != nil {
		return nil, err
	}
	searches, warnings, err := p.searches(base)
	if err != nil {
		return nil, err
	}

	ctx = provenance.Seed(ctx, "design", config.Seed)
	sizing := &Sizing{Scenario: p.Scenario.Name, Power: power, Replicates: config.replicates(), Seed: config.Seed}
	sizing.Warnings = append([]string{}, slices.Concat(base.Warnings, warnings, p.unused(ctx, base))...)
	priors := newPriorDesigns(base, p.TypeICap, config)
	for k, s := range searches {
		s.priors = priors
		need, err := s.bisect(ctx, config.part(k, len(searches)), power, least, most)
		if err != nil {
			return nil, err
		}
		sizing.Needs = append(sizing.Needs, need)
		sizing.Warnings = vec.Union(sizing.Warnings, priors.warnings([]DesignPoint{need.DesignPoint})...)
	}
	sizing.Endpoint, sizing.Notes = base.endpoint(), base.notes()
	return sizing, nil
}

// A sizeSearch is one analysis that must reach the power in each of some worlds.
type sizeSearch struct {
	analysis ecx.Options
	worlds   []Scenario
	external int
	// leastFavourable says that the worlds are the ends of the b that the analysis allows.
	leastFavourable bool
	priors          *priorDesigns
}

func (p Plan) searches(base Scenario) (searches []sizeSearch, warnings []string, err error) {
	worlds, err := p.worlds(base)
	if err != nil {
		return nil, nil, err
	}

	analyses := p.analyses()
	ends := make([][]Scenario, len(analyses))
	for k, analysis := range analyses {
		ends[k], err = base.withEachB(base.endsOfB(analysis))
		if err != nil {
			return nil, nil, err
		}
	}

	// addEnds adds the search over an analysis's own range of b, once for each external size.
	added := map[[2]int]bool{}
	addEnds := func(k, external int) {
		if key := [2]int{k, external}; ends[k] != nil && !added[key] {
			added[key] = true
			searches = append(searches, sizeSearch{
				analysis: analyses[k], worlds: ends[k], external: external, leastFavourable: true,
			})
		}
	}

	for _, s := range worlds {
		b := s.meanB()
		for _, external := range p.External {
			for k, analysis := range analyses {
				low, high, assumed := analysis.Bias.Range()
				outside := b < low || b > high
				if !assumed || (outside && len(p.B) > 0) {
					search := sizeSearch{analysis: analysis, worlds: []Scenario{s}, external: external}
					searches = append(searches, search)
					continue
				}

				addEnds(k, external)
				if outside {
					warnings = vec.Union(warnings, fmt.Sprintf("%s is sized as if its assumption held (%s), but the "+
						"scenario's own b is %s; list that b to see the type I error there.",
						label(analysis), analysis.Bias, say.Short(b)))
				}
			}
		}
	}

	for _, external := range p.External {
		for k := range analyses {
			addEnds(k, external)
		}
	}
	return searches, warnings, nil
}

func (s sizeSearch) bisect(ctx context.Context, config Config, power float64, least, most int) (Need, error) {
	floor, steps := least, bits.Len(uint(most-least))+1
	for step := 0; least < most; step++ {
		middle := (least + most) / 2
		reached := s.reaches(ctx, config.part(step, steps), power, middle)
		switch {
		case ctx.Err() != nil:
			return Need{}, ctx.Err()
		case reached:
			most = middle
		default:
			least = middle + 1
		}
	}

	point, err := s.worstPoint(ctx, config.part(steps-1, steps), most)
	if err != nil {
		return Need{}, err
	}
	reached := point.Power.Value >= power && (point.Prior == nil || !point.Prior.OverCap)
	return Need{point, reached, reached && most == floor, s.leastFavourable}, nil
}

func (s sizeSearch) reaches(ctx context.Context, config Config, power float64, controls int) bool {
	for k, world := range s.worlds {
		world.Sizes.Control, world.Sizes.External = controls, s.external

		// A trial too small to analyse has no power; any other fault shows again in worstPoint.
		analysis, overCap, err := s.priors.capped(ctx, world.Sizes, s.analysis)
		if err != nil || overCap {
			return false
		}
		simulation, err := run(ctx, world, config.part(k, len(s.worlds)), analysis)
		if err != nil || testOf(s.analysis).power(simulation.Analyses[0]).Value < power {
			return false
		}
	}
	return true
}

// worstPoint is that of the world with the least power, with the largest type I errors of any.
func (s sizeSearch) worstPoint(ctx context.Context, config Config, controls int) (DesignPoint, error) {
	var points []DesignPoint
	for k, world := range s.worlds {
		world.Sizes.Control, world.Sizes.External = controls, s.external
		more, err := world.designPoints(ctx, config.part(k, len(s.worlds)), []ecx.Options{s.analysis}, s.priors)
		if err != nil {
			return DesignPoint{}, err
		}
		points = append(points, more...)
	}

	byValue := func(a, b Measure) int { return cmp.Compare(a.Value, b.Value) }
	larger := func(a, b Measure) Measure { return slices.MaxFunc([]Measure{a, b}, byValue) }
	worst := slices.MinFunc(points, func(a, b DesignPoint) int { return byValue(a.Power, b.Power) })
	for _, p := range points {
		worst.TypeI = larger(worst.TypeI, p.TypeI)
		worst.TypeIAbove = larger(worst.TypeIAbove, p.TypeIAbove)
		worst.TypeIBelow = larger(worst.TypeIBelow, p.TypeIBelow)
	}
	return worst, nil
}
