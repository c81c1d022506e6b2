package ecx_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// inExternal changes a column in the PBC patients who were not randomized.
func (c referenceCase) inExternal(name string, change func(float64) float64) referenceCase {
	return c.derive(name, func(r frame.Row) float64 {
		if r.Is("randomized", "0") {
			return change(r.Float(name))
		}
		return r.Float(name)
	})
}

// withValue puts a value in a column's tenth and twentieth rows.
func (c referenceCase) withValue(name string, value float64) referenceCase {
	next := counter()
	return c.derive(name, func(r frame.Row) float64 {
		if row := next(); row == 10 || row == 20 {
			return value
		}
		return r.Float(name)
	})
}

func TestACodeForMissingIsNamedInAnyColumn(t *testing.T) {
	kit.Contains(t, pbc().withValue("age", 99).warnings(), `"age" holds 99 in 2 rows`, "line 11", "--na age=99")
	kit.Contains(t, pbc().withValue("bili", -9).warnings(), "--na bili=-9")
	kit.Contains(t, pbc().withValue("death_2y", 9).warnings(), "--na death_2y=9")

	times := referenceCase{kit.Must(datasets.PBCFollowUp()), datasets.PBCFollowUpColumns()}
	kit.Contains(t, times.withValue("time", 9999).warnings(), `"time" is 9999 in 2 rows`, "last known")

	// As a category, a code is a level like any other.
	coded := pbc().withValue("edema", 9).adjusting("edema")
	coded.columns.Categorical = []string{"edema"}
	if strings.Contains(coded.warnings(), "--na") {
		t.Error(coded.warnings())
	}
}

func TestSourcesInOneFrameAreCompared(t *testing.T) {
	// Bilirubin in µmol/L, which overlaps that in mg/dL, and an outcome in g/L.
	kit.Contains(t, pbc().inExternal("bili", func(x float64) float64 { return 17.1 * x }).warnings(),
		`Column "bili"`, "check the units")
	kit.Contains(t, albumin().inExternal("albumin", func(x float64) float64 { return 10 * x }).warnings(),
		`Column "albumin"`, "check the units")

	shifted := pbc().inExternal("age", func(x float64) float64 { return x + 30 }).warnings()
	kit.Contains(t, shifted, `Column "age"`, "check the entry criteria")

	plusOne := func(x float64) float64 { return x + 1 }
	kit.Contains(t, pbc().inExternal("death_2y", plusOne).warnings(),
		`only the trial data have "0", and only the external data have "2"`)
	kit.Fails(t, pbc().inExternal("albumin", func(x float64) float64 { return 10 * x }).refusal(ecx.Options{}),
		"determines the source", "The sources differ", "check the units")
}

func TestASmallRecodedSourceIsNamed(t *testing.T) {
	next := counter()
	c := albumin().deriveText("from", func(frame.Row) string {
		return map[int]string{0: "trial", 1: "trial", 2: "trial", 3: "registry", 4: "clinic"}[next()/102]
	})
	c = c.derive("albumin", func(r frame.Row) float64 {
		if r.Is("from", "clinic") {
			return 10 * r.Float("albumin")
		}
		return r.Float("albumin")
	})
	c.columns.Source, c.columns.DropExternalTreated = ecx.Level("from", "trial"), true
	c = c.derive("arm", func(r frame.Row) float64 {
		if r.Missing("arm") {
			return 0
		}
		return r.Float("arm")
	})
	kit.Contains(t, c.warnings(), `in the external data of "clinic"; check the units`)
}

func TestSeveralValuesAreTheEvent(t *testing.T) {
	next := counter()
	c := pbc().deriveText("death_2y", func(r frame.Row) string {
		return [][]string{{"home", "NE"}, {"liver", "other"}}[int(r.Float("death_2y"))&1][next()%2]
	})
	c.columns.Event = "liver"
	kit.Fails(t, c.refusal(ecx.Options{}), "Columns.Events")

	c.columns.Events = []string{"Liver", "other"}
	kit.Fails(t, c.refusal(ecx.Options{}), "both Columns.Event and Columns.Events")

	c.columns.Event = ""
	kit.Near(t, "the estimate", c.estimate(ecx.Options{}).Estimate, pbc().estimate(ecx.Options{}).Estimate, 1e-12)
	kit.Contains(t, joined(c.study().Summary().Coding), `event is "liver", "other"; no event is "NE", "home"`)
	kit.Contains(t, c.warnings(), `holds "NE", which counts as no event`)

	c.columns.Events = []string{"liver", "other", "home", "NE"}
	kit.Fails(t, c.refusal(ecx.Options{}), "the same for every patient")
}

func TestBlankForNoIsNamed(t *testing.T) {
	zeroIsBlank := func(x float64) float64 {
		if x == 0 {
			return math.NaN()
		}
		return x
	}
	kit.Contains(t, pbc().inExternal("death_2y", zeroIsBlank).warnings(),
		`"death_2y" is "1" or blank among the external controls`, "--blank death_2y=0")

	flag := pbc().deriveText("old", func(r frame.Row) string { return map[bool]string{true: "Y"}[r.Float("age") > 45] })
	kit.Contains(t, flag.adjusting("old").warnings(), "--blank old=N")

	// Dropping the blanks here would leave a study in which nobody is censored.
	times := referenceCase{kit.Must(datasets.PBCFollowUp()), datasets.PBCFollowUpColumns()}
	times = times.derive("death", func(r frame.Row) float64 { return zeroIsBlank(r.Float("death")) })
	times.columns.TimeToEvent = ecx.TimeToEvent{Time: "time", Event: ecx.Level("death"), Horizon: 1826}
	kit.Fails(t, times.refusal(ecx.Options{}), "--blank death=0")
}

// The file is PBC with its codes labelled; see testdata/formats.
func TestALabelStandsForItsCode(t *testing.T) {
	want := pbc().adjusting("sex").estimate(ecx.Options{}).Estimate
	c := pbc().adjusting("sex")
	c.data = kit.Must(frame.ReadFile("testdata/formats/pbc_labelled.dta"))

	for _, names := range [][3]string{{"1", "1", ""}, {"trial", "D-penicillamine", "Dead"}, {"Trial", "1", "1"}} {
		c.columns.Source, c.columns.Arm = ecx.Level("randomized", names[0]), ecx.Level("arm", names[1])
		c.columns.Event = names[2]
		kit.Near(t, fmt.Sprint(names), c.estimate(ecx.Options{}).Estimate, want, 1e-9)
		kit.Contains(t, joined(c.study().Summary().Coding), `trial is "Trial"; external is "External"`,
			`treated is "D-penicillamine"; control is "Placebo"`, `event is "Dead"`, `"sex" (2, "Female")`)
	}

	c.columns.Arm = ecx.Level("arm", "Penicillin")
	kit.Fails(t, c.refusal(ecx.Options{}), `"D-penicillamine", "Placebo"`)
}

func TestAWrittenDateIsACovariateLikeAStoredOne(t *testing.T) {
	days := func(r frame.Row) float64 { return math.Round(40 * r.Float("age")) }
	stored, written := pbc().derive("age", days), pbc()
	written = written.deriveText("age", func(r frame.Row) string { return frame.Date(days(r)).String() })
	kit.Near(t, "the estimate", written.estimate(ecx.Options{}).Estimate, stored.estimate(ecx.Options{}).Estimate, 1e-9)

	written.columns.Outcome, written.columns.Covariates = "age", nil
	kit.Fails(t, written.refusal(ecx.Options{}), "must be numeric or have two values")
}

func TestASpreadsheetsErrorIsNoLevel(t *testing.T) {
	next := counter()
	c := pbc().deriveText("sex", func(r frame.Row) string {
		if next() == 5 {
			return "#VALUE!"
		}
		return r.Text("sex")
	})

	var text strings.Builder
	kit.Must(0, csv.NewWriter(&text).WriteAll(c.data.Records()))
	c.data = kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text.String()), "t.csv"))
	wantNoNewWarning(t, c)
	kit.Fails(t, c.adjusting("sex").refusal(ecx.Options{}), "t.csv line 6", "#VALUE!")

	_, err := c.data.Filter(func(r frame.Row) bool { return r.Is("sex", "f") })
	kit.Fails(t, err, "t.csv line 6", "#VALUE!")
}

func TestACodeIsFoundBehindADerivedColumn(t *testing.T) {
	c := albumin().withValue("albumin", 999).
		derive("change", func(r frame.Row) float64 { return r.Float("albumin") - 3 })
	c.columns.Outcome = "change"
	kit.Contains(t, c.warnings(), "--na albumin=999", `"change" holds 996`)
}
