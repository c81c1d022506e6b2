package estimator

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// An FWLFit holds the steps of the Frisch-Waugh-Lovell estimate of θ. Its vectors have every row.
type FWLFit struct {
	// MeanY and MeanZ are the models of E[Y | X] and E[Z | X] among the controls.
	MeanY, MeanZ *nuisance.Model
	// U and V are the residuals Y − E[Y | X] and Z − E[Z | X].
	U, V []float64

	// basis is B(X), and b is θ′B(X).
	basis [][]float64
	b     []float64
}

// fitFWL follows section 4.2 of Liu, Thomas, Holman and Li. Among the controls
// U = V b(X) + noise, so θ is the least-squares slope of U on V B(X), without an intercept.
func fitFWL(fits *nuisance.Fitter, plan *Plan) (*Theta, error) {
	s := fits.Sample
	basis, err := basisOfB(s, plan.BTerms)
	if err != nil {
		return nil, err
	}

	meanY, err := fits.OutcomeModel(plan.U, sample.AllControls)
	if err != nil {
		return nil, err
	}
	meanZ, err := fits.SourceModel(plan.V, sample.AllControls)
	if err != nil {
		return nil, err
	}

	u, v := fits.Memory.Difference(s.Y, meanY.Mean), fits.Memory.Difference(s.Z, meanZ.Mean)
	if floats.Norm(s.Rows(sample.AllControls).Of(v), 2) < 1e-6 || meanZ.SeparatesCompletely() {
		return nil, errSourceDetermined
	}

	model, err := fits.LeastSquares(u, designOfV(fits, v, plan.BTerms), sample.AllControls)
	if err != nil {
		return nil, err
	}
	theta, err := newTheta(s, plan.BTerms, model)
	if err != nil {
		return nil, err
	}

	b := fits.Memory.Zeros(s.N)
	glm.Combine(b, basis, theta.Coef)
	theta.FWL = &FWLFit{MeanY: meanY, MeanZ: meanZ, U: u, V: v, basis: basis, b: b}
	return theta, nil
}

// designOfV is V B(X).
func designOfV(fits *nuisance.Fitter, v []float64, terms []int) nuisance.Design {
	s := fits.Sample
	var design nuisance.Design
	design.Add(nuisance.SourceName, v)

	for _, j := range terms {
		// A covariate that is constant within a source has no slope there to compare. Zeros leave it out.
		column, x := fits.Memory.Zeros(s.N), s.X[j]
		if vec.Varies(s.Rows(sample.TrialControls).Of(x)) && vec.Varies(s.Rows(sample.ExternalControls).Of(x)) {
			floats.MulTo(column, v, x)
		}
		design.Add(nuisance.SourceByName(s.Terms[j]), column)
	}
	return design
}

// throughB adds the influence that comes of an FWL fit, given the derivative in each row's b = θ′B(X).
func (t *Theta) throughB(influence *nuisance.Influence, dB []float64, scratch *sample.Workspace) {
	gradient := make([]float64, len(t.Coef))
	for j, column := range t.FWL.basis {
		gradient[j] = floats.Dot(column, dB)
	}
	t.throughFWL(influence, gradient, scratch)
}

// throughFWL is throughB, given the gradient d in θ. θ solves Σ B V (U − V b) = 0.
// With I = Σ V² B B′ and k = d′ I⁻¹ B, a row's U moves the estimate by k V, and
// its V by k (U − 2 V b). The two models' means enter U and V with a minus sign.
func (t *Theta) throughFWL(influence *nuisance.Influence, gradient []float64, scratch *sample.Workspace) {
	fwl, m, controls := t.FWL, t.Model, t.Model.Rows

	dU := m.DerivativeInResponses(gradient, scratch)
	m.ThroughResponses(influence, dU)

	k := scratch.Zeros(controls.Len())
	glm.Combine(k, glm.Slice(fwl.basis, controls.Start, controls.End), m.GLM.Solve(gradient))

	dMeanY, dMeanZ := scratch.Zeros(t.sample.N), scratch.Zeros(t.sample.N)
	for place := range k {
		i := controls.Start + place
		dMeanY[i] = -dU[place]
		dMeanZ[i] = k[place] * (2*fwl.V[i]*fwl.b[i] - fwl.U[i])
	}
	fwl.MeanY.ThroughMean(influence, dMeanY)
	fwl.MeanZ.ThroughMean(influence, dMeanZ)
}
