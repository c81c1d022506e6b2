package response

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// Counted is a count of events N in an exposure T, such as a time at risk. With m the rate and t the mean
// exposure, given the covariates and the group, it is analysed as
//
//	Y* = m + (N − T m) / t
//
// Y* has the mean E[N | X] / E[T | X] if either m or t is right, so groups with unlike follow-up can be compared.
// Both are log-linear models, fitted in each source with an intercept for each arm.
type Counted struct {
	Count, Exposure []float64
	// Crude leaves the covariates out of both. A group's mean of Y* is then its events over
	// its exposure, and the sandwich error is that of Poisson regression.
	Crude bool
}

// Unadjusted is the same response, completed without the covariates.
func (r *Counted) Unadjusted() *Counted {
	return &Counted{Count: r.Count, Exposure: r.Exposure, Crude: true}
}

// Subset implements [Response].
func (r *Counted) Subset(rows []int) Response {
	return &Counted{Count: vec.Gather(r.Count, rows), Exposure: vec.Gather(r.Exposure, rows), Crude: r.Crude}
}

// Supply implements [Response].
func (r *Counted) Supply(s *sample.Sample, work *sample.Workspace) error {
	count, exposure := s.FromStudy(r.Count, work), s.FromStudy(r.Exposure, work)
	for _, run := range s.Runs() {
		// A resample needs only its estimate, for which one patient will do.
		exposed := floats.Count(func(t float64) bool { return t > 0 }, run.Rows.Of(exposure))
		if exposed == 0 || (exposed == 1 && !s.IsResample()) {
			return fmt.Errorf("the exposure is over 0 for %d of the %d %s, and a group needs at least two "+
				"for its rate; check the exposure's column", exposed, run.Rows.Len(), run)
		}
	}

	rate, expected := work.Zeros(s.N), work.Zeros(s.N)
	observedRate, weight := work.Zeros(s.N), work.Zeros(s.N)
	for i, w := range s.Weights() {
		if exposure[i] > 0 {
			observedRate[i], weight[i] = count[i]/exposure[i], w*exposure[i]
		}
	}

	for _, source := range s.TrialAndSources() {
		model := logLinear{sample: s, runs: s.RunsWithin(source.Rows), x: r.slopesOf(s, source, count), work: work}
		err := model.fit(rate, observedRate, weight)
		if err == nil {
			err = model.fit(expected, exposure, s.Weights())
		}
		if err != nil {
			return fmt.Errorf("%w for the counts of the %s; use fewer covariates", err, source)
		}
	}

	s.Y = work.Copy(rate)
	for i, t := range expected {
		if exposure[i] > 0 {
			s.Y[i] += (count[i] - exposure[i]*rate[i]) / t
		}
	}
	s.Completion = &sample.Completion{
		Recorded: count, Details: [][]float64{exposure}, Exposure: exposure, ExpectedExposure: expected,
	}
	return checkCompleted(s)
}

// slopesOf gives the covariates of a source's two models.
func (r *Counted) slopesOf(s *sample.Sample, source sample.Run, count []float64) [][]float64 {
	if r.Crude {
		return nil
	}
	return covariatesIn(s, source.Rows).borneBy(casesOfCount(s, source, count))
}

// casesOfCount is the weight of a source's patients with an event.
func casesOfCount(s *sample.Sample, source sample.Run, count []float64) (withEvent float64) {
	for i := source.Rows.Start; i < source.Rows.End; i++ {
		withEvent += s.Weights()[i] * vec.Indicator(count[i] > 0)
	}
	return withEvent
}

// A logLinear is a model of one source, with an intercept for each of its runs and the slopes of x.
type logLinear struct {
	sample *sample.Sample
	runs   []sample.Run
	x      [][]float64
	work   *sample.Workspace
}

// fit sets the source's part of mean, which starts at 0, to the fitted mean of y. A row without weight is only
// predicted. A run in which y is always 0 keeps the mean 0, which is the limit of its intercept.
func (m logLinear) fit(mean, y, weight []float64) error {
	allZero := func(run sample.Run) bool { return floats.Max(run.Rows.Of(y)) == 0 }
	runs := slices.DeleteFunc(slices.Clone(m.runs), allZero)
	if len(m.x) == 0 || len(runs) == 0 {
		for _, run := range runs {
			w := run.Rows.Of(weight)
			vec.Fill(run.Rows.Of(mean), floats.Dot(run.Rows.Of(y), w)/floats.Sum(w))
		}
		return nil
	}

	rows := sample.Rows{Start: runs[0].Rows.Start, End: runs[len(runs)-1].Rows.End}
	design := [][]float64{m.sample.Ones}
	if len(runs) > 1 {
		design = append(design, m.sample.A)
	}
	design = glm.Slice(append(design, m.x...), rows.Start, rows.End)

	weighted := slices.DeleteFunc(vec.Sequence(rows.Len()), func(k int) bool { return weight[rows.Start+k] == 0 })
	problem := glm.Problem{Y: m.work.Gather(rows.Of(y), weighted), W: m.work.Gather(rows.Of(weight), weighted)}
	problem.X = m.work.GatherColumns(design, weighted)
	fit, err := glm.Log.Fit(problem, nil, m.work.Zeros(len(weighted)), m.work.Zeros(len(weighted)))
	if err != nil {
		return err
	}

	// An exponential can be extrapolated far, to a patient with little weight. No mean is beyond all that was seen.
	fitted, greatest := rows.Of(mean), floats.Max(problem.Y)
	fit.Predict(fitted, design)
	for k := range fitted {
		fitted[k] = min(fitted[k], greatest)
	}
	return nil
}
