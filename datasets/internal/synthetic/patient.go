package synthetic

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// A profile is one trial's patients. It starts from published whole-trial
// summaries, moved toward what common entry criteria would leave.
type profile struct {
	name, prefix                                          string
	age, bmi, hba1c, years, egfr                          float64
	female, stroke, heartFailure, smoker, statin, insulin float64
	regions                                               [5]float64
	schedule                                              schedule
}

var regions = [5]string{"North America", "Western Europe", "Eastern Europe", "Asia-Pacific", "Latin America"}

var (
	tecos = profile{
		name: "synthetic-TECOS", prefix: "T", age: 65.4, bmi: 30.2, hba1c: 7.2, years: 11.6, egfr: 75,
		female: 0.29, stroke: 0.17, heartFailure: 0.18, smoker: 0.11, statin: 0.80, insulin: 0.23,
		regions:  [5]float64{0.21, 0.16, 0.28, 0.25, 0.10},
		schedule: schedule{shortest: 1.5, longest: 4.5, dropout: 0.03},
	}
	exscel = profile{
		name: "synthetic-EXSCEL", prefix: "E", age: 63.5, bmi: 31.8, hba1c: 7.4, years: 12, egfr: 76,
		female: 0.33, stroke: 0.19, heartFailure: 0.17, smoker: 0.12, statin: 0.76, insulin: 0.38,
		regions:  [5]float64{0.28, 0.21, 0.27, 0.12, 0.12},
		schedule: schedule{shortest: 1.25, longest: 5.5, dropout: 0.06},
	}
)

type patient struct {
	region                                                                                       int
	age, bmi, hba1c, years, egfr, sbp, dbp, ldl, hdl                                             float64
	female, priorCVD, mi, stroke, heartFailure, pad, smoker, statin, insulin, metformin, aspirin bool
}

// draw makes a patient who meets the common entry criteria or, if not eligible, one who fails one.
func (t profile) draw(rng *rand.Rand, eligible bool) patient {
	normal := func(mean, sd, low, high float64, decimals int) float64 {
		for scale := math.Pow10(decimals); ; {
			x := math.Round((mean+sd*rng.NormFloat64())*scale) / scale
			if x >= low && x <= high {
				return x
			}
		}
	}
	chance := func(p float64) bool { return rng.Float64() < p }

	p := patient{age: normal(t.age, 8, 45, 92, 0), female: chance(t.female), priorCVD: true}
	for u := rng.Float64(); p.region < len(regions)-1 && u > t.regions[p.region]; p.region++ {
		u -= t.regions[p.region]
	}

	older := p.age - t.age
	p.bmi = normal(t.bmi-0.1*older+[5]float64{2, 0.5, 1, -3, -0.5}[p.region], 5.3, 17, 58, 1)
	p.hba1c = normal(t.hba1c, 0.55, 6.5, 7.9, 1)
	p.years = normal(t.years-1.5+0.25*older, 8, 1, p.age-20, 0)
	p.egfr = normal(t.egfr-0.9*older, 19, 30, 140, 0)
	p.sbp = normal(135+0.2*older, 17, 90, 200, 0)
	p.dbp = normal(77+0.3*(p.sbp-135)-0.2*older, 9, 45, 115, 0)

	p.statin, p.smoker = chance(t.statin), chance(t.smoker-0.004*older)
	p.ldl, p.hdl = normal(108-24*one(p.statin), 33, 25, 240, 0), normal(42+6*one(p.female), 11, 18, 100, 0)
	p.mi, p.stroke, p.pad = chance(0.46-0.12*one(p.female)), chance(t.stroke), chance(0.15+0.12*one(p.smoker))
	p.heartFailure = chance(t.heartFailure + 0.12*(one(p.mi)-0.43))
	p.insulin = chance(t.insulin + 0.012*(p.years-t.years))
	p.metformin, p.aspirin = chance(0.8+0.004*(p.egfr-75)), chance(0.78)

	if !eligible && chance(0.4) {
		p.priorCVD, p.mi, p.stroke, p.pad = false, false, false, false
	} else if !eligible {
		p.hba1c = normal(8.4, 0.8, 8, 10, 1)
	}
	return p
}

func one(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// score is the patient's log odds of an event, up to a constant. The effects are invented.
func (p patient) score() float64 {
	return 0.03*(p.age-65) - 0.3*one(p.female) + 0.01*(p.bmi-30) + 0.15*(p.hba1c-7.2) + 0.008*(p.years-12) -
		0.011*(p.egfr-75) + 0.004*(p.sbp-135) + 0.003*(p.ldl-90) - 0.008*(p.hdl-44) +
		0.4*one(p.mi) + 0.45*one(p.stroke) + 0.5*one(p.heartFailure) + 0.25*one(p.pad) + 0.35*one(p.smoker) -
		0.15*one(p.statin) + 0.2*one(p.insulin) - 0.1*one(p.metformin) - 0.5*one(!p.priorCVD) +
		[5]float64{0.15, 0, 0.05, -0.1, -0.05}[p.region]
}

var header = []string{
	"id", "study", "arm", "mace", "age", "sex", "region",
	"bmi", "hba1c", "diabetes_years", "egfr", "sbp", "dbp", "ldl", "hdl",
	"prior_cvd", "prior_mi", "prior_stroke", "heart_failure", "pad", "smoker",
	"statin", "insulin", "metformin", "aspirin",
}

func (p patient) covariates() []string {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	cells := []string{number(p.age), map[bool]string{true: "F", false: "M"}[p.female], regions[p.region]}
	for _, x := range []float64{p.bmi, p.hba1c, p.years, p.egfr, p.sbp, p.dbp, p.ldl, p.hdl} {
		cells = append(cells, number(x))
	}
	for _, flag := range []bool{
		p.priorCVD, p.mi, p.stroke, p.heartFailure, p.pad, p.smoker, p.statin, p.insulin, p.metformin, p.aspirin,
	} {
		cells = append(cells, number(one(flag)))
	}
	return cells
}
