package main

import (
	"strings"
	"testing"
)

func TestAFlagWithOneValueCannotBeGivenTwo(t *testing.T) {
	for line, says := range map[string]string{
		analyzePBC + "--outcome bili":                `--outcome is given twice, as "death_2y" and as "bili"`,
		analyzePBC + "--bca --bca=false":             "--bca is given twice",
		"simulate run sim1 --seed 1 --seed=2":        "--seed is given twice",
		"simulate --b 0 run sim1 --b 1":              "--b is given twice",
		"notebook run x.ipynb --out a --out b":       "--out is given twice",
		"inspect x.csv --format csv --format json":   "--format is given twice",
		"validate x.csv --id a --id b":               "--id is given twice",
		"cross x.csv --sheet first --sheet the-next": "--sheet is given twice",
	} {
		invoke(t, "", line).refused(t, exitBadUsage, says)
	}
}

func TestListsAndEqualValuesMayRepeat(t *testing.T) {
	const line = analyzePBC + "--format json "
	invoke(t, "", line+"--outcome death_2y --estimator md --estimator aug-const").
		agrees(t, invoke(t, "", line+"--estimator md,aug-const"))

	if o := invoke(t, "", "__complete analyze --seed 1 --allow"); !strings.Contains(o.stdout, "--allow-repeats") {
		t.Errorf("the shell's completions are %q, with %q", o.stdout, o.stderr)
	}
}
