package report

import (
	"fmt"
	"math"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/shown"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A standing is an analysis's place among the tests of a trial's plan. That decides what its result may claim.
type standing struct {
	name string

	// tests is nil if the plan has none, and own is if the analysis is outside their family.
	tests *trial.Tests
	own   *trial.Hypothesis

	// stoppedAt names the earlier hypothesis that a fixed sequence failed to reject, if there is one.
	stoppedAt string

	// isSole says that the plan has no family, and no other primary result, so that there is nothing to adjust for.
	isSole bool

	// variations are its sensitivity analyses.
	variations []*part
}

func standingOf(results *trial.Results, r *trial.Result) *standing {
	tests := results.Testing
	return &standing{
		name: r.Name, tests: tests, own: tests.Of(r.Name), stoppedAt: tests.StoppedAt(r.Name),
		isSole: shown.IsSole(results, r),
	}
}

// isOneOfSeveral reports whether the analysis's own interval is not enough for a claim. A nil standing's is.
func (s *standing) isOneOfSeveral() bool { return s != nil && !s.isSole }

func (s *standing) isAdjusted() bool { return s != nil && s.own != nil }

// rejects follows the plan's test if the analysis has one, and otherwise its interval.
func (s *standing) rejects(r *ecx.Result) bool {
	if s.isAdjusted() {
		return s.own.Rejected
	}
	return rejects(r)
}

// adjustedP is for a table. Only the primary estimator has one.
func (s *standing) adjustedP(isPrimary bool) string {
	const decimals = 3
	if !isPrimary {
		return ""
	}
	return say.StatedP(s.own.AdjustedP, decimals, s.tests.Alpha)
}

// adjustmentInWords is such as "Holm's adjustment for 4 tests (adjusted p = 0.012, against a level of 0.05)".
func (s *standing) adjustmentInWords() string {
	name := "the adjustment for "
	switch s.tests.Method {
	case trial.Holm:
		name = "Holm's adjustment for "
	case trial.MaxT:
		name = "the max-t adjustment for "
	case trial.Sequence:
		name = "the adjustment for a fixed sequence of "
	}

	return fmt.Sprintf("%s%s (adjusted p %s, against a level of %.4g)",
		name, say.Count(len(s.tests.Hypotheses), "test"), say.AfterP(s.adjustedP(true)), s.tests.Alpha)
}

// nullValueInWords is the value that a result's interval is held against.
func nullValueInWords(r *ecx.Result) string {
	if hasMargin(r) {
		return "the margin of " + newMeasure(r).stated(r.Null)
	}
	return "“no difference”"
}

// verdictInWords follows the interval in a sentence, and lacks the last full stop.
// It has the words of a success only if the plan's test gives one.
func (s *standing) verdictInWords(r *ecx.Result, m measure) string {
	alone := verdictInWords(r, m) + sidesInWords(r)
	switch {
	case s.isSole:
		return alone + ". This is the plan's only primary test, and is unadjusted"
	case s.own != nil:
		return s.adjustedVerdict(r, m, alone) + s.simultaneousInWords(m)
	case rejects(r):
		return "which leaves out " + nullValueInWords(r) + sidesInWords(r) +
			". But that is unadjusted for the plan's other tests, so by itself it confirms nothing"
	}
	return alone + ". That is unadjusted for the plan's other tests"
}

// adjustedVerdict is for an analysis in the family. alone is what its interval would say of a single test.
func (s *standing) adjustedVerdict(r *ecx.Result, m measure, alone string) string {
	failure := "a difference is not shown"
	if hasMargin(r) {
		failure = "the margin of " + m.stated(r.Null) + " is not ruled out"
	}
	stopped := "the plan's fixed sequence of tests stopped before this one, at " + quoted(s.stoppedAt)

	switch {
	case s.own.Rejected && rejects(r):
		return alone + ". That interval is unadjusted, and the finding stands after " + s.adjustmentInWords()
	case s.own.Rejected:
		return "which is unadjusted, and only just includes " + nullValueInWords(r) + sidesInWords(r) +
			". The plan's test rejects that value after " + s.adjustmentInWords() + ", so the finding is borderline"
	case rejects(r) && s.stoppedAt != "":
		return "but " + failure + sidesInWords(r) + ": that interval is unadjusted, and " + stopped
	case rejects(r):
		return "but " + failure + sidesInWords(r) + ": that interval is unadjusted, and the test fails after " +
			s.adjustmentInWords()
	case s.stoppedAt != "":
		return alone + ". In any case " + stopped
	}
	return alone + ". The test also fails after " + s.adjustmentInWords()
}

// simultaneousInWords gives only the limit that a one-sided test rests on.
func (s *standing) simultaneousInWords(m measure) string {
	const allowing = ". Allowing for all those tests, the simultaneous "
	switch limits := s.own.Simultaneous; {
	case limits == nil:
		return ""
	case s.own.Alternative == ecx.Greater || (s.own.Alternative == ecx.TwoSided && math.IsInf(limits.Upper, 1)):
		return allowing + "lower limit is " + m.change(limits.Lower)
	case math.IsInf(limits.Upper, 1):
		return allowing + "interval has no upper limit"
	case s.own.Alternative == ecx.Less:
		return allowing + "upper limit is " + m.change(limits.Upper)
	default:
		return allowing + "interval is from " + m.span(limits.Lower, limits.Upper)
	}
}
