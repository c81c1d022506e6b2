package datasets

import (
	"math"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

func sizes(treated, control, external int) ecx.Sizes {
	return ecx.Sizes{Treated: treated, Control: control, External: external}
}

// tecosStudy has synthetic-TECOS as the trial, and the other trial's controls.
func tecosStudy(columns ecx.Columns) *ecx.Study {
	columns.DropExternalTreated = true
	return must(ecx.NewStudy(must(SyntheticPair()), columns))
}

// The counts are from R's table, and the arms' risks from survfit in survival 3.5-3 (Aalen-Johansen for PBC).
// For the real data R read the package's own pbc, gbsg and rotterdam.
func TestFollowUpStudiesAgreeWithR(t *testing.T) {
	for name, c := range map[string]struct {
		study                          *ecx.Study
		n, events, competing, censored ecx.Sizes
		treated, control               float64
	}{
		"PBC": {
			study: must(ecx.NewStudy(must(PBCFollowUp()), PBCFollowUpColumns())), n: sizes(158, 154, 106),
			events: sizes(43, 42, 30), competing: sizes(7, 6, 4), censored: sizes(26, 29, 34),
			treated: 0.284401409577, control: 0.282266763352,
		},
		// Two treated patients were censored on day 1826, and so reached the horizon.
		"GBSG": {
			study: must(ecx.NewStudy(must(GBSG()), GBSGColumns())), n: sizes(246, 440, 1207),
			events: sizes(86, 199, 689), censored: sizes(100, 178, 27),
			treated: 0.418789933110, control: 0.563194228219,
		},
		"synthetic": {
			study: tecosStudy(SyntheticFollowUpColumns()), n: sizes(4381, 4404, 1795),
			events: sizes(779, 883, 444), censored: sizes(2005, 1951, 722),
			treated: 0.205867767039, control: 0.232091785260,
		},
	} {
		t.Run(name, func(t *testing.T) {
			summary := c.study.Summary()
			got := summary.FollowUp
			if summary.N != c.n || got.Events != c.events || got.Competing != c.competing ||
				got.CensoredEarly != c.censored {
				t.Errorf("sizes %+v and follow-up %+v; want %+v", summary.N, got, c)
			}

			md := must(c.study.Compare(t.Context(), ecx.Options{}, ecx.MD)).Results[0]
			if math.Abs(md.TreatedMean-c.treated) > 1e-9 || math.Abs(md.ControlMean-c.control) > 1e-9 {
				t.Errorf("risks %g and %g, want %g and %g", md.TreatedMean, md.ControlMean, c.treated, c.control)
			}
		})
	}
}

// The values are those of the independent R implementation in ../ecx/testdata/censored_by_arm.csv.
// Unlike the counts, they depend on the covariates. Its five-year PBC analysis censors at a transplant.
func TestFollowUpColumnsGiveTheReferenceEstimates(t *testing.T) {
	censoredAtTransplant := PBCFollowUpColumns()
	censoredAtTransplant.TimeToEvent.Event, censoredAtTransplant.TimeToEvent.Competing = ecx.Level("death", "1"), nil

	for _, c := range []struct {
		data    *frame.Frame
		columns ecx.Columns
		want    float64
	}{
		{must(PBCFollowUp()), censoredAtTransplant, 0.01169657968},
		{must(GBSG()), GBSGColumns(), -0.1667937794},
	} {
		study := must(ecx.NewStudy(c.data, c.columns))
		got := must(study.Estimate(ecx.Options{Bias: ecx.ConstantBias()})).Estimate
		if math.Abs(got-c.want) > 1e-6 {
			t.Errorf("%s: aug-const is %g, want %g", c.data.Name(), got, c.want)
		}
	}
}

func TestSyntheticOneYearRiskIsTheBinaryAnalysis(t *testing.T) {
	estimators := []ecx.Estimator{ecx.MD, ecx.ZeroBias(), ecx.ConstantBias(), ecx.FreeBias()}
	linear := ecx.Options{OutcomeModel: ecx.Model{Learner: learn.Linear{}}}
	binary := must(tecosStudy(SyntheticColumns()).Compare(t.Context(), linear, estimators...)).Results

	for _, model := range []ecx.CensoringModel{ecx.CoxCensoring, ecx.KMCensoring} {
		columns := SyntheticFollowUpColumns()
		columns.TimeToEvent.Horizon, columns.TimeToEvent.CensoringModel = 365, model
		for k, got := range must(tecosStudy(columns).Compare(t.Context(), ecx.Options{}, estimators...)).Results {
			want := binary[k]
			if math.Abs(got.Estimate-want.Estimate) > 1e-10 || math.Abs(got.SE-want.SE) > 1e-10 {
				t.Errorf("%s with %s: %g (SE %g), want %g (SE %g)",
					got.Estimator, model, got.Estimate, got.SE, want.Estimate, want.SE)
			}
		}
	}
}
