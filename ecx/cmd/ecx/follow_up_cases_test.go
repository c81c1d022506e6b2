package main

// The expected estimates are those of R's survfit, on the trial's rows of each file's clean twin.

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const (
	survivalFlags = " --arm arm=Active --covariates age,sex --time time --event status --horizon 365" +
		" --estimator md --format json "
	studyFlags = " --source STUDYID=trial --arm TRT01P=Active --estimator md --format json "
)

func followUpCase(t *testing.T, file, flags string) outcome {
	line := "analyze " + file + " --source src=trial" + survivalFlags + flags
	return invoke(t, "", withLastValues(line, []string{"--covariates", "--time", "--event", "--horizon"}))
}

func TestFollowUpThatIsSound(t *testing.T) {
	enterCases(t)
	for _, c := range []struct {
		file, flags string
		want        float64
		quiet       bool
	}{
		{"near_ties_a.csv", "--horizon 2", -0.116279, true},
		{"float_a.dta", "--horizon 2.4", -0.116279, true},
		{"float_end.dta", "--horizon 4.2", -0.177701, false},
		{"curve_at_zero_a.csv", "--summary rmst", 75.6606, false},
		{"long_registry_a.csv", "--horizon 90", 24.0/90 - 22.0/60, true},
		{"end_of_study_a.csv", "--horizon 90", 27.0/90 - 23.0/60, true},
	} {
		got := followUpCase(t, c.file, c.flags).json(t)
		kit.Near(t, c.file, got.Estimates[0].Estimate, c.want, 1e-6)
		if c.quiet && len(got.Warnings) > 0 {
			t.Errorf("%s warns: %q", c.file, got.Warnings)
		}
	}

	both := invoke(t, "", "analyze true_false_trial.csv --external true_false_a.parquet"+survivalFlags)
	kit.Near(t, "true and false", both.json(t).Estimates[0].Estimate, -0.092421, 1e-6)
	both.omits(t, "only the")
}

func TestFollowUpThatIsNamed(t *testing.T) {
	enterCases(t)
	followUpCase(t, "status_copy_a.csv", "--covariates age,sex,died").refused(t, exitBadData, `"died" is a copy`)
	followUpCase(t, "pooled_units_a.csv", "").warns(t, "different units", `"regB"`)

	noTime := followUpCase(t, "censored_no_time_a.csv", "")
	noTime.refused(t, exitBadData, "54 of the 54", `"registry"`, "line 152", "last known")
	kit.Lacks(t, noTime.stderr, "time 0")

	units := []string{`"AVALU"`, `"DAYS" in 240 rows`, `"MONTHS" in 60 rows`, "line 152"}
	invoke(t, "", "analyze avalu_a.csv --time AVAL --censored CNSR --horizon 365"+studyFlags).
		refused(t, exitBadData, units...)
	kit.Contains(t, strings.Join(strings.Fields(invoke(t, "", "inspect avalu_a.csv").stdout), " "), units...)

	const stset = "--time _t --event _d"
	followUpCase(t, "delayed_entry_a.dta", stset).refused(t, exitBadData, `"_t0"`, "delayed entry", "row 151")
	kit.Contains(t, invoke(t, "", "inspect delayed_entry_a.dta").stdout, `"_t0" shows delayed entry`)
	followUpCase(t, "delayed_entry_a.dta", stset+" --where _t0=0").omits(t, "delayed entry in")
}

func TestAListedResponseThatNobodyHas(t *testing.T) {
	enterCases(t)
	listing := func(values string) outcome {
		return invoke(t, "", "analyze no_cr_a.csv --outcome AVALC="+values+studyFlags)
	}

	noCR := listing("CR,PR")
	kit.Near(t, "md", noCR.json(t).Estimates[0].Estimate, -0.188889, 1e-6)
	noCR.warns(t, `listed value "CR"`, `"PD", "SD"`)
	noCR.omits(t, "did you mean")

	listing("RP,SD").warns(t, `listed value "RP"`, `did you mean "PR"`)
	listing("CR,VGPR").refused(t, exitBadData, `no value "CR", "VGPR"`)
}

func TestAVisitAndAnIDWithUnknownNames(t *testing.T) {
	enterCases(t)
	renamed := edited(t, absentFile, "USUBJID", "token", "AVISIT", "Besuch")
	invoke(t, "", "analyze "+renamed+" --outcome AVAL --covariates BASE"+studyFlags, "--where", "Besuch=Week 24").
		warns(t, "another visit has 300", "--id")
}
