package synthetic

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
)

// The true effect and the true b at weeks 4, 8, 12 and 16, in points of the score.
var (
	visitEffects = [4]float64{-1, -2, -3, -3.5}
	visitB       = -1.5
)

// A scored patient has a symptom score, in which lower is better.
type scored struct {
	id, study, arm, site, sex string
	age, baseline             float64
}

func (p scored) severity() string {
	if p.baseline >= 30 {
		return "severe"
	}
	return "moderate"
}

// Visits draws a trial of 120 treated and 60 controls, and 240 patients of a registry. It returns a CSV file with a
// row for each patient and attended visit, and another with a row for each intercurrent event.
func Visits(seed uint64) (visits, intercurrent []byte, err error) {
	rng := rand.New(rand.NewPCG(seed, 2))
	rows := [][]string{
		{"USUBJID", "STUDYID", "TRT01P", "SITEID", "SEVERITY", "AGE", "SEX", "AVISIT", "AVAL", "AVALOLE"},
	}
	events := [][]string{{"USUBJID", "AVISIT"}}

	for _, p := range enrol(rng) {
		attended, rescuedAt := p.attend(rng)
		rows = append(rows, attended...)
		if rescuedAt != "" {
			events = append(events, []string{p.id, rescuedAt})
		}
	}

	var long, rescued bytes.Buffer
	err = errors.Join(csv.NewWriter(&long).WriteAll(rows), csv.NewWriter(&rescued).WriteAll(events))
	return long.Bytes(), rescued.Bytes(), err
}

// enrol randomizes the trial 2:1, in blocks of six within each severity. The registry is older and less ill.
func enrol(rng *rand.Rand) []scored {
	draw := func(age, baseline float64) scored {
		return scored{
			age: math.Round(min(max(age+11*rng.NormFloat64(), 18), 85)), sex: []string{"F", "F", "M"}[rng.IntN(3)],
			baseline: math.Round(baseline + 4.5*rng.NormFloat64()),
		}
	}

	var patients []scored
	blocks := map[string][]int{}
	for i := range 180 {
		p := draw(45, 30)
		p.id, p.study, p.site = fmt.Sprintf("T%03d", i+1), "synthetic-trial", string(rune('A'+rng.IntN(6)))

		block := blocks[p.severity()]
		if len(block) == 0 {
			block = rng.Perm(6)
		}
		p.arm, blocks[p.severity()] = []string{"Active", "Active", "Placebo"}[block[0]%3], block[1:]
		patients = append(patients, p)
	}

	for i := range 240 {
		p := draw(48, 29)
		p.id, p.study = fmt.Sprintf("R%03d", i+1), "synthetic-registry"
		patients = append(patients, p)
	}
	return patients
}

// attend gives the patient's rows, and the first visit after any rescue medication. Both leaving and rescue
// are likelier after a high score at the last visit attended, so the later scores are missing at random.
func (p scored) attend(rng *rand.Rand) (rows [][]string, rescuedAt string) {
	row := func(visit string, score, extension float64) []string {
		return []string{
			p.id, p.study, p.arm, p.site, p.severity(), fmt.Sprint(p.age), p.sex, visit,
			fmt.Sprintf("%.0f", max(score, 0)), fmt.Sprintf("%.0f", max(extension, 0)),
		}
	}
	rows = append(rows, row("Baseline", p.baseline, p.baseline))

	inTrial := p.site != ""
	level := 30 + 0.75*(p.baseline-30) + 0.06*(p.age-45) - visitB*one(!inTrial)
	if inTrial {
		level += 0.6 * (float64(p.site[0]-'A') - 2.5)
	}
	leaving := map[string]float64{"Active": -2.5, "Placebo": -2.3, "": -2.1}[p.arm]

	last, noise := p.baseline, 3*rng.NormFloat64()
	for j, effect := range visitEffects {
		visit := fmt.Sprintf("Week %d", 4*(j+1))
		if j > 0 && rng.Float64() < expit(leaving+0.1*(last-26)) {
			break
		}
		if j > 0 && inTrial && rescuedAt == "" && rng.Float64() < expit(-3.2+0.2*(last-26)) {
			rescuedAt = visit
		}

		noise = 0.8*noise + 2.6*rng.NormFloat64()
		if j < 3 && rng.Float64() < 0.03 {
			continue
		}
		mean := level - 3*math.Sqrt(float64(j+1)) + effect*one(p.arm == "Active")
		last = math.Round(mean + noise - 5*one(rescuedAt != ""))

		// In the extension, the trial's controls take the treatment after week 8.
		extension := last
		if p.arm == "Placebo" && j >= 2 {
			extension += visitEffects[j-2]
		}
		rows = append(rows, row(visit, last, extension))
	}
	return rows, rescuedAt
}
