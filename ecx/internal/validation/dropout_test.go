package validation

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/vec"
)

// This file has null trials of real patients in which the arms lose different kinds of patient.

// A realCohort is a trial's controls and its external source, with their real times to an event.
type realCohort struct {
	name            string
	trial, external []followed
	horizon         float64
	// loggedSickness is the place, among the covariates, of the logarithm that measures sickness.
	loggedSickness int
}

// A followed patient has covariates, a standardized sickness, and the time at which follow-up ended.
type followed struct {
	x                     []float64
	sickness, time, event float64
	// marker is a continuous measurement, which stands in for an outcome.
	marker float64
}

// A cohortFile says how to read a realCohort. The models see the logarithm of the sickness column.
type cohortFile struct {
	name, file, source, trial, arm, time, event, sickness, marker string
	others                                                        []string
	horizon                                                       float64
}

var (
	pbcCohort = cohortFile{
		"PBC", "pbc_surv.csv", "randomized", "1", "arm", "time", "death", "bili", "albumin", []string{"age", "edema"}, 1826,
	}
	gbsgCohort = cohortFile{
		"GBSG", "gbsg_rotterdam.csv", "source", "gbsg", "hormon", "rfstime", "status", "nodes", "age",
		[]string{"meno", "grade3"}, 1095,
	}
)

func (f cohortFile) read(t *testing.T) realCohort {
	c := realCohort{name: f.name, horizon: f.horizon}
	var sicknesses []float64
	for _, r := range kit.Records(t, kit.Root(t)+"/datasets/"+f.file) {
		p := followed{
			sickness: math.Log(r.Float(f.sickness)), time: r.Float(f.time), event: r.Float(f.event),
			marker: r.Float(f.marker),
		}
		p.x = []float64{p.sickness}
		for _, name := range f.others {
			p.x = append(p.x, r.Float(name))
		}

		switch {
		case r[f.arm] != "0":
		case r[f.source] == f.trial:
			c.trial, sicknesses = append(c.trial, p), append(sicknesses, p.sickness)
		default:
			c.external = append(c.external, p)
		}
	}

	mean, sd := stat.MeanStdDev(sicknesses, nil)
	for _, group := range [][]followed{c.trial, c.external} {
		for i := range group {
			group[i].sickness = (group[i].sickness - mean) / sd
		}
	}
	return c
}

// A dropout gives each arm's log hazard ratio, or log odds ratio, of being lost for each SD of sickness.
type dropout struct {
	name             string
	treated, control float64
}

var dropouts = []dropout{
	{"sicker treated", 1, 0}, {"sicker controls", 0, 1}, {"sicker treated, healthier controls", 0.7, -0.7},
}

// draw gives a null trial. lose returns the leading columns after z and a, given the patient's log relative loss.
func (c realCohort) draw(
	n ecx.Sizes, d dropout, seed int, lose func(rng *rand.Rand, p followed, logRelative float64) []float64,
) sheet {
	rng := rand.New(rand.NewPCG(uint64(seed), 4))

	var rows sheet
	for i := range n.Total() {
		pool, slope, inTrial := c.trial, d.treated, i < n.Treated+n.Control
		switch {
		case !inTrial:
			pool, slope = c.external, 0
		case i >= n.Treated:
			slope = d.control
		}

		p := pool[rng.IntN(len(pool))]
		row := append([]float64{vec.Indicator(inTrial), vec.Indicator(i < n.Treated)}, lose(rng, p, slope*p.sickness)...)
		rows = append(rows, append(row, p.x...))
	}
	return rows
}

// censored adds to the real censoring a dropout that takes about 30% by the horizon.
func (c realCohort) censored(n ecx.Sizes, d dropout, seed int, outcome ecx.TimeToEvent) (*ecx.Study, error) {
	data, covariates := c.draw(n, d, seed, func(rng *rand.Rand, p followed, logRelative float64) []float64 {
		if lost := c.horizon * rng.ExpFloat64() / (0.35 * math.Exp(logRelative)); lost < p.time {
			return []float64{lost, 0}
		}
		return []float64{p.time, p.event}
	}).frame("z a time status")

	outcome.Time, outcome.Event, outcome.Horizon = "time", ecx.Level("status", "1"), c.horizon
	return ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), TimeToEvent: outcome, Covariates: covariates,
		AllowRepeats: true,
	})
}

// incomplete loses about 30% of the outcomes.
func (c realCohort) incomplete(n ecx.Sizes, d dropout, seed int, outcome func(followed) float64) (*ecx.Study, error) {
	data, covariates := c.draw(n, d, seed, func(rng *rand.Rand, p followed, logRelative float64) []float64 {
		if rng.Float64() < glm.Expit(logRelative-1) {
			return []float64{math.NaN()}
		}
		return []float64{outcome(p)}
	}).frame("z a y")

	return ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: covariates,
		MissingOutcome: ecx.WeightOutcomes, AllowRepeats: true,
	})
}

var noEffect = map[ecx.Scale]float64{ecx.Difference: 0, ecx.RiskRatio: 1}

func TestZC(t *testing.T) {
	for _, f := range []cohortFile{pbcCohort, gbsgCohort} {
		c := f.read(t)
		for _, n := range []ecx.Sizes{fewControls, moreControls} {
			for _, d := range dropouts {
				line := fmt.Sprint(c.name, n, d.name)
				for _, o := range []ecx.TimeToEvent{{CensoringModel: ecx.SharedCoxCensoring}, {}, {Summary: ecx.RestrictedMean}, {Summary: ecx.AverageHazard}} {
					line += fmt.Sprint(" | ", countMisses(t, 3000, func(seed int) []miss {
						study, _ := c.censored(n, d, seed, o)
						return missesOf(t, study, []ecx.Options{{}, {Comparator: ecx.ANCOVA}}, noEffect)
					}))
				}
				fmt.Println(line)
			}
		}
	}
}

func TestZM(t *testing.T) {
	for _, f := range []cohortFile{pbcCohort, gbsgCohort} {
		c := f.read(t)
		for _, n := range []ecx.Sizes{fewControls, {Treated: 40, Control: 40, External: 200}, moreControls} {
			for _, d := range dropouts {
				line := fmt.Sprint(c.name, n, d.treated, d.control)
				for _, o := range []func(followed) float64{func(p followed) float64 { return p.event }, func(p followed) float64 { return p.time }} {
					line += fmt.Sprint(" | ", countMisses(t, 3000, func(seed int) []miss {
						study, _ := c.incomplete(n, d, seed, o)
						return missesOf(t, study, []ecx.Options{{}, {Comparator: ecx.MD}}, noEffect)
					}))
				}
				fmt.Println(line)
			}
		}
	}
}
