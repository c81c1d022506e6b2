package sim_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// timedPilot makes a synthetic pilot with n patients in each group and a horizon of 10. The cumulative hazard is
// Λ (t/10)², where Λ is 0.25 or 2 by the covariate in the trial, and half as much again externally. The trial
// censors evenly from time 6 to 14, as staggered entry does, and the external source at a rate of 0.03.
func timedPilot(summary ecx.TimeSummary, n int) *ecx.Study {
	rng := rand.New(rand.NewPCG(1, 3))
	var z, a, high, times, events []float64
	for _, group := range [][2]float64{{1, 1}, {1, 0}, {0, 0}} {
		for i := range n {
			hazard, end := []float64{0.25, 2}[i%2], 6+8*rng.Float64()
			if group[0] == 0 {
				hazard, end = 1.5*hazard, rng.ExpFloat64()/0.03
			}
			time, event := 10*math.Sqrt(rng.ExpFloat64()/hazard), 1.0
			if time > end {
				time, event = end, 0
			}
			z, a, high = append(z, group[0]), append(a, group[1]), append(high, float64(i%2))
			times, events = append(times, math.Ceil(50*time)/50), append(events, event)
		}
	}

	// The covariate has the name of one of a draw's own columns.
	data := kit.Must(frame.New(frame.Numbers("z", z), frame.Numbers("a", a), frame.Numbers("status", high),
		frame.Numbers("t", times), frame.Numbers("event", events)))
	return kit.Must(ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Covariates: []string{"status"},
		TimeToEvent: ecx.TimeToEvent{Time: "t", Event: ecx.Level("event"), Horizon: 10, Summary: summary},
	}))
}

// The expected values are those of the model that made the pilot.
func TestPilotKeepsItsRisksTimingAndCensoring(t *testing.T) {
	risk := func(ratio float64) float64 { return 1 - (math.Exp(-0.25*ratio)+math.Exp(-2*ratio))/2 }
	effects := map[ecx.TimeSummary]float64{ecx.Risk: -0.1, ecx.RestrictedMean: 0.5, ecx.AverageHazard: 0.7}

	for _, summary := range summaries {
		t.Run(string(summary), func(t *testing.T) {
			s := kit.Must(sim.FromPilot(timedPilot(summary, 6000), effects[summary]))
			kit.Near(t, "the effect", kit.Must(s.Truth(ecx.Options{})), effects[summary], 1e-7)

			// This comes from the trial's controls alone, and its standard error is 0.01.
			kit.Near(t, "the trial's chance of censoring", s.FollowUp.Censoring(nil), 0.5, 0.03)
			kit.Near(t, "the external one", s.FollowUp.ExternalCensoring(nil), 1-math.Exp(-0.3), 0.015)

			s.Sizes = ecx.Sizes{Treated: 100, Control: 100, External: 100}
			got := kit.Must(kit.Must(s.Draw(1)).Study()).Summary().FollowUp
			if got.Summary != summary || got.Horizon != 10 {
				t.Errorf("the draw's study has %+v", got)
			}

			s.Sizes = ecx.Sizes{Treated: 100, Control: 30_000, External: 30_000}
			d := kit.Must(s.Draw(1))
			kit.Near(t, "the trial's censoring before time 5.8", shareOf(d, 1, 0, 0, 5.8), 0, 0)
			kit.Near(t, "the trial's risk by half time", shareOf(d, 1, 0, 1, 5), risk(0.25), 0.012)

			s.FollowUp.Censoring, s.FollowUp.ExternalCensoring = nil, nil
			d = kit.Must(s.Draw(1))
			kit.Near(t, "the trial's risk", shareOf(d, 1, 0, 1, 10), risk(1), 0.025)
			kit.Near(t, "the external risk", shareOf(d, 0, 0, 1, 10), risk(1.5), 0.025)
		})
	}
}

// R's survfit gives the trial's controls these cumulative incidences by day 2922, and this time lost to
// death. Its reverse Kaplan-Meier curve, with events first at a tie, gives the external chance of censoring.
func TestPilotWithACompetingEvent(t *testing.T) {
	const death, transplant, timeLost = 0.38287, 0.06499, 646.0
	data := kit.Must(frame.ReadFile(kit.Shared(t, "data/pbc_surv.csv")))
	draw := func(summary ecx.TimeSummary) *sim.Draw {
		s := kit.Must(sim.FromPilot(kit.Must(ecx.NewStudy(data, ecx.Columns{
			Source: ecx.Level("randomized", "1"), Arm: ecx.Level("arm", "1"),
			TimeToEvent: ecx.TimeToEvent{
				Time: "time", Event: ecx.Level("status", "2"), Competing: []string{"1"},
				Horizon: 2922, Summary: summary,
			},
		})), 0))
		kit.Near(t, "the external chance of censoring", s.FollowUp.ExternalCensoring(nil), 0.7564276083, 1e-9)
		s.Sizes.Control, s.FollowUp.Censoring = 50_000, nil
		return kit.Must(s.Draw(1))
	}

	d := draw(ecx.Risk)
	kit.Near(t, "the risk of death", shareOf(d, 1, 0, 1, 2923), death, 0.008)
	kit.Near(t, "that of a transplant", shareOf(d, 1, 0, 2, 2923), transplant, 0.015)
	kit.Near(t, "the time lost", (2922-stat.Mean(draw(ecx.RestrictedMean).Y10, nil))/timeLost, 1, 0.02)
}

// withMissingOutcomes weights a synthetic study in which every fifth outcome is missing.
func withMissingOutcomes() *ecx.Study {
	d := kit.Must(kit.Must(sim.Sim1.Scenario(0, 1)).Draw(1))
	for i := 0; i < len(d.Y); i += 5 {
		d.Y[i] = math.NaN()
	}
	return kit.Must(ecx.NewStudy(kit.Must(d.Frame()), ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: d.Names,
		MissingOutcome: ecx.WeightOutcomes,
	}))
}

func TestPilotRefusals(t *testing.T) {
	_, err := sim.FromPilot(withMissingOutcomes(), 0.4)
	kit.Fails(t, err, "overstate the power", "--missing-outcome drop")
	_, err = sim.FromPilot(timedPilot(ecx.AverageHazard, 100), -0.1)
	kit.Fails(t, err, "it is their ratio")
	_, err = sim.FromPilot(timedPilot(ecx.RestrictedMean, 100), 5)
	kit.Fails(t, err, "with a horizon of 10", "use a smaller change")
}

func TestNullTrialsOfCompletedOutcomes(t *testing.T) {
	config := sim.Config{Replicates: 300, Seed: 1}
	for scale, study := range map[ecx.Scale]*ecx.Study{
		ecx.RiskRatio: timedPilot(ecx.AverageHazard, 150), ecx.Difference: withMissingOutcomes(),
	} {
		p := kit.Must(sim.NullTrials(t.Context(), study, nil, config)).Points[0]
		if p.Scale != scale {
			t.Errorf("the scale is %s, want %s", p.Scale, scale)
		}
		kit.Near(t, "the bias, in Monte Carlo errors", p.Bias.Value/p.Bias.MCSE, 0, 3)
		kit.Between(t, "the type I error", p.Above.Value+p.Below.Value, 0.015, 0.09)
	}

	// Under a quarter of the trial's controls reach the horizon, so some arms of 8 have nobody who does.
	small := []ecx.Sizes{{Treated: 100, Control: 8, External: 100}}
	p := kit.Must(sim.NullTrials(t.Context(), timedPilot(ecx.Risk, 150), small, config)).Points[0]
	kit.Between(t, "the failed trials", float64(p.Failed), 3, 100)
}
