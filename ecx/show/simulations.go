package show

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

const monteCarloNote = "Monte Carlo standard errors are in brackets."

func measure(m sim.Measure, decimals int) cell {
	return figures("%s (%s)", fixed(m.Value, decimals), fixed(m.MCSE, decimals))
}

func share(m sim.Measure) cell { return figures("%s (%s)", percent(m.Value), percent(m.MCSE)) }

func simulated(title string, replicates int, seed uint64) string {
	return fmt.Sprintf("%s (synthetic data, %d replicates, seed %d)", title, replicates, seed)
}

func simulationTable(simulations []*sim.Simulation) *Table {
	t := NewTable("Simulation", "Scenario", "Analysis", "Estimand", "Scale", "Fit", "Truth", "Bias", "SD",
		"Paper's SD", "RMSE", "Coverage, %", "Below / above, %", "Length", "Rejection, %", "Failed")

	fits := map[ecx.Fit]bool{"": true}
	for _, s := range simulations {
		t.Warnings = vec.Union(t.Warnings, s.Warnings...)
		for _, p := range s.Analyses {
			d := say.Decimals(p.SD.MCSE * 10)
			coverage, length, rejection := share(p.Coverage), fixed(p.Length.Value, d), share(p.Rejection)
			tails := figures("%s / %s", percent(p.Below.Value), percent(p.Above.Value))
			fits[p.Fit] = true
			if p.SEMethod == ecx.NoSE {
				coverage, tails, length, rejection = cell{}, cell{}, cell{}, cell{}
			}

			t.Add(withEndpoint(s.Scenario, s.Endpoint), p.Label, say.Estimand(string(p.Estimand)), p.Scale, p.Fit,
				fixed(p.Truth, d), measure(p.Bias, d), measure(p.SD, d),
				fixed(p.PaperSD.Value, d), fixed(p.RMSE.Value, d), coverage, tails, length, rejection, p.Failed)
			if p.Failed > 0 && len(t.Warnings) < 3 {
				t.Warnings = append(t.Warnings, fmt.Sprintf(
					"%s: %s failed in %s, which the other columns leave out. The first: %s.",
					s.Scenario, p.Label, say.Count(p.Failed, "replicate"), p.FirstFailure))
			}
		}
	}
	if len(t.rows) == 0 {
		return t
	}

	if len(fits) <= 2 {
		t.drop("Fit")
	}
	t.dropUniform("Scenario", "Estimand", "Scale")

	first := simulations[0]
	if !slices.Contains(t.Header, "Scenario") {
		t.Title = withEndpoint(first.Scenario, first.Endpoint)
	}
	if !slices.Contains(t.Header, "Estimand") {
		t.Title += ", " + say.Estimand(string(first.Analyses[0].Estimand))
	}
	t.Title = simulated(t.Title, first.Replicates, first.Seed)

	t.Notes = []string{monteCarloNote + " SD is the sampling SD; the paper's SD is measured around each replicate's " +
		"own effect. Errors of ratios are in logarithms." +
		" Below and above count the intervals that miss the truth on that side."}
	if len(simulations) == 1 && first.Endpoint != nil {
		t.Notes = append(t.Notes, endpointNote(first.Endpoint))
	}
	if len(simulations) == 1 {
		t.Notes = append(t.Notes, first.Notes...)
	}
	t.tidy = func() *Table { return tidySimulations(simulations) }
	return t
}

func withErrors(names ...string) []string {
	var header []string
	for _, name := range names {
		header = append(header, name, name+"_mcse")
	}
	return header
}

func appendMeasures(row []any, measures ...sim.Measure) []any {
	for _, m := range measures {
		row = append(row, m.Value, m.MCSE)
	}
	return row
}

func tidySimulations(simulations []*sim.Simulation) *Table {
	t := NewTable("", append([]string{
		"scenario", "label", "estimator", "estimand", "scale", "fit", "se_method", "replicates", "failed", "truth",
	},
		withErrors("bias", "sd", "paper_bias", "paper_sd", "rmse", "coverage", "length", "rejection", "below",
			"above")...)...)
	withoutEndpoint := len(t.Header)
	if slices.ContainsFunc(simulations, func(s *sim.Simulation) bool { return s.Endpoint != nil }) {
		t.Header = append(t.Header, endpointHeader...)
	}

	for _, s := range simulations {
		for _, p := range s.Analyses {
			row := appendMeasures([]any{
				s.Scenario, p.Label, p.Estimator, p.Estimand, p.Scale, p.Fit, p.SEMethod,
				s.Replicates, p.Failed, p.Truth,
			}, p.Bias, p.SD, p.PaperBias, p.PaperSD, p.RMSE)
			if p.SEMethod != ecx.NoSE {
				row = appendMeasures(row, p.Coverage, p.Length, p.Rejection, p.Below, p.Above)
			}
			if s.Endpoint != nil {
				blanks := make([]any, withoutEndpoint-len(row))
				row = slices.Concat(row, blanks, endpointCells(s.Endpoint))
			}
			t.Add(row...)
		}
	}
	return t
}

// paperTables gives ours and then the published one, both in the paper's layout.
func paperTables(p *sim.PaperTable) []*Table {
	const columns = 9
	ours := NewTable(simulated("Table for "+string(p.Setting), p.Replicates, p.Seed), "b", "1:m")
	theirs := NewTable("The same table as Liu, Thomas, Holman and Li print it (1000 replicates)")
	tidy := NewTable("", "b", "m")

	agree, failed := 0, 0
	for row := range slices.Chunk(p.Cells, columns) {
		start := []any{row[0].B, fmt.Sprintf("1:%g", row[0].M)}
		mine, printed, plain := slices.Clone(start), slices.Clone(start), []any{row[0].B, row[0].M}
		for _, c := range row {
			if name := c.Estimator; len(ours.rows) == 0 {
				if c.Estimand != ecx.ATT {
					name = say.Estimand(string(c.Estimand)) + " " + name
				}
				ours.Header, tidy.Header = append(ours.Header, name), append(tidy.Header, name+" bias", name+" sd")
			}

			mine = append(mine, figures("%s (%s)", fixed(c.Bias, 0), fixed(c.SD, 0)))
			printed = append(printed, figures("%g (%g)", c.PublishedBias, c.PublishedSD))
			plain = append(plain, c.Bias, c.SD)
			failed += c.Failed
			if c.Agrees() {
				agree++
			}
		}

		ours.Add(mine...)
		theirs.Add(printed...)
		tidy.Add(plain...)
	}

	ours.Notes = []string{fmt.Sprintf("Bias (SD) times 100, measured as the paper does: "+
		"around each replicate's own effect. %d of %d cells agree with the published ones, "+
		"within a tolerance set for 2000 replicates; %d estimates failed.", agree, len(p.Cells), failed)}
	ours.tidy = func() *Table { return tidy }
	theirs.Header, theirs.prose = slices.Clone(ours.Header), true
	return []*Table{ours, theirs}
}
