package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// awkwardFile makes a small synthetic study in which anything may be rare, constant or missing.
func awkwardFile(rng *rand.Rand) string {
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	risk, noise, gaps, rare, shift :=
		pick(0, 0, 0.03, 0.2, 0.5, 0.95), pick(0, 1e-9, 1, 1, 1e9),
		pick(0, 0, 0.1), pick(0, 0.03, 0.3), pick(0, 0, 1, 4)
	chance := func(p float64) int { return map[bool]int{true: 1}[rng.Float64() < p] }
	var b strings.Builder
	b.WriteString("z,a,y,x,level,flag\n")
	for _, group := range []string{"1,1", "1,0", "0,0"} {
		for range int(pick(0, 1, 2, 3, 6, 15, 15, 40, 40, 40, 100)) {
			x := rng.NormFloat64() + shift*float64(group[0]-'0')
			y, cell := fmt.Sprint(x+noise*rng.NormFloat64()), fmt.Sprint(x)
			if risk > 0 {
				y = fmt.Sprint(chance(risk))
			}
			if chance(gaps) == 1 {
				cell = ""
			}
			fmt.Fprintf(&b, "%s,%s,%s,%c,%d\n", group, y, cell, 'p'+chance(rare)+chance(0.5), chance(rare))
		}
	}
	return b.String()
}

// Whatever the data, the command gives ordered, finite numbers or refuses in words.
func TestAwkwardDataNeverGiveNonsense(t *testing.T) {
	rounds, results := 250, 0
	if os.Getenv("ECX_LONG") != "" {
		rounds = 10_000
	}
	for seed := range uint64(rounds) {
		rng := rand.New(rand.NewPCG(seed, 0))
		line := "analyze - --source z=1 --arm a=1 --outcome y --format json"
		for _, choices := range [][]string{
			{
				"", "--covariates x", "--covariates x,level,flag",
				"--covariates x,level --bias-curve level", "--covariates x,flag --bias-curve x",
			},
			{"", "", "--estimator ps", "--estimator ancova", "--estimator dr", "--estimator ancova-const",
				"--estimator aug-linear", "--known-b 0.05", "--bound 0.1"},
			{
				"", "", "--fit fwl", "--outcome-model spline", "--outcome-model lasso",
				"--outcome-model boost --source-model boost", "--variance-ratio estimate",
			},
			{"", "", "", "--scale ratio", "--scale odds-ratio", "--estimand ato", "--estimand atc"},
			{"", "", "--missing indicator", "--se sandwich"},
			{"", "--diagnostics", "--sensitivity", "--borrowing"},
		} {
			line += " " + choices[rng.IntN(len(choices))]
		}
		if seed%10 == 0 && !strings.Contains(line, "-model") {
			line += " --se bootstrap --replicates 100 " + []string{"", "--bca", "--fractional"}[seed%3]
		}
		if seed%7 == 0 && !strings.Contains(line, "-model") {
			line += " --randomization-test 20 " + []string{"", "--strata flag",
				"--null 0.5 --alternative less"}[seed%3]
		}
		if seed%25 == 1 {
			line += " --report " + filepath.Join(t.TempDir(), "r.html") +
				" --figure-format svg --figures " + t.TempDir()
		}
		o := invoke(t, awkwardFile(rng), line)
		var c contract
		if o.code != exitOK {
			if strings.Contains(o.stderr, "json:") || strings.Contains(o.stderr, "NaN") ||
				!strings.ContainsAny(o.stderr, ";.") {
				t.Errorf("seed %d, %s: %s", seed, line, o.stderr)
			}
			continue
		}
		results++
		if json.Unmarshal([]byte(o.stdout), &c) != nil || len(c.Estimates) == 0 ||
			strings.Contains(o.stdout, "NaN") {
			t.Errorf("seed %d, %s: %s", seed, line, o.stderr)
		}
		for _, e := range c.Estimates {
			if !(e.SE > 0 && e.Lower < e.Upper && e.P >= 0 && e.P <= 1) {
				t.Errorf("seed %d, %s: %+v", seed, line, e)
			}
		}
	}
	if results < rounds/6 {
		t.Errorf("only %d of %d studies had a result", results, rounds)
	}
}
