package sim

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

// drawColumns come before the covariates in a draw's frame.
var drawColumns = []string{"z", "a", "y", "y11", "y10", "y00", "e_z"}

// A Draw is one synthetic data set, with the outcomes that no real study sees.
type Draw struct {
	// Z, A and Y are the source, the arm and the observed outcome.
	Z, A, Y []float64
	// Y11, Y10 and Y00 are every patient's Y¹(1), Y¹(0) and Y⁰(0).
	Y11, Y10, Y00 []float64
	// EZ is the true probability of being in the trial.
	EZ []float64
	// X holds the measured covariates by column, and Names their names.
	X     [][]float64
	Names []string
}

// Draw simulates one data set.
func (s Scenario) Draw(seed uint64) (*Draw, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	m, err := s.mix()
	if err != nil {
		return nil, err
	}
	return s.draw(m, rand.New(rand.NewPCG(seed, 0)))
}

func (s Scenario) draw(m mix, rng *rand.Rand) (*Draw, error) {
	n := cmp.Or(s.Sizes.Total(), s.N)
	column := func() []float64 { return make([]float64, n) }
	d := &Draw{
		Z: column(), A: column(), Y: column(), Y11: column(), Y10: column(), Y00: column(), EZ: column(),
		Names: slices.Clone(s.Covariates.names),
	}
	for range d.Names {
		d.X = append(d.X, column())
	}

	outcome := func(mean, noiseSD float64, errors []float64) float64 {
		switch {
		case s.Binary:
			return indicate(rng.Float64() < mean)
		case errors != nil:
			return mean + noiseSD*errors[rng.IntN(len(errors))]
		}
		return mean + noiseSD*rng.NormFloat64()
	}

	x := make([]float64, s.Covariates.width)
	for i := range n {
		inTrial, treated, err := s.enrol(rng, i, x)
		if err != nil {
			return nil, err
		}
		p, err := s.at(x)
		if err != nil {
			return nil, err
		}

		for j := range d.X {
			d.X[j][i] = x[j]
		}
		d.EZ[i], _ = m.apply(p.eZ)
		d.Z[i], d.A[i] = indicate(inTrial), indicate(treated)
		d.Y11[i] = outcome(p.treated, s.NoiseSD, s.trialErrors)
		d.Y10[i] = outcome(p.control, s.NoiseSD, s.trialErrors)
		d.Y00[i] = outcome(p.external, cmp.Or(s.ExternalNoiseSD, s.NoiseSD), s.externalErrors)
		d.Y[i] = d.A[i]*d.Y11[i] + (d.Z[i]-d.A[i])*d.Y10[i] + (1-d.Z[i])*d.Y00[i]
	}
	return d, nil
}

// enrol draws patient i's covariates into x, and their source and arm.
func (s Scenario) enrol(rng *rand.Rand, i int, x []float64) (inTrial, treated bool, err error) {
	for {
		s.Covariates.next(rng, x)
		inTrial = rng.Float64() < s.Source(x)
		if !s.fixed() {
			eA := s.Arm(x)
			if !(eA >= 0 && eA <= 1) {
				return false, false, fmt.Errorf("scenario %q: Arm is %g at x = %.3g; make it a probability",
					s.Name, eA, x)
			}
			return inTrial, rng.Float64() < eA && inTrial, nil
		}
		if inTrial == (i < s.Sizes.Treated+s.Sizes.Control) {
			return inTrial, i < s.Sizes.Treated, nil
		}
	}
}

func indicate(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// Frame has the columns z, a, y, y11, y10, y00 and e_z, and then the covariates.
func (d *Draw) Frame() (*frame.Frame, error) {
	return d.frame(d.Z, d.A, d.Y, d.Y11, d.Y10, d.Y00, d.EZ)
}

func (d *Draw) frame(first ...[]float64) (*frame.Frame, error) {
	var columns []*frame.Column
	for j, values := range first {
		columns = append(columns, frame.Numbers(drawColumns[j], values))
	}
	for j, name := range d.Names {
		columns = append(columns, frame.Numbers(name, d.X[j]))
	}
	data, err := frame.New(columns...)
	if err != nil {
		return nil, err
	}
	return data.Named("synthetic draw"), nil
}

// Study is the study of what can be observed: z, a, y and the covariates.
func (d *Draw) Study() (*ecx.Study, error) {
	data, err := d.frame(d.Z, d.A, d.Y)
	if err != nil {
		return nil, err
	}
	return ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: d.Names,
	})
}

// realized is this draw's own mean of Y¹(1) − Y¹(0) in the target population, the paper's yardstick.
func (d *Draw) realized(o ecx.Options) float64 {
	var means weightedMeans
	tilt, membership := tiltOf(o), d.Z
	if o.Estimand == ecx.ATO || o.Tilt != nil {
		membership = d.EZ
	}
	for i, e := range membership {
		means.add(tilt(e), d.Y11[i], d.Y10[i])
	}
	return means.effect(o.Scale)
}
