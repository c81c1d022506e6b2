package ecx_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func (c referenceCase) within(strata ...string) *ecx.KaplanMeier {
	return kit.Must(c.study().StratifiedKaplanMeier(0, strata...))
}

// timesOf are a median and its limits, with -1 for one that is not reached.
func timesOf(m *ecx.MedianTime) []float64 {
	times := []float64{-1, -1, -1}
	for k, time := range []*float64{m.Median, m.Lower, m.Upper} {
		if time != nil {
			times[k] = *time
		}
	}
	return times
}

func codesOf(km *ecx.KaplanMeier) string {
	var codes []string
	for _, f := range km.Findings {
		codes = append(codes, f.Code)
	}
	return strings.Join(codes, " ")
}

// equalsR compares with the rows that testdata/hazards.R wrote for one trial.
func equalsR(t *testing.T, name string, km *ecx.KaplanMeier) {
	t.Helper()
	var medians []float64
	for _, m := range []*ecx.MedianTime{km.Medians.Treated, km.Medians.Control} {
		medians = slices.Concat(medians, []float64{float64(m.Patients), float64(m.Events)}, timesOf(m))
	}
	stratified, adjusted := km.Stratified.HazardRatio, km.Adjusted.HazardRatio

	for part, values := range map[string][]float64{
		"medians":    medians,
		"stratified": {stratified.Estimate, stratified.Lower, stratified.Upper, km.Stratified.LogRank},
		"adjusted":   {adjusted.Estimate, adjusted.Lower, adjusted.Upper},
	} {
		for k, want := range kit.FromR(t, "hazards.csv", name+" "+part) {
			kit.Near(t, fmt.Sprint(name, " ", part, " ", k), values[k], want, 1e-8)
		}
	}
}

func trialOf(data *frame.Frame, arm ecx.Coding, time ecx.TimeToEvent, covariates ...string) referenceCase {
	return referenceCase{data, ecx.Columns{Arm: arm, TimeToEvent: time, Covariates: covariates}}
}

func TestMediansAndStratifiedHazardsEqualR(t *testing.T) {
	plain := pbcDeath().within("stage")
	equalsR(t, "pbc", plain)
	kit.Lacks(t, codesOf(plain), "hazard", "strata", "coefficient")
	equalsR(t, "pbc in years", pbcDeath().inWholeYears().within("sex", "edema"))

	both, hormones := kit.Must(datasets.GBSG()), ecx.Level("hormon", "1")
	relapse := ecx.TimeToEvent{Time: "rfstime", Event: ecx.Level("status"), Horizon: 1826}
	equalsR(t, "gbsg", trialOf(both, hormones, relapse, "age", "nodes", "pgr", "size_class").
		filter(func(r frame.Row) bool { return r.Text("source") == "gbsg" }).within("meno"))

	relapse.Time = "t"
	equalsR(t, "many times", trialOf(both, hormones, relapse, "age", "nodes").
		derive("t", func(r frame.Row) float64 { return r.Float("rfstime") + r.Float("pid")/4096 }).
		allowingRepeats().within("source"))
}

func (c referenceCase) allowingRepeats() referenceCase {
	c.columns.AllowRepeats = true
	return c
}

func TestStratifiedHazardsEqualRInTheValidationTrials(t *testing.T) {
	actg := kit.Must(frame.ReadFile(kit.Shared(t, "data/actg175.csv")))
	equalsR(t, "actg175", trialOf(actg, ecx.Level("arms", "1").Versus("0"),
		ecx.TimeToEvent{Time: "days", Event: ecx.Level("cens"), Horizon: 730}, "age", "cd40", "karnof").
		within("strat")) //nolint:misspell // the column's name

	adtte := kit.Must(frame.ReadFile(kit.Shared(t, "formats/cdisc-pilot/adtte.xpt")))
	equalsR(t, "adtte", trialOf(adtte, ecx.Level("TRTAN", "81").Versus("0"),
		ecx.TimeToEvent{Time: "AVAL", Censored: ecx.Level("CNSR"), Horizon: 90}, "AGE", "SEX").within("AGEGR1"))
}

func TestAwkwardStrataAndCovariates(t *testing.T) {
	km := pbcDeath().adjusting("stage", "sex").within("stage")
	equalsR(t, "stratum as covariate", km)
	if !slices.Equal(km.Adjusted.LeftOut, []string{"stage"}) || len(km.Adjusted.Terms) != 4 {
		t.Errorf("the model has %v, without %v", km.Adjusted.Terms, km.Adjusted.LeftOut)
	}

	km = pbcDeath().filter(func(r frame.Row) bool { return r.Float("stage") != 2 || r.Float("arm") == 1 }).
		within("stage")
	equalsR(t, "stratum of one arm", km)
	kit.Contains(t, joined(km.Warnings), `1 of the 4 strata of "stage"`, "35 patients")

	km = pbcDeath().deriveText("spared", func(r frame.Row) string {
		return fmt.Sprint(r.Float("death") == 0 && math.Mod(r.Float("id"), 7) == 0)
	}).adjusting("spared").within("stage")
	equalsR(t, "level without events", km)
	kit.Contains(t, joined(km.Warnings), `a coefficient of "spared" is infinite`)
}

func TestFaultyStrata(t *testing.T) {
	refusal := func(stratum string) error {
		_, err := pbcDeath().study().StratifiedKaplanMeier(0, stratum)
		return err
	}
	kit.Fails(t, refusal("platelet"), "line", `the stratum "platelet" is missing`)
	kit.Fails(t, refusal("arm"), `no stratum of "arm" holds both arms`)
	kit.Fails(t, refusal("stag"), `did you mean "stage"`)

	single := pbcDeath().withoutTrialControls().within("stage")
	kit.Contains(t, joined(single.Warnings), "The strata were not used")
	kit.Contains(t, string(kit.Must(json.Marshal(single))),
		`"median":3282,"lower":2583,"upper":null},"control":null`, `"strata":[],"stratified":null,"adjusted":null`)
}

func TestTheMedianOfACumulativeIncidence(t *testing.T) {
	c := pbcDeath()
	c.columns.TimeToEvent.Event, c.columns.TimeToEvent.Competing = ecx.Level("status", "2"), []string{"1"}
	km := c.within("stage")
	got, want := timesOf(km.Medians.Treated), kit.FromR(t, "hazards.csv", "competing median")
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}

	// The hazards are cause-specific, and so those in which a transplant is censored.
	kit.Near(t, "adjusted", km.Adjusted.HazardRatio.Estimate, kit.FromR(t, "hazards.csv", "pbc adjusted")[0], 1e-8)
}

func TestHazardRatiosWithoutAFiniteEstimate(t *testing.T) {
	spared := pbcDeath().derive("died", func(r frame.Row) float64 {
		if r.Float("arm") == 1 {
			return 0
		}
		return r.Float("death")
	})
	spared.columns.TimeToEvent.Event = ecx.Level("died")

	km := spared.within("stage")
	if km.Stratified.HazardRatio != nil || km.Adjusted.HazardRatio != nil || !(km.Stratified.LogRankP < 1e-10) {
		t.Errorf("with no treated event: %+v and %+v", km.Stratified, km.Adjusted)
	}
	kit.Contains(t, joined(km.Warnings), "one arm had all the events")
	kit.Contains(t, string(kit.Must(json.Marshal(km.Medians.Treated))), `"events":0,"median":null,"lower":null`)

	// Within each stage this covariate is the arm, though in the whole trial it is not.
	km = pbcDeath().filter(func(r frame.Row) bool { return r.Float("randomized") == 1 }).
		derive("dose", func(r frame.Row) float64 { return r.Float("arm") + r.Float("stage") }).
		withoutSource().adjusting("dose").within("stage")
	if km.Adjusted.HazardRatio != nil || km.Stratified.HazardRatio == nil {
		t.Errorf("with the arm as a covariate: %+v", km.Adjusted)
	}
	kit.Contains(t, joined(km.Warnings), "give away the arm")
}

func (c referenceCase) withoutSource() referenceCase {
	c.columns.Source = ecx.Coding{}
	return c
}
