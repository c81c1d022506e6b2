package ecx

import (
	"context"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/progress"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/infer"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
)

// Estimate runs one analysis.
func (s *Study) Estimate(options Options) (*Result, error) {
	return s.EstimateContext(context.Background(), options)
}

// EstimateContext is [Study.Estimate] for a bootstrap or a learner that may need to be cancelled.
func (s *Study) EstimateContext(ctx context.Context, options Options) (*Result, error) {
	results, errs := s.EstimateEach(ctx, options)
	return results[0], errs[0]
}

// EstimateEach runs several analyses, fitting each model that they share once.
// For each it returns a result or an error, in order.
func (s *Study) EstimateEach(ctx context.Context, analyses ...Options) ([]*Result, []error) {
	var stated progress.Callback
	if i := slices.IndexFunc(analyses, func(o Options) bool { return o.Progress != nil }); i >= 0 {
		stated = analyses[i].Progress
	}
	ctx, end := progress.Busy(ctx, "estimates", stated)
	defer end()

	results := make([]*Result, len(analyses))
	session, err := s.newSession(ctx)
	if err != nil {
		return results, slices.Repeat([]error{err}, len(analyses))
	}

	// Bootstraps wait until all else is done, so that they can share their resamples.
	answers, errs := make([]answer, len(analyses)), make([]error, len(analyses))
	for i, options := range analyses {
		answers[i], errs[i] = session.answer(options)
	}
	session.runBootstraps(answers)

	for i, answer := range answers {
		if errs[i] == nil {
			results[i], errs[i] = answer.finish()
		}
	}

	found := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool { return r == nil })
	tellApart(found)
	warnOfUnused(found)
	return results, errs
}

// tellApart adds what each assumes of b to the labels of results that differ in that and would share one.
func tellApart(results []*Result) {
	shared := slices.DeleteFunc(slices.Clone(results), func(r *Result) bool {
		return !slices.ContainsFunc(results, func(other *Result) bool {
			return other != r && other.Label == r.Label && other.Options.Bias.String() != r.Options.Bias.String()
		})
	})
	for _, r := range shared {
		r.Label += ", " + r.Options.Bias.String()
	}
}

// An answer is a result that is complete but for any bootstrap.
type answer struct {
	plan     *plan
	analysis *infer.Analysis
	result   *Result
}

// answer runs one analysis, with its alerts and any randomization test.
func (s *session) answer(options Options) (answer, error) {
	p, a, err := s.planAndAnalyse(options)
	if err != nil {
		return answer{}, err
	}

	r := s.newResult(p, a)
	r.warn(s.precisionWarnings(p, a))
	s.addAlerts(r, p)
	if options.RandomizationTest > 0 {
		if err := s.addRandomizationTest(r, p); err != nil {
			return answer{}, err
		}
	}
	return answer{plan: p, analysis: a, result: r}, nil
}

// runBootstraps runs those that the answers wait for, together if they analyse one outcome.
func (s *session) runBootstraps(answers []answer) {
	jobs := map[*nuisance.Fitter][]*infer.BootstrapJob{}
	for _, a := range answers {
		if a.analysis != nil && a.analysis.Bootstrap != nil {
			fits, _ := s.fitsFor(a.plan)
			jobs[fits] = append(jobs[fits], a.analysis.Bootstrap)
		}
	}

	if s.unadjustedFits != nil {
		infer.RunBootstraps(s.unadjustedFits, s.study.unadjusted.response, jobs[s.unadjustedFits])
	}
	infer.RunBootstraps(s.fits, s.study.response, jobs[s.fits])
}

// finish adds the bootstrap, if there was one.
func (a answer) finish() (*Result, error) {
	if job := a.analysis.Bootstrap; job != nil {
		if job.Err != nil {
			return nil, job.Err
		}
		a.result.addBootstrap(a.plan, a.analysis)
	}
	return a.result, nil
}
