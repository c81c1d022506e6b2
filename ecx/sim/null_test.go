package sim_test

import (
	"math"
	"runtime"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func pbcWithoutCovariates() *ecx.Study {
	columns := datasets.PBCColumns()
	columns.Covariates = nil
	return kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), columns))
}

// The trial's controls have 19 deaths in 154 and the external ones 17 in 104, so binomial theory gives each figure.
func TestNullTrialsDrawEachGroupFromItsOwnControls(t *testing.T) {
	const trial, external = 19.0 / 154, 17.0 / 104
	n := ecx.Sizes{Treated: 1000, Control: 500, External: 1500}
	points := kit.Must(sim.NullTrials(
		t.Context(), pbcWithoutCovariates(), []ecx.Sizes{n}, sim.Config{Replicates: 1000, Seed: 1},
		ecx.Options{Comparator: ecx.MD}, ecx.Options{Bias: ecx.ZeroBias()},
	)).Points
	md, me := points[0], points[1]

	kit.Near(t, "md's bias", md.Bias.Value, 0, 0.002)
	kit.Near(t, "md's SD", md.SD.Value, math.Sqrt(trial*(1-trial)*(1.0/1000+1.0/500)), 0.001)
	kit.Near(t, "aug-me's bias", me.Bias.Value, 0.75*(trial-external), 0.002)

	// That bias is 2.3 standard errors, so Φ(2.3 − 1.96) of the intervals lie below no effect.
	kit.Near(t, "aug-me's lower tail", me.Below.Value, 0.63, 0.05)
	kit.Near(t, "its upper tail", me.Above.Value, 0, 0.002)
}

func TestNullTrialsKeepCategoriesAndAreTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	columns := datasets.PBCColumns()
	columns.Covariates = []string{"age", "sex"}
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), columns))
	on := func(cores int) *sim.NullCheck {
		runtime.GOMAXPROCS(cores)
		return kit.Must(sim.NullTrials(t.Context(), study, nil, sim.Config{Replicates: 30, Seed: 2},
			ecx.Options{Bias: ecx.LinearBias("sex"), Scale: ecx.RiskRatio}))
	}

	one := on(1)
	if diff := cmp.Diff(one, on(5)); diff != "" || one.Points[0].N != study.Summary().N {
		t.Errorf("sizes %v\n%s", one.Points[0].N, diff)
	}
	kit.Between(t, "the bias of the log ratio", one.Points[0].Bias.Value, -0.2, 0.2)
}

func TestNullTrialsRefusals(t *testing.T) {
	refusal := func(study *ecx.Study, n ecx.Sizes, analyses ...ecx.Options) error {
		_, err := sim.NullTrials(t.Context(), study, []ecx.Sizes{n}, sim.Config{Replicates: 5}, analyses...)
		return err
	}
	n := ecx.Sizes{Treated: 50, Control: 50, External: 50}
	singleArm := kit.Must(kit.Must(datasets.PBC()).Filter(func(r frame.Row) bool {
		return r.Float("arm") == r.Float("randomized")
	}))

	kit.Fails(t, refusal(nil, n), "need a study")
	kit.Fails(t, refusal(pbcWithoutCovariates(), ecx.Sizes{Treated: 50}), "50/0/0")
	kit.Fails(t, refusal(pbcWithoutCovariates(), n, ecx.Options{RandomizationTest: 10}),
		"leave RandomizationTest unset")
	kit.Fails(t, refusal(kit.Must(ecx.NewStudy(singleArm, datasets.PBCColumns())), n), "the trial's controls")
}
