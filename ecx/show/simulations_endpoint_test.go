package show_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func simulatedEndpoint(summary ecx.TimeSummary) *sim.Endpoint {
	return &sim.Endpoint{
		Horizon: 24, Summary: summary, CensoringModel: ecx.CoxCensoring,
		TreatedRisk: 0.3, ControlRisk: 0.4, Censored: 0.25, ExternalCensored: 0.5,
	}
}

func TestDesignOfATimeToAnEvent(t *testing.T) {
	for _, c := range []struct {
		summary      ecx.TimeSummary
		scale        ecx.Scale
		title, units string
	}{
		{ecx.Risk, ecx.OddsRatio, "risk by time 24", "a ratio of odds, and b a difference in risks by the horizon"},
		{ecx.RestrictedMean, ecx.Difference, "restricted mean to time 24",
			"a difference in restricted means, and b a difference in restricted means, in units of time"},
		{ecx.AverageHazard, ecx.RiskRatio, "average hazard to time 24",
			"a ratio of average hazards, and b a difference in risks by the horizon"},
	} {
		p := designPoint("mdp", 50, 0)
		p.Scale = c.scale
		d := design(p)
		d.Endpoint = simulatedEndpoint(c.summary)

		table := only(t, d)
		same(t, "the title", table.Title, "Design, "+c.title+" (synthetic data, 1000 replicates, seed 7)")
		kit.Contains(t, strings.Join(table.Notes, " "), c.units, "30.0% with treatment and 40.0% without",
			"25.0% of trial controls and 50.0% of external controls are censored", "nobody followed to the horizon")
		kit.Contains(t, only(t, &sim.Sizing{Power: 0.8, Endpoint: d.Endpoint}).Title, "80% power, "+c.title)

		check := &sim.NullCheck{Outcome: "status=2", FollowUp: &ecx.FollowUp{Horizon: 24, Summary: c.summary}}
		kit.Contains(t, only(t, check).Title, "Null trials of status=2, "+c.title)
	}
}
