package infer

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/nuisance"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// This file adapts a [Correction] to a count of events with an exposure.

// weighByExposure gives each row the part in its group's rate that its exposure has. In place of 1 / n, its leverage
// is its share of the group's exposure, as in Poisson regression, and its variance is in proportion to that share.
// So a rate that rests on one long follow-up has few degrees of freedom.
func (c *Correction) weighByExposure() {
	for _, run := range c.sample.Runs() {
		exposure, n := run.Rows.Of(c.sample.Completion.Exposure), float64(run.Rows.Len())
		total := floats.Sum(exposure)

		for k, own := range exposure {
			i, share := run.Rows.Start+k, own/total
			c.variance[i] = n * share
			if factor := c.oneMinusLeverage[i]; factor > exactFit {
				c.oneMinusLeverage[i] = min(max(factor*(1-share)/(1-1/n), 2*exactFit), 1)
			}
		}
	}
}

// addUnseenCounts is [Correction.addUnseenEvents] for a count, whose variance also looks small just when few events
// make the rate low. Events come in clusters, so each of the k that are added is as large as the dispersion φ.
// With t the mean exposure in a group of n, a row's variance rises by
//
//	k φ² / (n t²)
//
// φ is that of the group's source. It is at least 1, and at most the greatest count of a group that has any.
func (c *Correction) addUnseenCounts(m *nuisance.Model) {
	s := c.sample
	for _, run := range s.RunsWithin(m.Rows) {
		rows, n := run.Rows, float64(run.Rows.Len())

		k, size := 2.0, max(dispersionIn(s, s.SourceOf(run)), 1)
		if greatest := floats.Max(rows.Of(s.Completion.Recorded)); greatest > 0 {
			k, size = max(coefficientsOf(m, rows), 1)/2, min(size, greatest)
		}

		perEvent := n / floats.Sum(rows.Of(s.Completion.Exposure))
		for i := rows.Start; i < rows.End; i++ {
			c.addedVariance[i] = k * size * size * perEvent * perEvent / n
		}
	}
}

// dispersionIn is the variance of a source's counts over their mean, about each arm's own rate:
//
//	φ = Σ (N − T × rate)² / Σ N
func dispersionIn(s *sample.Sample, source sample.Run) float64 {
	var squares, events float64
	for _, run := range s.RunsWithin(source.Rows) {
		count, exposure := run.Rows.Of(s.Completion.Recorded), run.Rows.Of(s.Completion.Exposure)
		rate := floats.Sum(count) / floats.Sum(exposure)
		for k, n := range count {
			residual := n - exposure[k]*rate
			squares, events = squares+residual*residual, events+n
		}
	}
	return squares / max(events, 1)
}
