package chart_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func TestDesignFiguresNameTheSummaryAndTheUnitsOfB(t *testing.T) {
	for summary, want := range map[ecx.TimeSummary][2]string{
		ecx.Risk:           {"risk by time 24", "True b (risk by the horizon)"},
		ecx.RestrictedMean: {"restricted mean to time 24", "True b (units of time)"},
		ecx.AverageHazard:  {"average hazard to time 24", "True b (risk by the horizon)"},
	} {
		endpoint := &sim.Endpoint{Horizon: 24, Summary: summary}
		power := chart.Power(&sim.Design{Points: []sim.DesignPoint{{B: 0}, {B: 0.1}}, Endpoint: endpoint})
		kit.Contains(t, power.Title.Text, want[0], "synthetic")
		kit.Contains(t, power.X.Label.Text, want[1])

		kit.Contains(t, chart.Sizing(&sim.Sizing{Needs: []sim.Need{{}}, Endpoint: endpoint}).Title.Text, want[0])
		check := &sim.NullCheck{Points: []sim.NullPoint{{}}, FollowUp: &ecx.FollowUp{Horizon: 24, Summary: summary}}
		kit.Contains(t, chart.Tails(check).Title.Text, want[0])
	}
}
