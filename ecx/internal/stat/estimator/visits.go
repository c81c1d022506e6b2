package estimator

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// acrossVisits is what an estimator becomes for an outcome at several visits. After a crossover that is the difference
// in differences, whichever it is: no other can leave out the controls who are by then on the treatment.
func acrossVisits(f Func) Func {
	atRandom := func(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
		if fits.Sample.AfterCrossover() {
			return differenceInDifferences(fits.Pooled(), plan)
		}
		return f(fits, plan)
	}

	return func(fits *nuisance.Fitter, plan *Plan) (*Estimate, error) {
		if plan.Dropout.IsReferenceBased() {
			return referenceBased(atRandom, fits, plan)
		}
		return atRandom(fits, plan)
	}
}

// A visitTerm is a quantity of the outcome at one visit. sample has that outcome.
type visitTerm struct {
	sample    *sample.Sample
	influence nuisance.InfluenceFunc
}

// sumOfVisits is the sum of some terms. Its derivatives are in all of a row's outcomes at once.
func sumOfVisits(terms ...visitTerm) nuisance.InfluenceFunc {
	return func(sum *nuisance.Influence, scratch *sample.Workspace) {
		n := len(sum.FromDesign)
		sum.FromCompletion = make([]float64, n) // which outlasts the scratch

		for _, term := range terms {
			of := term.influence
			if sum.OfWholeEvents {
				of = of.OfWholeEvents()
			}
			part := of.Evaluate(n, scratch)

			floats.Add(sum.FromDesign, part.FromDesign)
			floats.Add(sum.FromResidual, part.FromResidual)
			floats.Add(sum.DerivativeInY, part.DerivativeInY)
			sum.DerivativeInB += part.DerivativeInB
			part.AddThroughCompletion(sum.FromCompletion, term.sample)
		}
	}
}
