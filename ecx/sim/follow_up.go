package sim

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// FollowUp gives a binary scenario's events their times, and censors some of them. The
// scenario's three means, and so its B, are then risks by the horizon, whatever the summary.
// Given X, censoring is independent of the events. Everyone's follow-up ends at the horizon.
type FollowUp struct {
	// Horizon is the time by which the risks hold.
	Horizon float64
	// Summary and CensoringModel are those of the analyses, as in [ecx.TimeToEvent].
	Summary        ecx.TimeSummary
	CensoringModel ecx.CensoringModel

	// Shape is the Weibull shape of the event times, from 0.1 to 10: the risk by time t is
	// 1 − (1 − risk)^((t/Horizon)^Shape). Above 1 the hazard rises. Zero means 1, for
	// exponential times, or the pilot's own timing if [FromPilot] made the scenario.
	Shape float64
	// Censoring is the chance that a trial patient's censoring time comes before the horizon,
	// and ExternalCensoring that of an external one. Nil means 0. The share who are seen to be censored
	// is smaller, since an event may come first; [Scenario.WithCensoredShares] sets that share.
	// The times are exponential unless [FromPilot] made the scenario.
	Censoring, ExternalCensoring Func
	// Competing is the chance of a competing event by the horizon, for a patient who does
	// not have the event of interest by then. The risks are then cumulative incidences. Nil means 0.
	Competing Func

	// These, if set, are a pilot's timings.
	events, censorings, externalCensorings timing
}

// timed reports whether the scenario has any part of a follow-up.
func (s Scenario) timed() bool {
	f := s.FollowUp
	return f.Horizon != 0 || f.Summary != "" || f.CensoringModel != "" || f.Shape != 0 ||
		f.Censoring != nil || f.ExternalCensoring != nil || f.Competing != nil
}

func (s Scenario) checkFollowUp() error {
	switch f := s.FollowUp; {
	case !s.timed():
		return nil
	case !s.Binary:
		return fmt.Errorf("scenario %q has a FollowUp, so its means must be risks by the horizon; set Binary", s.Name)
	case !(f.Horizon > 0 && f.Horizon < math.MaxFloat64):
		return fault.Options("scenario %q has the horizon %g; give a positive time", s.Name, f.Horizon)
	case f.Shape != 0 && !(f.Shape >= 0.1 && f.Shape <= 10):
		return fault.Options("scenario %q has the Weibull shape %g; use 0.1 to 10", s.Name, f.Shape)
	default:
		return cmp.Or(
			fault.OneOf("summary", f.summary(), ecx.Risk, ecx.RestrictedMean, ecx.AverageHazard),
			fault.OneOf("censoring model", f.censoringModel(),
				ecx.CoxCensoring, ecx.SharedCoxCensoring, ecx.KMCensoring),
		)
	}
}

func (f FollowUp) summary() ecx.TimeSummary { return cmp.Or(f.Summary, ecx.Risk) }

func (f FollowUp) family() family.Family { return family.OfTime(f.Summary, f.Horizon) }

func (f FollowUp) censoringModel() ecx.CensoringModel {
	return cmp.Or(f.CensoringModel, ecx.CoxCensoring)
}

func (f FollowUp) eventTiming() timing {
	if f.Shape != 0 {
		return weibull(f.Shape)
	}
	return orExponential(f.events)
}

func orExponential(t timing) timing {
	if t == nil {
		return exponential
	}
	return t
}

// censoring gives a source's chance of censoring, and its timing.
func (f FollowUp) censoring(inTrial bool) (Func, timing) {
	if inTrial {
		return f.Censoring, orExponential(f.censorings)
	}
	return f.ExternalCensoring, orExponential(f.externalCensorings)
}

// restrictedMean is that of a patient with the given risk by the horizon.
func (f FollowUp) restrictedMean(risk float64) float64 {
	return f.Horizon * f.eventTiming().meanSurvival(hazardOf(risk))
}

// checkChances refuses a follow-up whose functions are not probabilities at x.
func (f FollowUp) checkChances(x []float64) error {
	names := [...]string{"Censoring", "ExternalCensoring", "Competing"}
	for k, chance := range [...]Func{f.Censoring, f.ExternalCensoring, f.Competing} {
		if c := chance.orZero(x); !(c >= 0 && c <= 1) {
			return fmt.Errorf("FollowUp.%s is %g at x = %.3g; make it a probability", names[k], c, x)
		}
	}
	return nil
}

// The values of [Draw.Status].
const (
	statusCensored = iota
	statusEvent
	statusCompeting
)

// eventTime draws the time of the event of interest, which is infinite if that does not come by the horizon.
func (f FollowUp) eventTime(rng *rand.Rand, risk float64) float64 {
	return f.Horizon * timeOf(f.eventTiming(), risk, rng.Float64())
}

// observe draws a patient's competing event and censoring, and returns whichever of them and the event comes first.
func (f FollowUp) observe(rng *rand.Rand, x []float64, inTrial bool, event float64) (time, status float64) {
	chance, censorings := f.censoring(inTrial)
	end := f.Horizon * min(timeOf(censorings, chance.orZero(x), rng.Float64()), 1)
	competing := f.eventTime(rng, f.Competing.orZero(x))

	switch {
	case event <= end:
		return event, statusEvent
	case math.IsInf(event, 1) && competing <= end:
		return competing, statusCompeting
	}
	return end, statusCensored
}

// followUpColumns follow a draw's own if the scenario has follow-up.
var followUpColumns = []string{"time", "status"}

// begin keeps, as the draw's further columns, the times of the events behind Y11 and Y10.
func (FollowUp) begin(d *Draw, n int) {
	d.Time, d.Status = make([]float64, n), make([]float64, n)
	d.begin(2, n)
}

// draw gives patient i three event times, and records what is seen of the one that belongs to their group.
func (f FollowUp) draw(rng *rand.Rand, _ *Scenario, d *Draw, i int, x []float64, p patient) {
	treated, control, external := f.eventTime(rng, p.treated), f.eventTime(rng, p.control), f.eventTime(rng, p.external)
	d.more[0][i], d.more[1][i] = treated, control
	d.Y11[i], d.Y10[i], d.Y00[i] = f.outcomeAt(treated).value, f.outcomeAt(control).value, f.outcomeAt(external).value
	d.Time[i], d.Status[i] = f.observe(rng, x, d.Z[i] == 1, d.own(i, treated, control, external))
}

func (FollowUp) recorded(d *Draw) []*frame.Column {
	return numbers(followUpColumns, [][]float64{d.Time, d.Status})
}

func (f FollowUp) name(d *Draw, c *ecx.Columns) {
	c.TimeToEvent = ecx.TimeToEvent{
		Time: "time", Event: ecx.Level("status", "1"),
		Horizon: f.Horizon, Summary: f.Summary, CensoringModel: f.CensoringModel,
	}
	if slices.Contains(d.Status, statusCompeting) {
		c.TimeToEvent.Competing = []string{"2"}
	}
}

func (FollowUp) moved(risk Func, change float64) Func { return byLogHazard(risk, change) }

func (f FollowUp) target(*Scenario, ecx.Options) targetFunc {
	return func(_ []float64, p patient) (treated, control quotient) {
		return f.expected(p.treated), f.expected(p.control)
	}
}

// notes has none, since an [Endpoint] has the figures.
func (FollowUp) notes(*Scenario) []string { return nil }

// withScales copies the analyses and states each one's scale, so that its truth and its null value are on that scale.
func withScales(analyses []ecx.Options, kind family.Family) []ecx.Options {
	stated := make([]ecx.Options, len(analyses))
	for k, o := range analyses {
		o.Scale = cmp.Or(o.Scale, ecx.Scale(kind.Scales[0]))
		stated[k] = o
	}
	return stated
}
