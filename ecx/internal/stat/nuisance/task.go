package nuisance

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Target is what a regression predicts.
type Target string

// The targets, as messages name them.
const (
	Outcome Target = "outcome"      // Y, for the means μ
	Source  Target = "source (e_Z)" // Z
	Arm     Target = "arm (e_A)"    // A
)

// A Task describes a regression in full: two that are the same give the same fit to a sample.
type Task struct {
	Target Target
	// Group is the patients to whom it is fitted. It predicts for everyone.
	Group sample.Group
	// Source, if set, singles out one of several external sources. An outcome model is then fitted
	// to that source alone, and a model of the source predicts that a control is not from it.
	Source sample.Source
	Spec   Spec
	Extra  Extra
	// Shift, if set, makes the response the pseudo-outcome Y + (1 − Z) b(X).
	Shift *Shift
}

// Extra names the columns that follow the covariates in a design, in this order.
// They are fitted, and then count as zero in [Model.Mean].
type Extra struct {
	// Arm is A, and Source is Z. With several sources, each has a Z of its own, which is 0 in its rows alone.
	Arm, Source bool
	// SourceBy lists the sample's columns that each Z is multiplied by. They follow that Z.
	SourceBy []int
}

// A Shift is a b(X), with the recipe that gave it. Two shifts are the same if
// their recipes are, which lets a resample find its original's fit though its own b differs.
type Shift struct {
	// B has every row of the sample.
	B []float64

	// The recipe is one of these: a constant, a value for each row of the study, or an FWL fit.
	Constant float64
	Known    []float64
	FWL      *FWLRecipe
}

// An FWLRecipe is the models of U and of V, and the covariates in which b(X) is linear.
type FWLRecipe struct {
	U, V  Spec
	Terms []int
}

func (t Task) same(other Task) bool {
	return t.Target == other.Target && t.Group == other.Group && t.Source == other.Source &&
		t.Spec.Same(other.Spec) && t.Extra.same(other.Extra) && t.Shift.same(other.Shift)
}

func (e Extra) same(other Extra) bool {
	return e.Arm == other.Arm && e.Source == other.Source && slices.Equal(e.SourceBy, other.SourceBy)
}

func (s *Shift) same(other *Shift) bool {
	if s == nil || other == nil {
		return s == other
	}
	return s.Constant == other.Constant && slices.Equal(s.Known, other.Known) && s.FWL.same(other.FWL)
}

func (r *FWLRecipe) same(other *FWLRecipe) bool {
	if r == nil || other == nil {
		return r == other
	}
	return r.U.Same(other.U) && r.V.Same(other.V) && slices.Equal(r.Terms, other.Terms)
}

// title names the model in a message.
func (t Task) title(s *sample.Sample) string {
	title := fmt.Sprintf("%s model of the %s", t.Target, t.Group)
	if t.Source != sample.AllSources {
		title += " for " + say.Quote(s.RunOf(t.Source).Source)
	}
	return title
}

// rows are those to which it is fitted.
func (t Task) rows(s *sample.Sample) sample.Rows {
	if t.Group == sample.ExternalControls {
		return s.RunOf(t.Source).Rows
	}
	return s.Rows(t.Group)
}

// response is the task's response, for every row of the sample.
func (t Task) response(s *sample.Sample, work *sample.Workspace) []float64 {
	switch {
	case t.Target == Source:
		return s.NotFrom(t.Source, work)
	case t.Target == Arm:
		return s.A
	case t.Shift == nil:
		return s.Y
	}

	pseudoOutcome := work.Copy(s.Y)
	external := s.Rows(sample.ExternalControls)
	for i := external.Start; i < external.End; i++ {
		pseudoOutcome[i] += t.Shift.B[i]
	}
	return pseudoOutcome
}
