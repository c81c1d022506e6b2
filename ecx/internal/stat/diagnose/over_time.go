package diagnose

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/num/search"
	"github.com/ecxstats/go-ecx/ecx/internal/num/survival"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/estimator"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// RiskCurves are an estimator's risks at a run of times. See ecx.Curves.
type RiskCurves struct {
	Treated, Control, Difference, B []infer.BandPoint
	// BFailure says why B is empty in a study that has both groups of controls.
	BFailure error
}

// CurveTimes are up to 50 round times that end at the horizon, or the times of the events if those are fewer.
func CurveTimes(r *response.Censored) []float64 {
	const steps = 50

	var times []float64
	for i, time := range r.Time {
		if r.Status[i] == survival.Event && time < r.Horizon {
			times = append(times, time)
		}
	}
	slices.Sort(times)
	times = slices.Compact(times)

	if len(times) > steps/2 {
		first := times[0]
		outside := func(time float64) bool { return time < first || time >= r.Horizon }
		times = slices.DeleteFunc(search.Grid(0, r.Horizon, steps), outside)
	}
	return append(times, r.Horizon)
}

// RisksOverTime applies the estimator to the risk by each time, in rising order, of which
// the last is the horizon. The models of censoring, of the source and of the arm are fitted once.
func RisksOverTime(
	fits *nuisance.Fitter, r *response.Censored, f estimator.Func, plan *infer.Plan, times []float64,
) (*RiskCurves, error) {
	study, completion := fits.Sample, r.Fit(fits.Sample)
	ofRisk := plan.Plan
	ofRisk.Scale = family.Difference

	curves := &RiskCurves{}
	hasB := study.Sizes.Control > 0 && study.Sizes.External > 0
	var treated, control, difference, b infer.Series
	for _, time := range times {
		s := completion.RiskBy(time)
		s.Resupply = func(drawn *sample.Sample, _ *sample.Workspace) error {
			drawn.Completion = &sample.Completion{}
			atTime := r.Fit(drawn).RiskBy(time)
			drawn.Y, drawn.Completion = atTime.Y, atTime.Completion
			return nil
		}
		atTime := fits.For(s)

		est, err := estimator.Evaluate(f, atTime, ofRisk.WithBScaled(shareOfB(study, s, r, time)))
		if err != nil {
			return nil, fmt.Errorf("%s, at time %s: %w", plan.Name, say.Exact(time), err)
		}
		var weighted *estimator.WeightedB
		if hasB && curves.BFailure == nil {
			weighted, curves.BFailure = estimator.FitWeightedB(atTime, &ofRisk)
		}

		sample.WithWorkspace(func(work *sample.Workspace) {
			arms := infer.MeasureArms(s, est, plan.SE, work)
			for k, series := range []*infer.Series{&treated, &control, &difference} {
				series.Add(design.Of(s), arms[k])
			}
			if weighted != nil {
				b.Add(design.Of(s), infer.MeasureWeightedB(s, weighted, plan.SE, work))
			}
		})
	}

	curves.Treated, curves.Control = asRisks(treated.Points(plan.Level)), asRisks(control.Points(plan.Level))
	curves.Difference = difference.Points(plan.Level)
	for k := range curves.Difference {
		curves.Difference[k].Estimate = curves.Treated[k].Estimate - curves.Control[k].Estimate
	}
	keepWithin(curves.Difference, -1, 1)

	if hasB && curves.BFailure == nil {
		curves.B = b.Points(plan.Level)
		keepWithin(curves.B, -1, 1)
	}
	return curves, fits.Context().Err()
}

// shareOfB turns a b that is assumed for the study's own outcome into that of the risk by an earlier time.
// The events that b stands for are taken to happen when the external controls' own do, or evenly if they have none.
func shareOfB(study, byTime *sample.Sample, r *response.Censored, time float64) float64 {
	external := study.Rows(sample.ExternalControls)
	if external.Len() == 0 {
		return 0
	}

	whole, ifEven := stat.Mean(external.Of(study.Y), nil), 1.0
	if !study.Family.IsRisk() {
		whole, ifEven = whole-r.Horizon, -r.Horizon/2
	}
	if !(whole/ifEven > family.NoRisk) {
		return time / r.Horizon / ifEven
	}
	return stat.Mean(external.Of(byTime.Y), nil) / whole
}
