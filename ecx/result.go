package ecx

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// An Interval is an estimate with its uncertainty.
type Interval struct {
	Estimate float64 `json:"estimate"`
	// SE is the standard error; for a ratio, that of its logarithm.
	SE    float64 `json:"se"`
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
	// P is the p-value. For an effect it tests the options' Null against their
	// Alternative; by default, and for b and θ, it is two-sided for a difference of 0 or a ratio of 1.
	P float64 `json:"p"`
	// DF is the degrees of freedom of the t quantile, or 0 if none was used.
	DF float64 `json:"df"`
}

// A Coefficient is one entry of θ.
type Coefficient struct {
	// Term is "intercept", a covariate, or covariate=level.
	Term string `json:"term"`
	Interval
}

// A Result is one estimate of the treatment effect.
type Result struct {
	// Label is that of the options, or else the estimator's name.
	Label     string   `json:"label"`
	Estimator string   `json:"estimator"`
	Estimand  Estimand `json:"estimand"`
	Scale     Scale    `json:"scale"`
	Interval
	Level    float64  `json:"level"`
	SEMethod SEMethod `json:"se_method"`
	// Null and Alternative are what P tests. Null is a difference or a ratio, as the estimate is.
	Null        float64     `json:"null"`
	Alternative Alternative `json:"alternative"`
	// TreatedMean and ControlMean are the target population's mean outcomes with and without treatment.
	TreatedMean float64 `json:"treated_mean"`
	ControlMean float64 `json:"control_mean"`

	// BMean is the mean of b(X) over the trial's patients, on the outcome's scale.
	// It is 0 if the estimator has no b, and BMeanSE is 0 if b is an assumed constant.
	BMean   float64 `json:"b_mean"`
	BMeanSE float64 `json:"b_mean_se"`
	// Fit says how Theta, the parameters of a constant or linear b(X), were
	// estimated. They are in the covariates' units, and on the outcome's scale
	// unless ThetaLogOdds.
	Fit          Fit           `json:"fit,omitempty"`
	Theta        []Coefficient `json:"theta,omitempty"`
	ThetaLogOdds bool          `json:"theta_log_odds,omitempty"`
	// Formula and VarianceRatio are those that an augmented estimator used. The
	// ratio is 0 for the [RandomizationFormula], and for a comparator.
	Formula       Formula `json:"formula,omitempty"`
	VarianceRatio float64 `json:"variance_ratio"`

	// Bootstrap and Bound are set for a bootstrap and for aug-bounded.
	Bootstrap *BootstrapCounts `json:"bootstrap,omitempty"`
	Bound     *Bound           `json:"bound,omitempty"`
	// Randomization is set if the options ask for that test.
	Randomization *Randomization `json:"randomization,omitempty"`

	// Alerts are the warnings that the data speak against what the estimator assumes.
	Alerts []string `json:"alerts,omitempty"`
	// Warnings start with the alerts, and include the study's.
	Warnings []string `json:"warnings"`
	// Study and Options give this result again.
	Study   *Study  `json:"-"`
	Options Options `json:"-"`

	fitted fittedValues
}

// fittedValues has every row of the study's sample; those that an estimator lacks are nil.
type fittedValues struct {
	eZ, eA, mu11, mu10, mu00 []float64
	// meanY and meanZ are the FWL models' predictions.
	meanY, meanZ []float64
}

func pointOnly(estimate float64) Interval {
	nan := math.NaN()
	return Interval{Estimate: estimate, SE: nan, Lower: nan, Upper: nan, P: nan}
}

func (e *engine) newResult(p *plan, est *estimate) *Result {
	r := &Result{
		Label: cmp.Or(p.Label, p.Estimator().Name()), Estimator: p.Estimator().Name(), Estimand: p.Estimand, Scale: p.Scale, Level: p.Level, SEMethod: p.SE,
		Interval: pointOnly(p.Scale.report(est.contrast)), TreatedMean: est.psi1, ControlMean: est.psi0,
		BMean: est.bMean, VarianceRatio: est.varianceRatio, Study: e.study, Options: p.given, fitted: est.fitted,
		Null: p.Null, Alternative: p.Alternative, Formula: p.formula(),
	}
	if est.bInfluence != nil {
		r.BMeanSE = math.NaN()
	}
	if t := est.theta; t != nil {
		r.Fit, r.ThetaLogOdds = p.Fit, t.model.spec.probability
		names, weights := t.contrasts(e.study.terms)
		for j, name := range names {
			r.Theta = append(r.Theta, Coefficient{name, pointOnly(floats.Dot(weights[j], t.coef))})
		}
		if t.u != nil {
			r.fitted.meanY, r.fitted.meanZ = t.u.mean, t.v.mean
		}
	}
	r.Warnings = e.warnings(p, est)
	return r
}

// Fitted returns what was fitted for each analysed row, in the frame's order:
//
//	row           the row's place in the study's frame, from 1
//	z, a, y       source, arm and outcome
//	e_z, e_a      the probabilities of being in the trial, and treated within it
//	mu11          the mean outcome under treatment
//	mu10, mu00    the mean outcome of trial controls and of external controls
//	b             mu10 − mu00
//	u, v          the FWL residuals, missing for the treated
//
// Columns that the estimator does not have are left out; u and v need [FWL]. The
// ATT of a single-arm trial needs no model of the treated, and its mu11 is their mean.
func (r *Result) Fitted() (*frame.Frame, error) {
	if r.Study == nil || r.Study.sample == nil {
		return nil, errNoStudy
	}
	s, f, order := r.Study.sample, r.fitted, r.Study.frameOrder()
	minus := func(a, b []float64, from int) []float64 {
		if b == nil {
			return nil
		}
		difference := floats.SubTo(make([]float64, s.n), a, b)
		fill(difference[:from], math.NaN())
		return difference
	}
	rows := make([]float64, s.n)
	for i, row := range r.Study.frameRows {
		rows[i] = float64(row + 1)
	}
	names := []string{"row", "z", "a", "y", "e_z", "e_a", "mu11", "mu10", "mu00", "b", "u", "v"}
	var columns []*frame.Column
	for j, values := range [][]float64{rows, s.z, s.a, s.y, f.eZ, f.eA, f.mu11, f.mu10, f.mu00, minus(f.mu10, f.mu00, 0), minus(s.y, f.meanY, s.treated), minus(s.z, f.meanZ, s.treated)} {
		if values != nil {
			columns = append(columns, frame.Numbers(names[j], gather(slices.Clone(values), values, order)))
		}
	}
	return frame.New(columns...)
}
