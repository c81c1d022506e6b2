package ecx

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

// A Test is a Wald test of an assumption about b(X).
type Test struct {
	Hypothesis string `json:"hypothesis"`
	// F has DF and ResidualDF degrees of freedom. A ResidualDF of 0 stands for infinity.
	F          float64 `json:"f"`
	DF         int     `json:"df"`
	ResidualDF float64 `json:"residual_df"`
	P          float64 `json:"p"`
	// Reading says what the result does and does not show.
	Reading string `json:"reading"`
}

func (s *session) testExchangeability(d *Diagnostics, options Options) (err error) {
	if d.B, d.WeightedB, err = s.bothEstimatesOfB(options); err != nil {
		return err
	}
	b := d.WeightedB
	t := Test{Hypothesis: "b = 0 (mean exchangeability)", F: b.Estimate * b.Estimate / (b.SE * b.SE), DF: 1, ResidualDF: b.DF, P: b.P}
	// The p-value allows for skewness, and F is the statistic that goes with it. Far out in the tail, Wald's will do.
	if b.P > 1e-12 {
		t.F = math.Pow(spread{df: b.DF}.distribution().Quantile(b.P/2), 2)
	}
	t.Reading = fmt.Sprintf("Not rejected, which does not show that it holds: the data also allow any b from %s to %s.", words.Short(b.Lower), words.Short(b.Upper))
	if b.Lower > 0 || b.Upper < 0 {
		t.Reading = fmt.Sprintf("Rejected: the weighted b is %s (%s to %s), so estimators that assume b = 0 are "+
			"biased.", words.Short(b.Estimate), words.Short(b.Lower), words.Short(b.Upper))
	}
	d.Tests = append(d.Tests, t)
	return nil
}

// fitTheta estimates a linear b(X) and returns the correction for its errors, in the scratch arena.
func (s *session) fitTheta(p *plan) (*thetaFit, *correction, error) {
	est := &estimate{}
	if p.Fit == Joint {
		controls, err := s.jointControls(p)
		if err != nil {
			return nil, nil, err
		}
		est.theta, est.models = controls.theta, controls.models
	} else {
		// θ does not need the pseudo-outcome model, which may have no solution.
		t, err := s.fitFWL(p)
		if err != nil {
			return nil, nil, err
		}
		est.theta, est.models = t, []*model{t.u}
	}
	return est.theta, s.newCorrection(est, p.SE == Corrected), nil
}

func (s *session) testConstancy(d *Diagnostics, options Options) error {
	defer s.scratch.releaseTo(s.scratch.used)
	if options.Bias.kind != linearBias {
		options = options.With(LinearBias())
	}
	p, err := s.plan(options)
	if err != nil || len(p.biasTerms) == 0 {
		return err
	}
	theta, c, err := s.fitTheta(p)
	if err != nil {
		return err
	}
	t, err := s.testSlopes(theta, c)
	if err != nil {
		return err
	}
	t.Hypothesis = "b(X) is constant"
	if theta.model.spec.probability {
		t.Hypothesis += " in log odds"
	}
	t.Reading = "Not rejected, which does not show that it holds: the test sees only straight-line trends, and is weak when trial controls are few."
	if t.P < 1-p.Level {
		t.Reading = "Rejected: b(X) varies with the covariates. The default aug-const stays valid for the ATT; " +
			"for another estimand, or with a stated variance ratio, prefer aug-linear or aug-flex."
	}
	d.Tests = append(d.Tests, t)
	return nil
}

// testSlopes tests that all of θ but its intercept is zero, by Hotelling's approximation.
func (e *engine) testSlopes(theta *thetaFit, c *correction) (Test, error) {
	_, weights := theta.contrasts(e.study.terms)
	q := len(weights) - 1
	if q == 0 {
		return Test{}, errors.New("no covariate varies in both control groups")
	}
	slopes, covariance, rows, inverseDF := mat.NewVecDense(q, nil), mat.NewSymDense(q, nil), make([]rowErrors, q), 0.0
	for j, w := range weights[1:] {
		floats.Scale(1/floats.Max(w), w) // standardized slopes keep the covariance well scaled
		slopes.SetVec(j, floats.Dot(w, theta.coef))
		rows[j] = c.apply(e.thetaInfluence(theta, w))
		for k := range j + 1 {
			covariance.SetSym(k, j, c.covariance(rows[j], rows[k]))
		}
		if df := c.spread(rows[j]).df; df > 0 {
			inverseDF += 1 / df / float64(q)
		}
	}
	var factor mat.Cholesky
	var solved mat.VecDense
	if !factor.Factorize(covariance) || factor.SolveVecTo(&solved, slopes) != nil {
		return Test{}, errors.New("the slopes of b(X) cannot be told apart; name fewer covariates for it")
	}
	wald, k := mat.Dot(slopes, &solved), float64(q)
	if inverseDF == 0 {
		return Test{F: wald / k, DF: q, P: distuv.ChiSquared{K: k}.Survival(wald)}, nil
	}
	// A variance rests on a row's fourth power and a covariance on two squares,
	// so under normal covariates the whole matrix has more freedom than its diagonal.
	df := 3 * (k + 1) / (2 * (k + 2)) / inverseDF
	if df-k+1 < 1 {
		return Test{}, fmt.Errorf("there are too few trial controls for %d slopes; name fewer covariates for b(X)", q)
	}
	t := Test{F: wald * (df - k + 1) / (df * k), DF: q, ResidualDF: df - k + 1}
	t.P = distuv.F{D1: k, D2: t.ResidualDF}.Survival(t.F)
	return t, nil
}
