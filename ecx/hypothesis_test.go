package ecx_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The expected values are from R's t.test, with mu = -0.1.
func TestMarginMatchesWelch(t *testing.T) {
	for alternative, want := range map[ecx.Alternative]float64{
		ecx.Greater: 0.026414084863, ecx.Less: 0.973585915137, ecx.TwoSided: 0.052828169725,
	} {
		r := albumin().estimate(ecx.Options{Comparator: ecx.MD, Null: -0.1, Alternative: alternative})
		kit.Near(t, string(alternative), r.P, want, 1e-9)
		kit.Near(t, "the lower limit, which the test leaves alone", r.Lower, -0.1011355882674, 1e-9)
	}
}

// By definition a limit is the null value at which its one-sided p-value is half of 1 − level.
func TestOneSidedPValuesInvertTheLimits(t *testing.T) {
	few := table([2]int{54, 600}, [2]int{2, 60}, [2]int{90, 1000})
	for k, c := range []struct {
		referenceCase
		options ecx.Options
	}{
		{bilirubin(), ecx.Options{}},
		{bilirubin(), ecx.Options{Bias: ecx.BoundedBias(0.5), Level: 0.9}},
		{few, ecx.Options{}},
		{few, ecx.Options{Scale: ecx.OddsRatio, Level: 0.999}},
		{few, ecx.Options{Scale: ecx.RiskRatio, Bias: ecx.BoundedBias(0.03)}},
		{pbc(), ecx.Options{Comparator: ecx.ANCOVA, Scale: ecx.RiskRatio, SE: ecx.Sandwich}},
		{albumin(), ecx.Options{SE: ecx.Bootstrap, Replicates: 399}},
	} {
		r := c.estimate(c.options)
		for alternative, limit := range map[ecx.Alternative]float64{ecx.Greater: r.Lower, ecx.Less: r.Upper} {
			o := c.options
			o.Null, o.Alternative = limit, alternative
			kit.Near(t, fmt.Sprint("case ", k, " ", alternative), c.estimate(o).P, (1-r.Level)/2, 1e-8)
		}
	}
}

func TestTippingPointsFollowTheHypothesis(t *testing.T) {
	for limit, o := range map[string]ecx.Options{
		"upper": {Scale: ecx.RiskRatio, Null: 1.3, Alternative: ecx.Less},
		"lower": {Null: -0.12, Alternative: ecx.Greater},
	} {
		s := kit.Must(pbc().study().Sensitivity(t.Context(), o))
		if len(s.Tipping) != 1 || s.Tipping[0].Limit != limit {
			t.Fatalf("tipping points %v, want one of the %s limit", s.Tipping, limit)
		}
		kit.Near(t, "p at the tipping point", pbc().estimate(o.With(ecx.KnownBias(s.Tipping[0].B))).P, 0.025, 1e-4)
	}
}

func TestBadHypothesesNameTheRemedy(t *testing.T) {
	for want, o := range map[string]ecx.Options{
		`unknown alternative "bigger"`: {Alternative: "bigger"},
		"a positive ratio":             {Scale: ecx.RiskRatio, Null: -0.1},
	} {
		err := pbc().refusal(o)
		if kit.Fails(t, err, want); !errors.Is(err, ecx.ErrOptions) {
			t.Errorf("%v is not an ErrOptions", err)
		}
	}
	kit.Fails(t, pbc().refusal(ecx.Options{Null: 10}), "0.1 for ten points")
}

// The smallest of R draws stands for a tail of 1 / (R + 1), so a tail under 0.05% needs 2,000.
func TestABootstrapRefusesALevelThatItCannotSupport(t *testing.T) {
	options := ecx.Options{Comparator: ecx.MD, SE: ecx.Bootstrap, Replicates: 1999, Level: 0.999}
	kit.Fails(t, pbc().refusal(options), "1999 replicates", "at least 2000")

	options.Replicates++
	kit.Between(t, "the lower limit", pbc().estimate(options).Lower, -0.25, -0.1)
}
