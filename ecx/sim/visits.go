package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// repeated is an outcome at several visits, with dropout. The scenario's three means are those at the analysed
// visit. The effect grows to that one in equal steps and then stays, and b is the same at every visit.
// For a binary outcome both hold in log odds, and the event is a correlated normal error under a threshold.
type repeated struct {
	single
	names []string
	// at is the place of the analysed visit.
	at int
	// control has a trial control's mean at each other visit.
	control []Func
	errors  bySource[correlated]
	leaving perGroup[leaving]
}

// perGroup holds something of the treated, of the trial's controls and of the external ones, in that order.
type perGroup[T any] [3]T

const (
	ofTreated = iota
	ofControls
	ofExternal
)

// correlated errors are factor × independent ones of variance 1, where factor is lower triangular.
// They are in units of the SD at the analysed visit.
type correlated struct {
	factor [][]float64
	// innovations has, for each visit, the independent errors to draw from. Nil means normal ones.
	innovations [][]float64
}

func (c correlated) draw(rng *rand.Rand, errors []float64) {
	for j := range errors {
		errors[j] = drawError(rng, c.innovations[j])
	}
	for j := len(errors) - 1; j >= 0; j-- {
		errors[j] = floats.Dot(c.factor[j], errors[:j+1])
	}
}

// meanAt is the mean at visit j of a patient in a group.
func (r repeated) meanAt(j, group int, x []float64, p patient) float64 {
	own := perGroup[float64]{p.treated, p.control, p.external}[group]
	if j == r.at {
		return own
	}

	control, share := r.control[j](x), 1.0
	if group == ofTreated {
		share = min(float64(j+1)/float64(r.at+1), 1)
	}
	switch {
	case own == p.control:
		return control
	case r.binary:
		return glm.Expit(glm.Logit(control) + share*(glm.Logit(own)-glm.Logit(p.control)))
	}
	return control + share*(own-p.control)
}

// A path is one patient's outcome at every visit, and its departure from their mean in units of the errors.
type path struct{ y, departure []float64 }

func (r repeated) newPath() path {
	return path{make([]float64, len(r.names)), make([]float64, len(r.names))}
}

func (r repeated) drawPath(rng *rand.Rand, s *Scenario, group int, x []float64, p patient, into path) {
	sd := s.NoiseSD
	if group == ofExternal {
		sd = cmp.Or(s.ExternalNoiseSD, sd)
	}

	r.errors.of(group != ofExternal).draw(rng, into.departure)
	for j, e := range into.departure {
		mean := r.meanAt(j, group, x, p)
		if r.binary {
			into.y[j] = vec.Indicator(distuv.UnitNormal.CDF(e) < mean)
			into.departure[j] = into.y[j] - mean
		} else {
			into.y[j] = mean + sd*e
		}
	}
}

func (r repeated) begin(d *Draw, n int) { d.begin(len(r.names), n) }

func (r repeated) draw(rng *rand.Rand, s *Scenario, d *Draw, i int, x []float64, p patient) {
	own, path := int(d.own(i, ofTreated, ofControls, ofExternal)), r.newPath()
	for group, potential := range [][]float64{ofTreated: d.Y11, ofControls: d.Y10, ofExternal: d.Y00} {
		r.drawPath(rng, s, group, x, p, path)
		potential[i] = path.y[r.at]
		if group != own {
			continue
		}

		left := false
		r.leaving[own].walk(rng, path.departure, func(j int, chanceOfLeaving float64, attends bool) {
			left = left || rng.Float64() < chanceOfLeaving
			d.more[j][i] = path.y[j]
			if left || !attends {
				d.more[j][i] = math.NaN()
			}
		})
	}
}

// columns names a draw's column for each visit.
func (r repeated) columns() []string {
	columns := make([]string, len(r.names))
	for j := range columns {
		columns[j] = fmt.Sprintf("visit %d", j+1)
	}
	return columns
}

func (r repeated) recorded(d *Draw) []*frame.Column { return numbers(r.columns(), d.more) }

func (r repeated) name(_ *Draw, c *ecx.Columns) {
	columns := r.columns()
	c.Visits, c.Continuous = ecx.Visits{Outcomes: columns, At: columns[r.at]}, !r.binary
}

// target follows the analysis's assumption about dropout. With t_j the effect at visit j and a_j the share of the
// treated last seen there, the effect at visit K is a_K t_K under jump to reference, and Σ a_j t_j if the
// reference's increments are copied.
func (r repeated) target(s *Scenario, o ecx.Options) targetFunc {
	if o.Dropout != ecx.JumpToReference && o.Dropout != ecx.CopyIncrements {
		return r.single.target(s, o)
	}
	shares := r.lastSeen(s, ofTreated)
	if o.Dropout == ecx.JumpToReference {
		clear(shares[:r.at])
	}

	return func(x []float64, p patient) (treated, control quotient) {
		mean := p.control
		for j, share := range shares {
			mean += share * (r.meanAt(j, ofTreated, x, p) - r.meanAt(j, ofControls, x, p))
		}
		return quotient{mean, 1}, quotient{p.control, 1}
	}
}

func (r repeated) notes(s *Scenario) []string {
	scale := ""
	if r.binary {
		scale = ", in log odds"
	}
	unseen := fmt.Sprintf("%s of the treated and %s of trial controls have no outcome",
		say.Percent(r.unseen(s, ofTreated)), say.Percent(r.unseen(s, ofControls)))
	if s.Sizes.External > 0 {
		unseen += fmt.Sprintf(", nor have %s of external controls", say.Percent(r.unseen(s, ofExternal)))
	}

	return []string{
		fmt.Sprintf("The analysed visit is %s, number %d of %d. If nobody dropped out the effect there would be %s. "+
			"It grows to that visit in equal steps, and b is the same at every visit%s.",
			say.Quote(r.names[r.at]), r.at+1, len(r.names), say.Short(s.trialMean(s.Treated)-s.trialMean(s.Control)),
			scale),
		"Outcomes are correlated, and dropout depends on the last one seen, as in the pilot. At that visit " +
			unseen + ".",
	}
}
