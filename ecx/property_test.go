package ecx_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/learn"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func TestMain(m *testing.M) {
	// Flags on the command line are parsed later, and so override these.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true"} {
		kit.Must(0, flag.Set(name, value))
	}
	os.Exit(m.Run())
}

// anyCase is a simulated study with a category, one of whose levels no trial control has.
func anyCase(t *rapid.T, settings ...sim.Setting) referenceCase {
	c := drawn(rapid.SampledFrom(settings).Draw(t, "setting"), 0.2, 1, rapid.Uint64().Draw(t, "seed"))
	next := counter()
	return c.deriveText("region", func(r frame.Row) string {
		if i := next(); i%7 > 0 || r.Float("z") > r.Float("a") {
			return []string{"north", "south", "east"}[i%3]
		}
		return "west"
	}).adjusting("region")
}

func anyOptions(t *rapid.T) ecx.Options {
	o := ecx.Options{Fit: rapid.SampledFrom([]ecx.Fit{ecx.Joint, ecx.FWL}).Draw(t, "fit")}.
		With(rapid.SampledFrom([]ecx.Estimator{
			ecx.ZeroBias(), ecx.KnownBias(0.02), ecx.ConstantBias(), ecx.LinearBias("x2"),
			ecx.FreeBias(), ecx.BoundedBias(0.05),
			ecx.MD, ecx.MDP, ecx.ANCOVA, ecx.PS, ecx.DR, ecx.ANCOVAME, ecx.ANCOVAConst,
		}).Draw(t, "estimator"))
	if o.Comparator == "" {
		o.Estimand = rapid.SampledFrom([]ecx.Estimand{ecx.ATT, ecx.ATE, ecx.ATC, ecx.ATO}).Draw(t, "estimand")
	}
	return o
}

func wantSame(t rapid.TB, got, want *ecx.Result) {
	t.Helper()
	for name, pair := range map[string][2]float64{
		"estimate": {got.Estimate, want.Estimate}, "SE": {got.SE, want.SE},
		"lower limit": {got.Lower, want.Lower}, "b": {got.BMean, want.BMean},
	} {
		if difference := pair[0] - pair[1]; !(difference < 1e-6 && difference > -1e-6) {
			t.Errorf("%s: the %s is %.10g, want %.10g", got.Estimator, name, pair[0], pair[1])
		}
	}
}

func (c referenceCase) shuffled(seed uint64) referenceCase {
	order := rand.New(rand.NewPCG(seed, 0)).Perm(c.data.Len())
	var columns []*frame.Column
	for _, column := range c.data.Columns() {
		texts := make([]string, len(order))
		for i, row := range order {
			texts[i] = column.Text(row)
		}
		moved := frame.Texts(column.Name(), texts)
		if column.Kind() == frame.Numeric {
			moved = frame.Numbers(column.Name(), kit.Must(moved.Floats()))
		}
		columns = append(columns, moved)
	}
	c.data = kit.Must(frame.New(columns...))
	return c
}

func TestRowOrderChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, o := anyCase(t, sim.Sim2, sim.BinaryOutcome), anyOptions(t)
		wantSame(t, c.shuffled(rapid.Uint64().Draw(t, "order")).estimate(o), c.estimate(o))
	})
	for _, o := range []ecx.Options{
		{SE: ecx.Bootstrap, Replicates: 100},
		{OutcomeModel: ecx.Model{Learner: learn.Boost{}}},
		{OutcomeModel: ecx.Model{Learner: learn.Lasso{}}},
	} {
		wantSame(t, pbc().shuffled(1).estimate(o), pbc().estimate(o))
	}
}

func TestRescalingACovariateChangesNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, o := anyCase(t, sim.Sim2, sim.BinaryOutcome), anyOptions(t)
		factor, shift := rapid.SampledFrom([]float64{-3, 0.01, 1e9, 1e200}).Draw(t, "factor"),
			rapid.Float64Range(-1000, 1000).Draw(t, "shift")
		rescaled := c.derive("x2", func(r frame.Row) float64 { return factor * (r.Float("x2") + shift) }).
			derive("x3", func(r frame.Row) float64 { return 1e-9 * r.Float("x3") })
		wantSame(t, rescaled.estimate(o), c.estimate(o))
	})
}

func TestLevelNamesChangeNothing(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, o := anyCase(t, sim.Sim2, sim.BinaryOutcome), anyOptions(t)
		old := []string{"north", "south", "east", "west"}
		names := rapid.Permutation([]string{"a", "b", "<c>", "d, e"}).Draw(t, "names")
		wantSame(t, c.deriveText("region", func(r frame.Row) string {
			return names[slices.Index(old, r.Text("region"))]
		}).estimate(o), c.estimate(o))
	})
}

func TestSwappingTheTrialsFlipsB(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		next := counter()
		c := anyCase(t, sim.Sim1, sim.BinaryOutcome).derive("a", func(frame.Row) float64 { return float64(next() % 2) })
		o := ecx.Options{Fit: rapid.SampledFrom([]ecx.Fit{ecx.Joint, ecx.FWL}).Draw(t, "fit")}
		cross := kit.Must(ecx.CrossAugment(t.Context(), c.data, c.columns, o, ecx.ConstantBias(), ecx.KnownBias(0.02)))
		first, second := cross.Directions[0].Results, cross.Directions[1].Results
		if sum := first[0].Theta[0].Estimate + second[0].Theta[0].Estimate; sum*sum > 1e-13 ||
			first[1].BMean != 0.02 || second[1].BMean != -0.02 {
			t.Errorf("theta is %v and %v; the known b is %g and %g",
				first[0].Theta, second[0].Theta, first[1].BMean, second[1].BMean)
		}
	})
}

func TestShiftingExternalOutcomesLeavesAugConst(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c, shift := anyCase(t, sim.Sim1, sim.Sim3), rapid.Float64Range(-100, 100).Draw(t, "shift")
		o := ecx.Options{Estimand: anyOptions(t).Estimand}
		got := c.derive("y", func(r frame.Row) float64 { return r.Float("y") + shift*(1-r.Float("z")) }).estimate(o)
		got.BMean += shift
		wantSame(t, got, c.estimate(o))
	})
}

// The Frisch-Waugh-Lovell theorem.
func TestFWLWithLinearModelsIsTheJointFit(t *testing.T) {
	for seed := range uint64(5) {
		c := drawn(sim.Sim3, 0.4, 5, seed)
		fwl := c.estimate(ecx.Options{Fit: ecx.FWL, VModel: ecx.Model{Learner: learn.Linear{}}, SE: ecx.Sandwich})
		wantSame(t, fwl, c.estimate(ecx.Options{SE: ecx.Sandwich}))
		fitted := kit.Must(kit.Must(fwl.Fitted()).Filter(func(r frame.Row) bool { return r.Float("a") == 0 }))
		var uv, vv float64
		for i, v := range floatsOf(fitted, "v") {
			uv, vv = uv+v*floatsOf(fitted, "u")[i], vv+v*v
		}
		kit.Near(t, fmt.Sprint("seed ", seed, ": the slope of U on V"), uv/vv, fwl.Theta[0].Estimate, 1e-10)
	}
}
