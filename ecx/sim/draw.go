package sim

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// drawColumns come before the covariates in a draw's frame.
var drawColumns = []string{"z", "a", "y", "y11", "y10", "y00", "e_z"}

// followUpColumns come after those if the scenario has follow-up.
var followUpColumns = []string{"time", "status"}

// A Draw is one synthetic data set, with the outcomes that no real study sees.
type Draw struct {
	// Z, A and Y are the source, the arm and the observed outcome. With follow-up, Y is what would
	// be observed if nobody were censored: 1 for the event by the horizon or, for
	// the restricted mean, the time of that event or the horizon, whichever is earlier.
	Z, A, Y []float64
	// Y11, Y10 and Y00 are every patient's Y¹(1), Y¹(0) and Y⁰(0).
	Y11, Y10, Y00 []float64
	// EZ is the true probability of being in the trial.
	EZ []float64
	// X holds the measured covariates by column, and Names their names.
	X     [][]float64
	Names []string
	// Time and Status are set if the scenario has follow-up. Status is 1 for the event,
	// 2 for a competing event, and 0 for a patient who was censored or reached the horizon.
	Time, Status []float64

	// followUp is the scenario's, and times11 and times10 are the times of the events behind Y11 and Y10.
	followUp         FollowUp
	times11, times10 []float64
	sourceShares     []float64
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
	provenance.Seed(context.Background(), "synthetic data", seed)
	return s.draw(m, rand.New(rand.NewPCG(seed, 0)))
}

func (s Scenario) draw(m mix, rng *rand.Rand) (*Draw, error) {
	n := cmp.Or(s.Sizes.Total(), s.N)
	column := func() []float64 { return make([]float64, n) }
	d := &Draw{
		Z: column(), A: column(), Y: column(), Y11: column(), Y10: column(), Y00: column(), EZ: column(),
		Names: slices.Clone(s.Covariates.names), sourceShares: s.SourceShares,
	}
	for range d.Names {
		d.X = append(d.X, column())
	}
	timed := s.timed()
	if timed {
		d.followUp, d.Time, d.Status, d.times11, d.times10 = s.FollowUp, column(), column(), column(), column()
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
		if timed {
			d.follow(rng, i, x, p)
		} else {
			d.Y11[i] = outcome(p.treated, s.NoiseSD, s.trialErrors)
			d.Y10[i] = outcome(p.control, s.NoiseSD, s.trialErrors)
			d.Y00[i] = outcome(p.external, cmp.Or(s.ExternalNoiseSD, s.NoiseSD), s.externalErrors)
		}
		d.Y[i] = d.A[i]*d.Y11[i] + (d.Z[i]-d.A[i])*d.Y10[i] + (1-d.Z[i])*d.Y00[i]
	}
	return d, nil
}

// follow draws patient i's three event times, and what is seen of the one that belongs to their group.
func (d *Draw) follow(rng *rand.Rand, i int, x []float64, p patient) {
	f := d.followUp
	treated, control, external := f.eventTime(rng, p.treated), f.eventTime(rng, p.control), f.eventTime(rng, p.external)
	d.times11[i], d.times10[i] = treated, control
	d.Y11[i], d.Y10[i], d.Y00[i] = f.outcomeAt(treated).value, f.outcomeAt(control).value, f.outcomeAt(external).value

	own := external
	switch {
	case d.A[i] == 1:
		own = treated
	case d.Z[i] == 1:
		own = control
	}
	d.Time[i], d.Status[i] = f.observe(rng, x, d.Z[i] == 1, own)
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

// Frame has the columns z, a, y, y11, y10, y00 and e_z, then time and status if
// there is follow-up, and then the covariates.
func (d *Draw) Frame() (*frame.Frame, error) {
	return d.frame(d.Z, d.A, d.Y, d.Y11, d.Y10, d.Y00, d.EZ)
}

func (d *Draw) frame(first ...[]float64) (*frame.Frame, error) {
	var columns []*frame.Column
	for j, values := range first {
		columns = append(columns, frame.Numbers(drawColumns[j], values))
	}
	if d.Time != nil {
		for j, values := range [][]float64{d.Time, d.Status} {
			columns = append(columns, frame.Numbers(followUpColumns[j], values))
		}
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

// Study is the study of what can be observed: z, a, y and the covariates. With
// follow-up it has the time and the status in place of y. Several sources have a z of 2, 3 and so on.
func (d *Draw) Study() (*ecx.Study, error) {
	data, err := d.frame(d.sources(), d.A, d.Y)
	if err != nil {
		return nil, err
	}
	columns := ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Covariates: d.Names}
	columns.BySource = len(d.sourceShares) > 1
	if d.Time == nil {
		columns.Outcome = "y"
		return ecx.NewStudy(data, columns)
	}

	f := d.followUp
	columns.TimeToEvent = ecx.TimeToEvent{
		Time: "time", Event: ecx.Level("status", "1"),
		Horizon: f.Horizon, Summary: f.Summary, CensoringModel: f.CensoringModel,
	}
	if slices.Contains(d.Status, statusCompeting) {
		columns.TimeToEvent.Competing = []string{"2"}
	}
	return ecx.NewStudy(data, columns)
}

// sources is Z, with the external patients dealt in order among any several sources.
func (d *Draw) sources() []float64 {
	if len(d.sourceShares) < 2 {
		return d.Z
	}

	var dealt []float64
	for k, size := range sample.Apportion(len(d.Z)-int(floats.Sum(d.Z)), d.sourceShares) {
		dealt = append(dealt, slices.Repeat([]float64{float64(2 + k)}, size)...)
	}

	sources := slices.Clone(d.Z)
	for i, z := range d.Z {
		if z == 0 {
			sources[i], dealt = dealt[0], dealt[1:]
		}
	}
	return sources
}

// realized is this draw's own mean of Y¹(1) − Y¹(0) in the target population, the paper's yardstick.
func (d *Draw) realized(o ecx.Options) float64 {
	var means weightedMeans
	tilt, membership := tiltOf(o), d.Z
	if o.Estimand == ecx.ATO || o.Tilt != nil {
		membership = d.EZ
	}
	for i, e := range membership {
		treated, control := quotient{d.Y11[i], 1}, quotient{d.Y10[i], 1}
		if d.Time != nil {
			treated, control = d.followUp.outcomeAt(d.times11[i]), d.followUp.outcomeAt(d.times10[i])
		}
		means.add(tilt(e), treated, control)
	}
	return means.effect(o.Scale)
}
