package estimator

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// An FWLFit holds the steps of the Frisch-Waugh-Lovell estimate of θ. Its vectors have every row.
type FWLFit struct {
	// MeanY is the model of E[Y | X] among the controls, and U its residual.
	MeanY *nuisance.Model
	U     []float64
	// MeanZ has the model of E[Z | X] for each source's Z, and V has its residual.
	MeanZ []*nuisance.Model
	V     [][]float64

	// basis is B(X). b has θ′B(X) for each source, and ownB gives an external row that of its own.
	basis, b [][]float64
	ownB     []float64
}

// fitFWL follows section 4.2 of Liu, Thomas, Holman and Li. Among the controls
// U = V b(X) + noise, so θ is the least-squares slope of U on V B(X), without an intercept.
// With several sources, U = Σ V b(X) + noise, with a V and a b for each.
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

	fwl := &FWLFit{MeanY: meanY, U: fits.Memory.Difference(s.Y, meanY.Mean), basis: basis}
	var design nuisance.Design
	for _, source := range s.Sources() {
		meanZ, err := fits.Fit(nuisance.Task{
			Target: nuisance.Source, Group: sample.AllControls, Source: source, Spec: plan.V,
		})
		if err != nil {
			return nil, err
		}

		v := fits.Memory.Difference(meanZ.Y, meanZ.Mean)
		if floats.Norm(s.Rows(sample.AllControls).Of(v), 2) < 1e-6 || meanZ.SeparatesCompletely() {
			return nil, sourceDetermined(s.RunOf(source))
		}
		fwl.MeanZ, fwl.V = append(fwl.MeanZ, meanZ), append(fwl.V, v)
		addColumnsOfV(&design, fits, s.RunOf(source), v, plan.BTerms)
	}

	model, err := fits.LeastSquares(fwl.U, design, sample.AllControls)
	if err != nil {
		return nil, err
	}
	theta, err := newTheta(s, plan.BTerms, model)
	if err != nil {
		return nil, err
	}

	for coef := range slices.Chunk(theta.Coef, len(basis)) {
		b := fits.Memory.Zeros(s.N)
		glm.Combine(b, basis, coef)
		fwl.b = append(fwl.b, b)
	}
	theta.FWL, fwl.ownB = fwl, fwl.b[0]
	if len(fwl.b) > 1 {
		fwl.ownB = ownSource(s, fwl.b, fits.Memory)
	}
	return theta, nil
}

// addColumnsOfV adds one source's V B(X).
func addColumnsOfV(design *nuisance.Design, fits *nuisance.Fitter, source sample.Run, v []float64, terms []int) {
	s := fits.Sample
	design.Add(nuisance.SourceName(source), v)

	for _, j := range terms {
		// A covariate that is constant within a source has no slope there to compare. Zeros leave it out.
		column, x := fits.Memory.Zeros(s.N), s.X[j]
		if vec.Varies(s.Rows(sample.TrialControls).Of(x)) && vec.Varies(source.Rows.Of(x)) {
			floats.MulTo(column, v, x)
		}
		design.Add(nuisance.SourceByName(source, s.Terms[j]), column)
	}
}

// throughB adds the influence that comes of an FWL fit, given the derivative in each source's b = θ′B(X).
func (t *Theta) throughB(influence *nuisance.Influence, dB [][]float64, scratch *sample.Workspace) {
	gradient := make([]float64, 0, len(t.Coef))
	for _, ofSource := range dB {
		for _, column := range t.FWL.basis {
			gradient = append(gradient, floats.Dot(column, ofSource))
		}
	}
	t.throughFWL(influence, gradient, scratch)
}

// throughFWL is throughB, given the gradient d in θ. For each source, θ solves Σ B V e = 0, where e is
// the residual U − Σ V b. With I the cross-products of the columns V B, let k be a source's part of
// d′ I⁻¹, times B. A row's U then moves the estimate by Σ k V, and one source's V by k e − b Σ k V.
// The models' means enter U and V with a minus sign.
func (t *Theta) throughFWL(influence *nuisance.Influence, gradient []float64, scratch *sample.Workspace) {
	fwl, m, controls, n := t.FWL, t.Model, t.Model.Rows, t.sample.N

	dU := m.DerivativeInResponses(influence, gradient, scratch)
	m.ThroughResponses(influence, dU)

	dMeanY := scratch.Zeros(n)
	floats.ScaleTo(controls.Of(dMeanY), -1, dU)
	fwl.MeanY.ThroughMean(influence, dMeanY)

	basis, solved := glm.Slice(fwl.basis, controls.Start, controls.End), m.GLM.Solve(gradient)
	k, dMeanZ := scratch.Zeros(controls.Len()), scratch.Zeros(n)
	for source, meanZ := range fwl.MeanZ {
		glm.Combine(k, basis, solved[source*len(basis):][:len(basis)])
		for place := range k {
			i := controls.Start + place
			dMeanZ[i] = fwl.b[source][i]*dU[place] - k[place]*(fwl.U[i]-m.Fitted[place])
		}
		meanZ.ThroughMean(influence, dMeanZ)
	}
}
