package ecx_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The figures are R's: lm for ancova, and for aug-const two calls of glm.fit, with the
// site's indicators centred in the trial and 0 outside it, and the mean residuals added.
func TestTheSiteAsATrialCovariateMatchesR(t *testing.T) {
	data := kit.Must(frame.ReadFile(kit.Shared(t, "data/ctn_counts.csv")))
	for _, c := range []struct {
		outcome string
		options ecx.Options
		want    float64
	}{
		{"neg_weeks_12", ecx.Options{Comparator: ecx.ANCOVA}, -1.9863733266},
		{"neg_weeks_12", ecx.Options{}, -1.9956794023},
		{"neg_at_week12", ecx.Options{}, -0.13439756931},
	} {
		study := kit.Must(ecx.NewStudy(data, ecx.Columns{
			Source: ecx.Level("project", "51"), Arm: ecx.Level("arm", "1"), DropExternalTreated: true,
			Outcome: c.outcome, Covariates: []string{"age", "is_male", "injects"},
			TrialCovariates: []string{"site_masked"},
		}))
		kit.Near(t, c.outcome, kit.Must(study.Estimate(c.options)).Estimate, c.want, 1e-8)
	}
}

// withOwnBilirubin is PBC with a copy of bilirubin that only the randomized patients have.
func withOwnBilirubin() (*frame.Frame, ecx.Columns) {
	data := kit.Must(pbc().data.Derive("own", func(r frame.Row) float64 {
		if r.Float("randomized") == 0 {
			return math.NaN()
		}
		return r.Float("bili")
	}))
	return data, ecx.Columns{
		Source: ecx.Level("randomized", "1"), Arm: ecx.Level("arm", "1"), Outcome: "albumin",
		Covariates: []string{"age"}, TrialCovariates: []string{"log(own)"},
	}
}

func TestATrialCovariateIsAnOrdinaryOneInTheTrial(t *testing.T) {
	data, columns := withOwnBilirubin()
	own := kit.Must(ecx.NewStudy(data, columns))
	columns.Covariates, columns.TrialCovariates = []string{"age", "log(bili)"}, nil
	shared := kit.Must(ecx.NewStudy(data, columns))

	if own.Summary().N != shared.Summary().N {
		t.Errorf("the groups are %v, and with a shared covariate %v", own.Summary().N, shared.Summary().N)
	}
	for _, options := range []ecx.Options{
		{Comparator: ecx.ANCOVA}, {Comparator: ecx.Comparator("mdp")}, {Bias: ecx.FreeBias()},
	} {
		got, want := kit.Must(own.Estimate(options)), kit.Must(shared.Estimate(options))
		kit.Near(t, got.Label, got.Estimate, want.Estimate, 1e-10)
		kit.Near(t, got.Label+"'s SE", got.SE, want.SE, 1e-10)
	}
}

func TestATrialCovariateLeavesBAndThePooledEstimatorsAlone(t *testing.T) {
	data, columns := withOwnBilirubin()
	with := kit.Must(ecx.NewStudy(data, columns))
	columns.TrialCovariates = nil
	without := kit.Must(ecx.NewStudy(data, columns))

	isUnused := func(f ecx.Finding) bool { return f.Code == "trial-covariates-unused" }
	for _, c := range []struct {
		options ecx.Options
		uses    bool
	}{
		{ecx.Options{}, true}, {ecx.Options{Fit: ecx.FWL}, true}, {ecx.Options{Bias: ecx.LinearBias()}, true},
		{ecx.Options{Bias: ecx.BoundedBias(5)}, true}, {ecx.Options{Comparator: "ancova-score"}, true},
		{ecx.Options{Bias: ecx.ZeroBias()}, false}, {ecx.Options{Estimand: ecx.ATE}, false},
		{ecx.Options{VarianceRatio: 1}, false}, {ecx.Options{Comparator: "ancova-me"}, false},
	} {
		got, plain := kit.Must(with.Estimate(c.options)), kit.Must(without.Estimate(c.options))
		kit.Near(t, got.Label+"'s b", got.BMean, plain.BMean, 1e-12)

		moved, warned := math.Abs(got.Estimate-plain.Estimate) > 1e-9, slices.ContainsFunc(got.Findings, isUnused)
		if moved != c.uses || warned == c.uses {
			t.Errorf("%s: the estimate moved: %t; it was warned of: %t", got.Label, moved, warned)
		}
	}

	got := kit.Must(with.Diagnose(t.Context(), ecx.Options{}))
	plain := kit.Must(without.Diagnose(t.Context(), ecx.Options{}))
	if !slices.Equal(got.Balance, plain.Balance) {
		t.Errorf("the balance is %v, and without the trial's covariate %v", got.Balance, plain.Balance)
	}
}

// Among the controls, the indicator of a site that has none is a multiple of the source's own.
func TestASiteWithNoControlsDoesNotStandForTheSource(t *testing.T) {
	data, columns := withOwnBilirubin()
	data = kit.Must(data.Derive("site", func(r frame.Row) float64 {
		if r.Is("arm", "1") && r.Float("age") > 65 {
			return 3
		}
		return float64(1 + int(r.Float("age"))%2)
	}))
	columns.TrialCovariates = []string{"site"}

	study := kit.Must(ecx.NewStudy(data, columns))
	ancova := kit.Must(study.Estimate(ecx.Options{Comparator: ecx.ANCOVA}))
	kit.Near(t, "aug-const", kit.Must(study.Estimate(ecx.Options{})).Estimate, ancova.Estimate, ancova.SE/2)
}

func TestTrialCovariatesAreRefusedWhereTheyCannotBe(t *testing.T) {
	data, columns := withOwnBilirubin()
	study := kit.Must(ecx.NewStudy(data, columns))
	for _, options := range []ecx.Options{
		{SourceModel: ecx.Model{Covariates: []string{"log(own)"}}}, {Bias: ecx.LinearBias("log(own)")},
	} {
		_, err := study.Estimate(options)
		kit.Fails(t, err, `only the trial has "log(own)"`)
	}

	for phrase, lists := range map[string][2][]string{
		"list it once":            {{"age"}, {"age"}},
		"Columns.TrialCovariates": {{"own"}, nil},
		"is the outcome":          {nil, {"albumin"}},
	} {
		columns.Covariates, columns.TrialCovariates = lists[0], lists[1]
		_, err := ecx.NewStudy(data, columns)
		kit.Fails(t, err, phrase)
	}
}

func TestSettingsSayWhichModelsHaveATrialCovariate(t *testing.T) {
	study := kit.Must(ecx.NewStudy(withOwnBilirubin()))
	if got := study.Summary().TrialCovariates; !slices.Equal(got, []string{"log(own)"}) {
		t.Errorf("the trial's covariates are %q", got)
	}

	both := ecx.Model{Covariates: []string{"age", "log(own)"}}
	for _, c := range []struct {
		options            ecx.Options
		outcome, trialsOwn string
	}{
		{ecx.Options{}, "Linear on all covariates", `"log(own)"`},
		{ecx.Options{OutcomeModel: both}, `Linear on "age", "log(own)"`, `"log(own)"`},
		{ecx.Options{OutcomeModel: ecx.Model{Covariates: []string{"age"}}}, `Linear on "age"`, "left out"},
		{ecx.Options{Bias: ecx.ZeroBias()}, "Linear on the shared covariates", "left out"},
		{ecx.Options{Bias: ecx.ZeroBias(), OutcomeModel: both}, `Linear on "age"`, "left out"},
	} {
		settings := kit.Must(study.Estimate(c.options)).Settings()
		for _, want := range []ecx.Setting{
			{Name: "outcome model", Value: c.outcome}, {Name: "trial covariates", Value: c.trialsOwn},
			{Name: "source model", Value: "Logistic on the shared covariates"},
		} {
			if !slices.Contains(settings, want) {
				t.Errorf("%v is not among %v", want, settings)
			}
		}
	}
}
