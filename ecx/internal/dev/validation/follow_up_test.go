package validation

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file draws censored trials from a population whose outcomes are all
// known, so that the truth is a plain mean over it. Times are in horizons.

// A life is one patient's covariates, and what would happen to them as a control if they were never censored.
type life struct {
	x []float64
	// score is a standardized prognosis, on which censoring may depend.
	score, time float64
	// external is the chance of being accepted for the external source. Its logarithm is linear in x.
	external  float64
	competing bool
}

// A cohortWorld is a population, with the way in which trials are drawn from it. b(X) is 0.
type cohortWorld struct {
	name  string
	lives []life
	// externalSlope is the log hazard ratio of external censoring for each unit of the score.
	externalSlope float64
	// visits, if set, is the number of visits by the horizon. Everything is seen at the next one.
	visits float64
	// externalRate, if set, takes the place of censoringRate in the external source.
	externalRate float64
}

const (
	// delay is the factor by which treatment stretches each patient's time.
	delay = 1.3
	// censoringRate gives about a third of the patients censored before the horizon.
	censoringRate = 0.55
)

// syntheticLives have three covariates. timeOf gives the time of the event from the score.
func syntheticLives(competingRate float64, timeOf func(rng *rand.Rand, score float64) float64) []life {
	rng := rand.New(rand.NewPCG(1, 1))
	lives := make([]life, 200_000)
	for i := range lives {
		x := []float64{rng.NormFloat64(), rng.NormFloat64(), float64(rng.IntN(2))}
		score := 0.8*x[0] + 0.45*x[1] + 0.8*(x[2]-0.5)

		event, other := timeOf(rng, score), rng.ExpFloat64()/(competingRate*math.Exp(0.4*x[1]))
		lives[i] = life{x: x, score: score, time: min(event, other), competing: other < event}
		lives[i].external = math.Exp(0.3 * (score - 4.5))
	}
	return lives
}

// proportional has proportional hazards, and a risk near 40%.
func proportional(rng *rand.Rand, score float64) float64 {
	return math.Pow(rng.ExpFloat64()/(0.48*math.Exp(0.8*score)), 1/1.2)
}

// logNormal has neither proportional hazards nor a linear predictor, so the Cox model of the event is wrong.
func logNormal(rng *rand.Rand, score float64) float64 {
	return math.Exp(0.6 - 0.6*score - 0.3*score*score + rng.NormFloat64())
}

// rotterdamLives are the real patients of the Rotterdam tumour bank whose five-year outcome is known.
func rotterdamLives(t *testing.T) []life {
	const horizon = 1826
	var lives []life
	var logNodes []float64
	for _, r := range kit.Records(t, kit.Root(t)+"/datasets/gbsg_rotterdam.csv") {
		l := life{time: r.Float("rfstime") / horizon}
		if r["source"] == "gbsg" || (r["status"] == "0" && l.time < 1) {
			continue
		}
		if r["status"] == "0" {
			l.time = math.Inf(1)
		}

		for _, name := range datasets.GBSGColumns().Covariates {
			l.x = append(l.x, r.Float(name))
		}
		l.external = math.Exp(0.02*(r.Float("age")-90) + 0.04*(r.Float("nodes")-34))
		lives, logNodes = append(lives, l), append(logNodes, math.Log(r.Float("nodes")))
	}

	// The models see the count of nodes and the score its logarithm, so the Cox model of censoring is wrong too.
	mean, sd := stat.MeanStdDev(logNodes, nil)
	for i := range lives {
		lives[i].score = (logNodes[i] - mean) / sd
	}
	return lives
}

func (w cohortWorld) seen(time float64) float64 {
	if w.visits == 0 {
		return time
	}
	return math.Ceil(time*w.visits) / w.visits
}

// truth gives one arm's risk by a time, and its restricted mean.
func (w cohortWorld) truth(stretch, by float64) (risk, restrictedMean float64) {
	var lost float64
	for _, l := range w.lives {
		if time := w.seen(stretch * l.time); time <= by && !l.competing {
			risk++
			lost += by - time
		}
	}
	n := float64(len(w.lives))
	return risk / n, by - lost/n
}

// riskBy is one arm's true risk as a function of time, for a world without visits.
func (w cohortWorld) riskBy(stretch float64) func(time float64) float64 {
	var times []float64
	for _, l := range w.lives {
		if !l.competing {
			times = append(times, stretch*l.time)
		}
	}
	slices.Sort(times)

	return func(time float64) float64 {
		return float64(sort.Search(len(times), func(i int) bool { return times[i] > time })) / float64(len(w.lives))
	}
}

// effect is the true ATT of a summary on a scale.
func (w cohortWorld) effect(summary ecx.TimeSummary, scale ecx.Scale) float64 {
	ofArm := func(stretch float64) float64 {
		risk, mean := w.truth(stretch, 1)
		return map[ecx.TimeSummary]float64{
			ecx.Risk: risk, ecx.RestrictedMean: mean, ecx.AverageHazard: risk / mean,
		}[summary]
	}
	if scale == ecx.Difference {
		return ofArm(delay) - ofArm(1)
	}
	return ofArm(delay) / ofArm(1)
}

// enrol draws a patient for row i: at random for the trial, and for the external source by its chance there.
func enrol(rng *rand.Rand, lives []life, n ecx.Sizes, i int) (l life, inTrial, treated bool) {
	inTrial, treated = i < n.Treated+n.Control, i < n.Treated
	for {
		if l = lives[rng.IntN(len(lives))]; inTrial || rng.Float64() < l.external {
			return l, inTrial, treated
		}
	}
}

// A sheet gathers the rows of one trial.
type sheet [][]float64

// frame names the leading columns as given, and the rest as covariates.
func (s sheet) frame(leading string) (data *frame.Frame, covariates []string) {
	names := strings.Fields(leading)
	for j := len(names); j < len(s[0]); j++ {
		covariates = append(covariates, "x"+string(rune('a'+j)))
	}

	var columns []*frame.Column
	for j, name := range append(names, covariates...) {
		values := make([]float64, len(s))
		for i, row := range s {
			values[i] = row[j]
		}
		columns = append(columns, frame.Numbers(name, values))
	}
	return kit.Must(frame.New(columns...)), covariates
}

// draw gives one trial, and the columns of its analysis.
func (w cohortWorld) draw(n ecx.Sizes, seed int) (*frame.Frame, ecx.Columns) {
	const endOfStudy = 1.5
	rng := rand.New(rand.NewPCG(uint64(seed), 2))
	outcome := ecx.TimeToEvent{Time: "time", Event: ecx.Level("status", "1"), Horizon: 1}

	var rows sheet
	for i := range n.Total() {
		l, inTrial, treated := enrol(rng, w.lives, n, i)
		rate := censoringRate
		if treated {
			l.time *= delay
		}
		if !inTrial {
			rate = cmp.Or(w.externalRate, rate) * math.Exp(w.externalSlope*l.score)
		}

		time, censoring := w.seen(l.time), w.seen(min(rng.ExpFloat64()/rate, endOfStudy))
		status := vec.Indicator(time <= censoring)
		if l.competing && status == 1 {
			status, outcome.Competing = 2, []string{"2"}
		}
		row := []float64{vec.Indicator(inTrial), vec.Indicator(treated), min(time, censoring), status}
		rows = append(rows, append(row, l.x...))
	}

	data, covariates := rows.frame("z a time status")
	return data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), TimeToEvent: outcome, Covariates: covariates,
	}
}
