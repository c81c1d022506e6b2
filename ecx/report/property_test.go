package report_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/report"
)

// This file reads the opening as a reader would, turns its words back into numbers and claims, and holds
// those against the result and the plan. It shares no code with the report.

// A trialCase is a synthetic study and a plan for it.
type trialCase struct {
	plan plan.Plan
	data *frame.Frame

	// perUnit takes a difference into the units that a reader is given.
	perUnit float64
	// subgroup has the rules that take some of the trial's patients, and others the rest.
	subgroup, others []string
	inTrial          int
}

func pick[T any](random *rand.Rand, items ...T) T { return items[random.IntN(len(items))] }

// kinds counts the cases that must all be met: three each of scales, alternatives, margins and places for the interval.
const kinds = 81

// drawCase takes those four from the seed's digits in base 3, and draws the rest.
func drawCase(seed uint64) trialCase {
	random := rand.New(rand.NewPCG(seed, 25))
	scale, alternative, margin, place := seed%3, seed/3%3, seed/9%3, seed/27%3

	c := trialCase{perUnit: 100, plan: plan.Plan{
		Source: "study=A", Arm: "arm=1", ID: "id", Covariates: []string{"age"},
		Alternative: []ecx.Alternative{ecx.TwoSided, ecx.Less, ecx.Greater}[alternative],
		Primary:     pick(random, "md", "mdp", "aug-const", "aug-const", "aug-me", "aug-bounded", "aug-prior"),
		Scale:       []ecx.Scale{ecx.Difference, ecx.RiskRatio, ecx.OddsRatio}[scale],
		Level:       pick(random, 0.95, 0.9, 0.99), Estimand: ecx.ATT,
	}}

	p := &c.plan
	switch p.Estimator = []string{p.Primary}; p.Primary {
	case "aug-const":
		p.Estimand = pick(random, ecx.ATT, ecx.ATE, ecx.ATC, ecx.ATO)
	case "aug-bounded":
		p.Bound = new(pick(random, 0.02, 0.5))
	case "aug-prior":
		p.Prior, p.SE = pick(random, "normal:0.02", "normal:0.2"), ecx.Sandwich
	}

	switch outcome := random.IntN(3); {
	case outcome == 0 && p.Scale == ecx.Difference:
		p.Outcome, c.perUnit = "score", 1
	case outcome == 1:
		p.Time, p.Event, p.Horizon, p.Summary = "time", "died=1", 1, ecx.Risk
		if p.Scale == ecx.Difference && random.IntN(2) == 0 {
			p.Summary, c.perUnit = ecx.RestrictedMean, 1
		}
	default:
		p.Outcome = "event"
	}

	if p.Null = []float64{0, -0.075, 0.05}[margin]; p.Scale != ecx.Difference {
		p.Null = []float64{0, 0.8, 1.25}[margin]
	}
	c.drawPatients(random, []float64{-0.3, 0, 0.35}[place])
	return c
}

// drawPatients makes a trial A with three arms, and two external sources, and draws the rules for them.
func (c *trialCase) drawPatients(random *rand.Rand, effect float64) {
	young, women := random.IntN(3) == 0, random.IntN(3) == 0
	c.others = []string{"arm!=2", "study!=C"}
	if young {
		c.subgroup = append(c.subgroup, "age<70")
	}
	if women {
		c.subgroup = append(c.subgroup, "sex=f")
	}
	c.plan.Where = slices.Concat(c.others, c.subgroup)
	if random.IntN(3) == 0 {
		c.plan.WhereExternal, c.others = []string{"age>45"}, append(c.others, "age>45")
	}

	text := []string{"id,study,arm,age,sex,event,score,time,died"}
	for id := range 700 {
		study, arm, age, sex := "AAAAAABBBC"[id%10], 0, 40+random.IntN(40), pick(random, "f", "f", "m")
		if study == 'A' {
			arm = []int{0, 1, 0, 1, 2}[id/10%5]
		}
		if study == 'A' && arm != 2 && (!young || age < 70) && (!women || sex == "f") {
			c.inTrial++
		}

		risk := 0.45 + float64(age-60)/400 + effect*float64(arm%2)
		death, leaving := random.ExpFloat64()/-math.Log(1-risk), 0.2+5*random.Float64()
		text = append(text, fmt.Sprintf("%d,%c,%d,%d,%s,%d,%.4f,%.4f,%d", id, study, arm, age, sex,
			map[bool]int{true: 1}[random.Float64() < risk], risk+random.NormFloat64()/2,
			0.001+min(death, leaving), map[bool]int{true: 1}[death < leaving]))
	}
	c.data = kit.Must(frame.ReadOptions{}.Read(strings.NewReader(strings.Join(text, "\n")), "synthetic.csv"))
}

var (
	estimatePhrase = regexp.MustCompile(`an estimated (.*?) with the treatment (?:than|as) with the control ` +
		`\((?:probabilities of )?(-?[\d.]+)%? against (-?[\d.]+)%?\)`)
	intervalPhrase = regexp.MustCompile(`from (\d.*?) to (\d.*?) \((?:\d+% confidence|credible) interval\), (.*)`)
	marginPhrase   = regexp.MustCompile(`the margin of ([\d.]+[a-z ]*?(?:higher|lower|times as high))`)
)

// readEffect takes such as "4.0 percentage points lower" to -4, with half of its last digit.
// A bare number has the direction of the phrase that follows it.
func readEffect(phrase, next string) (value, rounding float64) {
	digits, words, _ := strings.Cut(phrase, " ")
	if words == "" {
		words = next
	}

	value = kit.Must(strconv.ParseFloat(digits, 64))
	if strings.HasSuffix(words, "lower") {
		value = -value
	}
	_, decimals, _ := strings.Cut(digits, ".")
	return value, 0.5001 * math.Pow10(-len(decimals))
}

// checkNumbers reads the estimate, the arms and the limits, and gives the words that follow those.
func (c trialCase) checkNumbers(t *testing.T, sentence string, r *ecx.Result) (verdict string) {
	estimate, interval := estimatePhrase.FindStringSubmatch(sentence), intervalPhrase.FindStringSubmatch(sentence)
	if estimate == nil || interval == nil {
		t.Fatal("it has no estimate or no interval")
	}

	factor, isRatio := c.perUnit, c.plan.Scale != ecx.Difference
	if isRatio {
		factor = 1
	}
	same := func(what, phrase, next string, want float64) {
		if got, rounding := readEffect(phrase, next); math.Abs(got-want) > rounding {
			t.Errorf("%s reads as %g, and is %g", what, got, want)
		}
	}
	same("the estimate", estimate[1], "", factor*r.Estimate)
	same("the treated arm", estimate[2], "", c.perUnit*r.TreatedMean)
	same("the control arm", estimate[3], "", c.perUnit*r.ControlMean)

	// Of two limits that are both lower, the nearer to 0 is read first.
	first, second := r.Lower, r.Upper
	if second < 0 {
		first, second = second, first
	}
	same("the first limit", interval[1], interval[2], factor*first)
	same("the second limit", interval[2], "", factor*second)

	margin := marginPhrase.FindStringSubmatch(interval[3])
	says(t, "a margin", margin != nil, c.plan.Null != 0)
	if margin != nil {
		same("the margin", margin[1], "", factor*c.plan.Null)
	}
	says(t, "a ratio", strings.Contains(estimate[1], "times"), isRatio)
	says(t, "odds", strings.Contains(sentence, " odds "), c.plan.Scale == ecx.OddsRatio)
	says(t, "credible", strings.Contains(sentence, "credible"), c.plan.Primary == "aug-prior")
	says(t, "the level", strings.Contains(sentence, fmt.Sprintf("%.0f%% ", 100*c.plan.Level)), true)
	return interval[3]
}

func says(t *testing.T, what string, said, isSo bool) {
	t.Helper()
	if said != isSo {
		t.Errorf("%s: the opening says %t, and the truth is %t", what, said, isSo)
	}
}

// checkVerdict gives where the interval lies against the plan's null value: -1 below, 1 above, and 0 across it.
func (c trialCase) checkVerdict(t *testing.T, verdict string, r *ecx.Result) (side int) {
	p, null := c.plan, c.plan.Null
	if null == 0 && p.Scale != ecx.Difference {
		null = 1
	}
	if r.Upper < null {
		side = -1
	} else if r.Lower > null {
		side = 1
	}

	wanted := map[ecx.Alternative]int{ecx.Less: -1, ecx.Greater: 1}[p.Alternative]
	shown, opposite := side != 0 && side != -wanted, side != 0 && side == -wanted
	has := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(verdict) }

	says(t, "shown", has(`which rules out|unlikely explanation|probably a difference`), shown)
	says(t, "undecided", has(`does not rule out|neither shown nor ruled out`), side == 0)
	says(t, "the wrong way", has(`opposite`), opposite)
	says(t, "all above the margin ruled out", has(`anything above`), p.Null != 0 && shown && wanted < 0)
	says(t, "all below the margin ruled out", has(`anything below`), p.Null != 0 && shown && wanted > 0)
	says(t, "above the margin", has(`wholly above`), p.Null != 0 && opposite && side > 0)
	says(t, "below the margin", has(`wholly below`), p.Null != 0 && opposite && side < 0)
	says(t, "one-sided", has(fmt.Sprintf(`one-sided, at %.3g%%`, 50*(1-p.Level))), wanted != 0)

	// The table's p tells the same story, unless it is too near the level for its method to matter.
	level := 1 - p.Level
	if wanted != 0 {
		level /= 2
	}
	if r.P < level/1.2 || r.P > level*1.2 {
		says(t, "a small p", shown, r.P < level)
	}
	return side
}

func (c trialCase) checkPopulation(t *testing.T, setting, sentence string) {
	says(t, "a subgroup", strings.Contains(sentence, "subgroup"), c.subgroup != nil)
	says(t, "the trial's size", strings.Contains(setting, fmt.Sprintf(" %d trial patients", c.inTrial)), true)
	for _, rule := range c.subgroup {
		says(t, rule+" in the finding", strings.Contains(sentence, rule), true)
	}
	for _, rule := range c.others {
		says(t, rule+" in the finding", strings.Contains(sentence, rule), false)
		says(t, rule+" above it", strings.Contains(setting, rule), true)
	}
	says(t, "a rule for some", strings.Contains(setting, "external patients only"), c.plan.WhereExternal != nil)

	for estimand, words := range map[ecx.Estimand]string{
		ecx.ATE: "external patients together", ecx.ATC: "like the external controls", ecx.ATO: "either source",
	} {
		says(t, words, strings.Contains(sentence, words), c.plan.Estimand == estimand)
	}
}

func TestTheOpeningAgreesWithTheNumbersAndThePlan(t *testing.T) {
	seen := map[string]bool{}
	for seed := range uint64(3 * kinds) {
		c := drawCase(seed)
		results, err := plan.Runner{Data: c.data}.Run(t.Context(), c.plan)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}

		a := results.Analyses[0]
		lines := kit.Must(report.Finding(t.Context(), report.Options{Primary: c.plan.Primary}, a.Comparison))[0].Notes
		side := c.checkVerdict(t, c.checkNumbers(t, lines[1], a.Primary), a.Primary)
		c.checkPopulation(t, lines[0], lines[1])
		if t.Failed() {
			t.Fatalf("seed %d, null %g, %s: %s", seed, c.plan.Null, c.plan.Alternative, strings.Join(lines, "\n"))
		}

		margin := c.plan.Null != 0
		seen[fmt.Sprint(c.plan.Scale, c.plan.Alternative, margin, margin && c.plan.Null < a.Primary.Scale.Null(),
			side)] = true
	}

	if len(seen) < kinds {
		t.Errorf("only %d of the %d kinds of case were met", len(seen), kinds)
	}
}
