package show_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func nullPoint(label string) sim.NullPoint {
	return sim.NullPoint{
		Label: label, Estimator: "aug-const", Scale: ecx.Difference, Level: 0.95, N: sizes(60, 30, 100),
		Bias: measured(-0.0512, 0.004), SD: measured(0.256, 0.003),
		Below: measured(0.031, 0.003), Above: measured(0.018, 0.002),
	}
}

func nullCheck(points ...sim.NullPoint) *sim.NullCheck {
	return &sim.NullCheck{
		Data: "trials/synthetic.csv", Outcome: "score", Replicates: 4000, Seed: 7, Drawn: sizes(0, 154, 104),
		Points: points,
	}
}

func TestNullCheck(t *testing.T) {
	table := only(t, nullCheck(nullPoint("primary")))

	same(t, "the title", table.Title, "Null trials of score, 4000 replicates, seed 7 (synthetic.csv)")
	wantCells(t, table,
		"Sizes | Analysis | Bias | SD | Bias over SD | Below, % | Above, % | Failed",
		"60/30/100 | primary | -0.051 (0.004) | 0.256 | -0.20 | 3.1 (0.3) | 1.8 (0.2) | 0")
	wantCSV(t, table,
		"label,estimator,scale,level,treated,controls,external,failed,"+
			"bias,bias_mcse,sd,sd_mcse,below,below_mcse,above,above_mcse",
		"primary,aug-const,difference,0.95,60,30,100,0,-0.0512,0.004,0.256,0.003,0.031,0.003,0.018,0.002")
	wantLines(t, table.Notes,
		"from the 154 trial controls, and the external group from the 104 external controls", "each should be 2.5%.")

	// 3.1% is within three Monte Carlo errors of 2.5%.
	wantLines(t, table.Warnings)
}

func TestNullCheckWarnsOfHeavyTailsAndFailures(t *testing.T) {
	low, high := nullPoint("low"), nullPoint("high")
	low.Below, high.Above = measured(0.035, 0.003), measured(0.074, 0.004)
	high.Failed, high.FirstFailure = 9, "no events"

	wantLines(t, only(t, nullCheck(low, high)).Warnings,
		"At 60/30/100, low has a one-sided error of 3.5% where 2.5% is claimed.",
		"At 60/30/100, high has a one-sided error of 7.4% where 2.5% is claimed.",
		"leave out the trials that failed. The first: no events.")
}

func TestNullCheckOfARatio(t *testing.T) {
	p := nullPoint("primary")
	p.Scale = ecx.OddsRatio

	wantLines(t, only(t, nullCheck(p)).Notes, "resampled", "Below and Above", "those of its logarithm")
}
