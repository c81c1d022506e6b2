package ecx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

var trialOnly = []ecx.Comparator{ecx.MD, ecx.MDP, ecx.ANCOVA}

// withExternals is a synthetic study whose trial depends on its own seed and sizes alone. Its external controls
// have other slopes, a region that the trial lacks, and missing values of their own.
func withExternals(trialSeed, externalSeed uint64, n ecx.Sizes) *frame.Frame {
	names := []string{"z", "a", "x", "gappy", "y", "partial", "event", "partial event", "time", "status"}
	columns, regions := make([][]float64, len(names)), []string{}

	rng, slope, levels := rand.New(rand.NewPCG(trialSeed, 1)), 1.0, []string{"north", "south", "south", "east"}
	for i := range n.Total() {
		if i == n.Treated+n.Control {
			rng = rand.New(rand.NewPCG(externalSeed, 2))
			slope, levels = 2*rng.NormFloat64(), []string{"abroad", "east", "east", "east", "north", "south"}
		}
		sometimes := func(value, chance float64) float64 {
			return map[bool]float64{false: value, true: math.NaN()}[rng.Float64() < chance]
		}

		x := rng.NormFloat64()
		y, lost := slope*x+rng.NormFloat64(), 0.15+0.2*is(x > 0)
		ends := []float64{
			3 * rng.ExpFloat64() * math.Exp(-x/2), 2 * rng.ExpFloat64() * math.Exp(-y/3), 6 * rng.Float64(),
		}
		time := min(ends[0], ends[1], ends[2])
		for j, value := range []float64{
			is(i < n.Treated+n.Control), is(i < n.Treated), x, sometimes(slope/8+rng.NormFloat64(), 0.2), y,
			sometimes(y, lost), is(y > 0), sometimes(is(y > 0), lost), time,
			is(time == ends[1]) + 2*is(time == ends[2]),
		} {
			columns[j] = append(columns[j], value)
		}
		regions = append(regions, levels[rng.IntN(len(levels))])
	}

	all := []*frame.Column{frame.Texts("region", regions)}
	for j, name := range names {
		all = append(all, frame.Numbers(name, columns[j]))
	}
	return kit.Must(frame.New(all...))
}

func anyKindOfOutcome(t *rapid.T) ecx.Columns {
	columns := ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Missing: ecx.IndicateMissing,
		Covariates: []string{"x", "region", "gappy"}[:rapid.IntRange(1, 3).Draw(t, "covariates")],
	}

	name := rapid.SampledFrom([]string{"time", "partial", "partial event", "y", "event"}).Draw(t, "outcome")
	switch name {
	case "time":
		columns.TimeToEvent = ecx.TimeToEvent{
			Time: "time", Event: ecx.Level("status", "1"), Competing: []string{"2"}, Horizon: 0.8,
			Summary: rapid.SampledFrom(everySummary).Draw(t, "summary"),
		}
	case "partial", "partial event":
		columns.Outcome, columns.MissingOutcome = name, ecx.WeightOutcomes
	default:
		columns.Outcome = name
	}
	return columns
}

func TestExternalRowsNeverMoveATrialOnlyResult(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		columns, seed := anyKindOfOutcome(t), rapid.Uint64().Draw(t, "trial")
		n := ecx.Sizes{Treated: 150, Control: rapid.SampledFrom([]int{40, 150}).Draw(t, "controls")}
		studyWith := func(external int) referenceCase {
			n.External = external
			return referenceCase{withExternals(seed, rapid.Uint64().Draw(t, "externals"), n), columns}
		}

		alone, few, many := studyWith(0), studyWith(60), studyWith(400)
		for _, comparator := range trialOnly {
			o := ecx.Options{Comparator: comparator}
			wantSame(t, few.estimate(o), alone.estimate(o))
			wantSame(t, many.estimate(o), alone.estimate(o))
		}
	})
}

// The two files have one trial, resampled from PBC, and different external patients.
func TestOneTrialGivesOneResultBesideEitherSource(t *testing.T) {
	var cases []referenceCase
	for k := range 2 {
		cases = append(cases, referenceCase{
			kit.Must(frame.ReadFile(fmt.Sprintf("testdata/cases/pbc_same_trial_%d.csv", k+1))),
			ecx.Columns{
				Source: ecx.Level("src", "0"), Arm: ecx.Level("arm", "1"),
				TimeToEvent: ecx.TimeToEvent{
					Time: "y", Event: ecx.Level("d", "1"), Competing: []string{"2"}, Horizon: 5,
				},
				Covariates: []string{"age", "lbili", "albumin"}, AllowRepeats: true,
			},
		})
	}
	for _, comparator := range trialOnly {
		o := ecx.Options{Comparator: comparator}
		wantSame(t, cases[0].estimate(o), cases[1].estimate(o))
	}

	// Release 288bfa8 gave these.
	for k, want := range []float64{-0.070, -0.112} {
		r := cases[k].summarised(ecx.Risk, ecx.SharedCoxCensoring).estimate(ecx.Options{Comparator: ecx.ANCOVA})
		kit.Near(t, "ancova by cox-shared", r.Estimate, want, 5e-4)
	}
}
