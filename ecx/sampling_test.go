package ecx_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// multicentre is a synthetic trial of 240 patients, blocked 1 to 1 within four grades, and 120 external controls
// from two sources. Its sites differ in their effect, and the external ones are in part the same.
func multicentre(sites int) *frame.Frame {
	rng := rand.New(rand.NewPCG(27, 6))
	names := strings.Fields("id source a site grade x sex y event gaps first time status count")
	values, seen := make([][]float64, len(names)), map[float64]float64{}
	for i := range 360 {
		site, grade, x := float64(rng.IntN(sites)), float64(rng.IntN(4)), rng.NormFloat64()
		source, a := 0.0, math.Mod(seen[grade], 2)
		if seen[grade]++; i >= 240 {
			source, a, site = float64(1+i%2), 0, site+2
		}

		y := x + 1.5*grade + a*(1+math.Sin(site)) + rng.NormFloat64()
		gaps := y
		if rng.Float64() < 0.25+0.1*math.Tanh(x) {
			gaps = math.NaN()
		}
		life, censoring := rng.ExpFloat64()*math.Exp(-x/2+a/2), 3*rng.ExpFloat64()*math.Exp(x/2)
		for j, v := range []float64{
			float64(i), source, a, site, grade, x, float64(rng.IntN(2)), y, vec.Indicator(y > 2.5), gaps,
			y + rng.NormFloat64(), min(life, censoring), vec.Indicator(life < censoring), float64(rng.IntN(4)),
		} {
			values[j] = append(values[j], v)
		}
	}

	var columns []*frame.Column
	for j, name := range names {
		columns = append(columns, frame.Numbers(name, values[j]))
	}
	return kit.Must(frame.New(columns...))
}

func multicentreStudy(data *frame.Frame, changes ...func(*ecx.Columns)) (*ecx.Study, error) {
	c := ecx.Columns{
		Source: ecx.Level("source", "0").Versus("1", "2"), Arm: ecx.Level("a", "1"), Outcome: "y",
		Covariates: []string{"x"}, ID: "id",
	}
	for _, change := range changes {
		change(&c)
	}
	return ecx.NewStudy(data, c)
}

func bySite(c *ecx.Columns)   { c.Cluster = "site" }
func inGrades(c *ecx.Columns) { c.StratifiedBy = []string{"grade"} }

func followedToOne(c *ecx.Columns) {
	c.Outcome, c.TimeToEvent = "", ecx.TimeToEvent{Time: "time", Event: ecx.Level("status", "1"), Horizon: 1}
}

func atTwoVisits(c *ecx.Columns) { c.Outcome, c.Visits.Outcomes = "", []string{"first", "gaps"} }

func rowsWhere(data *frame.Frame, column string, keep func(float64) bool) *frame.Frame {
	return kit.Must(data.Filter(func(r frame.Row) bool { return keep(r.Float(column)) }))
}

func codesIn(findings []ecx.Finding) (codes string) {
	for _, f := range findings {
		codes += " " + f.Code
	}
	return codes
}

func TestEightSitesLeaveSevenDegreesOfFreedom(t *testing.T) {
	c := ctnCounts(t)
	c.columns.Outcome, c.columns.Exposure, c.columns.Cluster = "neg_weeks_12", "", "site_masked"
	kit.Near(t, "df", c.estimate(ecx.Options{}).DF, 7, 0)
}

// The figures are from testdata/sampling.R.
func TestStrataAndClustersMatchR(t *testing.T) {
	all := kit.Must(datasets.SyntheticVisits())
	estimate := func(sex string, comparator ecx.Comparator, change func(*ecx.Columns)) *ecx.Result {
		data := kit.Must(all.Filter(func(r frame.Row) bool {
			return r.Text("AVISIT") == "Baseline" && r.Text("STUDYID") == "synthetic-trial"
		}))
		if sex != "" {
			data = kit.Must(data.Filter(func(r frame.Row) bool { return r.Text("SEX") == sex }))
		}

		c := ecx.Columns{Arm: ecx.Level("TRT01P", "Active"), Outcome: "AVAL", Covariates: []string{"AGE", "SEX"}}
		change(&c)
		return kit.Must(kit.Must(ecx.NewStudy(data, c)).Estimate(ecx.Options{Comparator: comparator, SE: ecx.Sandwich}))
	}
	fromR := func(name string) []float64 { return kit.FromR(t, "sampling.csv", name) }

	for _, comparator := range []ecx.Comparator{ecx.MD, ecx.ANCOVA} {
		r := estimate("", comparator, func(c *ecx.Columns) { c.Cluster = "SITEID" })
		want := fromR(string(comparator) + " by site")
		kit.Near(t, "estimate", r.Estimate, want[0], 1e-10)
		kit.Near(t, "jackknife", r.SE, want[1], 1e-10)
	}

	blocked := func(c *ecx.Columns) { c.StratifiedBy, c.Covariates = []string{"SEVERITY"}, nil }
	women, men := estimate("F", ecx.MD, blocked), estimate("M", ecx.MD, blocked)
	kit.Near(t, "in strata", estimate("", ecx.MD, blocked).SE, fromR("md in strata")[0], 1e-10)
	kit.Near(t, "a subgroup, which was not blocked", women.SE, fromR("md of women in strata")[0], 1e-10)

	// The two levels' errors are correlated, and the test of interaction must know it.
	se := fromR("women less men in strata")[0]
	kit.Near(t, "their contrast", kit.Must(kit.Must(ecx.Join(women, men)).Contrast(1, -1)).SE, se, 1e-10)
	z := (women.Estimate - men.Estimate) / se
	kit.Near(t, "interaction, over Wald's", kit.Must(ecx.Interaction(women, men)).F/(z*z), 1, 0.03)
}

// leaveOneOut is the jackknife by its definition: a whole new study, without any clusters, for each site left out.
func leaveOneOut(data *frame.Frame, statistic func(*frame.Frame) float64) float64 {
	const sites = 8 // six of the trial, and two more

	whole, squares := statistic(data), 0.0
	for site := range sites {
		rest := rowsWhere(data, "site", func(own float64) bool { return own != float64(site) })
		squares += math.Pow(statistic(rest)-whole, 2)
	}
	return math.Sqrt(squares * float64(sites-1) / float64(sites))
}

func TestExternalClustersDoNotMoveTheTrialsOwnInterval(t *testing.T) {
	data := multicentre(6)
	trial := rowsWhere(data, "source", func(source float64) bool { return source == 0 })
	alone := func(c *ecx.Columns) { c.Source = ecx.Coding{} }
	binary := func(c *ecx.Columns) { c.Outcome = "event" }

	for _, outcome := range []func(*ecx.Columns){bySite, binary, followedToOne, atTwoVisits} {
		for _, comparator := range []ecx.Comparator{ecx.MD, ecx.ANCOVA} {
			options := ecx.Options{Comparator: comparator}
			got := kit.Must(kit.Must(multicentreStudy(data, outcome, bySite)).Estimate(options))
			want := kit.Must(kit.Must(multicentreStudy(trial, outcome, bySite, alone)).Estimate(options))
			kit.Near(t, "SE", got.SE, want.SE, 1e-7)
			kit.Near(t, "lower limit", got.Lower, want.Lower, 1e-7)
		}
	}
}

// Sites that take the patients in turn, in the order of their outcomes, have nearly the same effect.
func TestClustersThatAgreeTooWellAreWarnedOf(t *testing.T) {
	data := multicentre(6)
	a, y := floatsOf(data, "a"), floatsOf(data, "y")
	data = kit.Must(data.Derive("dealt", func(r frame.Row) float64 {
		below := 0
		for i := range 240 {
			if a[i] == r.Float("a") && y[i] < r.Float("y") {
				below++
			}
		}
		return float64(below % 6)
	}))

	for cluster, want := range map[string]bool{"site": false, "dealt": true} {
		study := kit.Must(multicentreStudy(data, func(c *ecx.Columns) { c.Cluster = cluster }))
		codes := codesIn(kit.Must(study.Estimate(ecx.Options{Comparator: ecx.MD})).Findings)
		if strings.Contains(codes, "alike-clusters") != want {
			t.Errorf("by %s the findings are%s", cluster, codes)
		}
	}
}

func TestClustersRefitEverything(t *testing.T) {
	data, same := multicentre(6), func(*ecx.Columns) {}
	weighted := func(c *ecx.Columns) { c.Outcome, c.MissingOutcome = "gaps", ecx.WeightOutcomes }
	for name, c := range map[string]struct {
		columns func(*ecx.Columns)
		options ecx.Options
	}{
		"default": {same, ecx.Options{}}, "ATE": {same, ecx.Options{Bias: ecx.FreeBias(), Estimand: ecx.ATE}},
		"fwl": {same, ecx.Options{Fit: ecx.FWL}}, "known b": {same, ecx.Options{Bias: ecx.KnownBias(0.3)}},
		"odds ratio": {func(c *ecx.Columns) { c.Outcome = "event" }, ecx.Options{Scale: ecx.OddsRatio}},
		"by source":  {func(c *ecx.Columns) { c.BySource = true }, ecx.Options{}},
		"censored":   {followedToOne, ecx.Options{}},
		"missing":    {weighted, ecx.Options{}},
		"counts":     {func(c *ecx.Columns) { c.Outcome, c.Exposure = "count", "time" }, ecx.Options{}},
		"visits":     {atTwoVisits, ecx.Options{}}, "jump": {atTwoVisits, ecx.Options{Dropout: ecx.JumpToReference}},
		"crossover":         {func(c *ecx.Columns) { atTwoVisits(c); c.Visits.Crossover = "first" }, ecx.Options{}},
		"site adjusted for": {func(c *ecx.Columns) { c.TrialCovariates = []string{"site"} }, ecx.Options{}},
	} {
		t.Run(name, func(t *testing.T) {
			c.options.SE = ecx.Sandwich
			plain := func(rows *frame.Frame) *ecx.Result {
				return kit.Must(kit.Must(multicentreStudy(rows, c.columns)).Estimate(c.options))
			}
			got := kit.Must(kit.Must(multicentreStudy(data, c.columns, bySite)).Estimate(c.options))

			kit.Near(t, "SE", got.SE, leaveOneOut(data, func(rows *frame.Frame) float64 {
				if got.Scale != ecx.Difference {
					return math.Log(plain(rows).Estimate)
				}
				return plain(rows).Estimate
			}), 1e-6)
			kit.Near(t, "b's SE", got.BMeanSE, leaveOneOut(data, func(rows *frame.Frame) float64 {
				return plain(rows).BMean
			}), 1e-6)
			kit.Between(t, "df", got.DF, 2, 5)
		})
	}
}

func TestClustersReachTheTools(t *testing.T) {
	data, o := multicentre(6), ecx.Options{SE: ecx.Sandwich}
	study := kit.Must(multicentreStudy(data, bySite))
	plain := func(rows *frame.Frame, changes ...func(*ecx.Columns)) *ecx.Study {
		return kit.Must(multicentreStudy(rows, changes...))
	}

	weightedB := func(s *ecx.Study) ecx.Interval { return kit.Must(s.Borrowing(t.Context(), o, 1)).WeightedB }
	kit.Near(t, "weighted b", weightedB(study).SE,
		leaveOneOut(data, func(rows *frame.Frame) float64 { return weightedB(plain(rows)).Estimate }), 1e-8)

	early := func(s *ecx.Study) ecx.CurvePoint { return kit.Must(s.Curves(t.Context(), o, 0.5, 1)).Difference[0] }
	earlyRisk := func(rows *frame.Frame) float64 { return early(plain(rows, followedToOne)).Estimate }
	kit.Near(t, "a curve", early(plain(data, followedToOne, bySite)).SE, leaveOneOut(data, earlyRisk), 1e-6)

	// The two sexes share the sites.
	ofSex := func(rows *frame.Frame, sex float64, changes ...func(*ecx.Columns)) *ecx.Result {
		return kit.Must(plain(rowsWhere(rows, "sex", func(v float64) bool { return v == sex }), changes...).Estimate(o))
	}
	levels := []*ecx.Result{ofSex(data, 0, bySite), ofSex(data, 1, bySite)}
	contrast := func(rows *frame.Frame) float64 { return ofSex(rows, 0).Estimate - ofSex(rows, 1).Estimate }
	se := leaveOneOut(data, contrast)
	kit.Near(t, "contrast", kit.Must(kit.Must(ecx.Join(levels...)).Contrast(1, -1)).SE, se, 1e-8)
	kit.Near(t, "interaction", kit.Must(ecx.Interaction(levels...)).F,
		contrast(data)*contrast(data)/(se*se), 1e-6)

	// A bound or a prior that lets the external controls go gives the default's error.
	for _, s := range []*ecx.Study{study, plain(data, inGrades)} {
		for _, o.Bias = range []ecx.Bias{ecx.BoundedBias(100), ecx.PriorBias(ecx.Prior{Scale: 1000})} {
			kit.Near(t, o.Bias.Name(), kit.Must(s.Estimate(o)).SE, kit.Must(s.Estimate(ecx.Options{SE: o.SE})).SE, 1e-4)
		}
	}
}

// Past 200 clusters the smallest are not refitted. Clusters of one then give about the error of independent patients.
func TestManyClusters(t *testing.T) {
	data := multicentre(6)
	study := kit.Must(multicentreStudy(data, func(c *ecx.Columns) { c.Cluster = "id" }))
	alone := kit.Must(study.Estimate(ecx.Options{}))
	kit.Near(t, "SE", alone.SE/kit.Must(kit.Must(multicentreStudy(data)).Estimate(ecx.Options{})).SE, 1, 0.02)
}

func TestBootstrapFollowsTheDesign(t *testing.T) {
	data := multicentre(12)
	for _, design := range []func(*ecx.Columns){bySite, inGrades} {
		study := kit.Must(multicentreStudy(data, design))
		formula := kit.Must(study.Estimate(ecx.Options{}))
		for _, fractional := range []bool{false, true} {
			r := kit.Must(study.Estimate(ecx.Options{SE: ecx.Bootstrap, Replicates: 1000, Fractional: fractional}))
			kit.Between(t, "SE over the formula's", r.SE/formula.SE, 0.88, 1.1)
			kit.Between(t, "length over the formula's", (r.Upper-r.Lower)/(formula.Upper-formula.Lower), 0.85, 1.15)
		}
	}
}

func TestClustersInAnyOrderOnAnyCores(t *testing.T) {
	data := multicentre(6)
	intervals := func(rows *frame.Frame) (all []ecx.Interval) {
		study := kit.Must(multicentreStudy(rows, bySite))
		for _, o := range []ecx.Options{
			{SE: ecx.Bootstrap, Replicates: 100}, {OutcomeModel: ecx.Model{Learner: learn.ElasticNet{}}, Folds: 3},
		} {
			all = append(all, kit.Must(study.Estimate(o)).Interval)
		}
		return all
	}

	want := intervals(data)
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for k, got := range intervals(kit.Must(data.Sort("first"))) {
		kit.Near(t, "lower limit", got.Lower, want[k].Lower, 1e-7)
	}
}

// Whatever the arms' balance, and with cells of any size, no contrast may have a negative variance.
func TestStratifiedCovarianceIsPositiveDefinite(t *testing.T) {
	for seed := range uint64(20) {
		rng := rand.New(rand.NewPCG(seed, 1))
		data := kit.Must(multicentre(6).Derive("lopsided", func(r frame.Row) float64 {
			mostlyTreated := vec.Indicator(rng.Float64() < 0.2+0.6*r.Float("a"))
			return r.Float("grade") + 4*float64(rng.IntN(1+int(seed)/2)) + 100*mostlyTreated
		}))

		var results []*ecx.Result
		for _, outcome := range []string{"y", "event", "first", "count"} {
			study := kit.Must(multicentreStudy(data, func(c *ecx.Columns) {
				c.Outcome, c.StratifiedBy = outcome, []string{"lopsided"}
			}))
			kit.Contains(t, codesIn(study.Summary().Findings), "unbalanced-strata")
			compared := kit.Must(study.Compare(t.Context(), ecx.Options{}, ecx.MD, ecx.ZeroBias()))
			results = append(results, compared.Results...)
		}

		joined := kit.Must(ecx.Join(results...))
		if !new(mat.Cholesky).Factorize(mat.NewSymDense(len(results), slices.Concat(joined.Covariance...))) {
			t.Fatalf("seed %d: the covariance is not positive definite", seed)
		}
		kit.Near(t, "variance", joined.Covariance[0][0], results[0].SE*results[0].SE, 1e-12)
	}
}

func TestStrataServeTheTests(t *testing.T) {
	data := multicentre(6)
	plain, blocked := kit.Must(multicentreStudy(data)), kit.Must(multicentreStudy(data, inGrades))
	kit.Lacks(t, codesIn(blocked.Summary().Findings), "strata")
	if plain.Hash() == blocked.Hash() || blocked.Summary().Sampling.Strata != 4 {
		t.Error("the strata are not in the hash and the summary")
	}

	o := ecx.Options{RandomizationTest: 99, Null: 1}
	r := kit.Must(blocked.Estimate(o))
	kit.Contains(t, fmt.Sprint(r.Settings()), `{strata "grade"}`, `{stratified by "grade"}`)
	o.Strata = []string{"grade"}
	kit.Near(t, "p", r.Randomization.P, kit.Must(blocked.Estimate(o)).Randomization.P, 0)
	o.Strata = []string{"sex"}
	kit.Contains(t, codesIn(kit.Must(blocked.Estimate(o)).Findings), "ignores-strata")

	km := kit.Must(kit.Must(multicentreStudy(data, followedToOne, inGrades, bySite)).KaplanMeier(0))
	kit.Contains(t, fmt.Sprint(km.Strata)+codesIn(km.Findings), "[grade]", "ignores-clusters", "unused-option")
}

func TestDoubtfulStrataAndClusters(t *testing.T) {
	blank := math.NaN()
	withSite := func(site func(id, own, a float64) float64, design func(*ecx.Columns)) (*ecx.Study, error) {
		return multicentreStudy(kit.Must(multicentre(6).Derive("centre", func(r frame.Row) float64 {
			return site(r.Float("id"), r.Float("site"), r.Float("a"))
		})), design)
	}
	cluster := func(c *ecx.Columns) { c.Cluster = "centre" }
	strata := func(c *ecx.Columns) { c.StratifiedBy = []string{"centre"} }
	replaced := func(from, to, value float64) func(id, own, a float64) float64 {
		return func(id, own, _ float64) float64 {
			if from <= id && id < to {
				return value
			}
			return own
		}
	}
	byArm := func(_, own, a float64) float64 { return 2*own + a }

	_, err := withSite(replaced(3, 5, blank), cluster)
	kit.Fails(t, err, "row 4", `cluster "centre" is missing`, "2 patients")
	_, err = withSite(replaced(3, 5, blank), strata)
	kit.Fails(t, err, "row 4", `stratum "centre" is missing`)
	_, err = withSite(replaced(0, 240, 1), cluster)
	kit.Fails(t, err, "all the treated are in the cluster")
	_, err = withSite(byArm, strata)
	kit.Fails(t, err, "no stratum", "holds both arms")
	_, err = multicentreStudy(rowsWhere(multicentre(6), "id", func(id float64) bool { return id >= 240 }), inGrades,
		func(c *ecx.Columns) { c.Source, c.Arm = ecx.Level("source", "1"), ecx.Level("source", "1") })
	kit.Fails(t, err, "single-arm")

	// A registry with no sites, and one that is a single site, both stay whole and are taken as independent.
	none := kit.Must(withSite(replaced(240, 360, blank), cluster))
	one := kit.Must(withSite(replaced(240, 360, 99), cluster))
	me := ecx.Options{Bias: ecx.ZeroBias()}
	kit.Near(t, "SE", kit.Must(one.Estimate(me)).SE, kit.Must(none.Estimate(me)).SE, 1e-12)
	for _, s := range []*ecx.Study{none, one} {
		kit.Near(t, "external controls", float64(s.Summary().N.External), 120, 0)
		kit.Contains(t, codesIn(s.Summary().Findings), "unclustered-externals", "few-clusters")
	}
	kit.Contains(t, codesIn(kit.Must(withSite(replaced(0, 130, 1), cluster)).Summary().Findings), "large-cluster")
	kit.Contains(t, codesIn(kit.Must(withSite(func(id, _, _ float64) float64 { return math.Floor(id / 3) }, strata)).
		Summary().Findings), "small-strata")

	randomized := kit.Must(withSite(byArm, cluster))
	kit.Near(t, "df of 6 clusters an arm", kit.Must(randomized.Estimate(ecx.Options{Comparator: ecx.MD})).DF, 10, 1e-12)
	for want, o := range map[string]ecx.Options{
		"randomized whole clusters": {RandomizationTest: 99}, "plugin": {SE: ecx.Plugin},
		"BCa":                      {SE: ecx.Bootstrap, BCa: true},
		"12 clusters for 13 folds": {OutcomeModel: ecx.Model{Learner: learn.Boost{}}, Folds: 13},
	} {
		_, err = randomized.Estimate(o)
		kit.Fails(t, err, want)
	}

	_, err = ecx.Join(kit.Must(none.Estimate(me)), kit.Must(kit.Must(multicentreStudy(multicentre(6))).Estimate(me)))
	kit.Fails(t, err, "differ in their strata or clusters")
}
