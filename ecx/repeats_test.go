package ecx_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// numbered gives each row an id, from its number in the frame.
func (c referenceCase) numbered(name string, id func(row int, r frame.Row) string) referenceCase {
	next := counter()
	return c.deriveText(name, func(r frame.Row) string { return id(next(), r) })
}

func plainID(row int, _ frame.Row) string { return fmt.Sprintf("P%03d", row) }

// withCopies adds the first rows again, changed.
func (c referenceCase) withCopies(rows int, change func(referenceCase) referenceCase) referenceCase {
	c = c.derive("arm", func(r frame.Row) float64 {
		if r.Missing("arm") {
			return 0
		}
		return r.Float("arm")
	})

	copies := c
	copies.data = c.data.Head(rows)
	c.data = kit.Must(frame.Stack("copy", c.data, change(copies).data))
	return c
}

func unchanged(c referenceCase) referenceCase { return c }

// asExternal makes every row an external control.
func asExternal(c referenceCase) referenceCase {
	zero := func(frame.Row) float64 { return 0 }
	return c.derive("randomized", zero).derive("arm", zero)
}

func (c referenceCase) warnings() string { return joined(c.study().Summary().Warnings) }

// wantNoNewWarning compares with PBC as it comes, which has one warning, about three missing outcomes.
func wantNoNewWarning(t *testing.T, c referenceCase) {
	t.Helper()
	if got := c.warnings(); got != pbc().warnings() {
		t.Errorf("a false alarm:\n%s", got)
	}
}

func TestARepeatedIDIsRefused(t *testing.T) {
	for _, name := range []string{"USUBJID", "patient_id", "ID"} {
		c := pbc().numbered(name, plainID).withCopies(1, unchanged)
		kit.Fails(t, c.refusal(ecx.Options{}), fmt.Sprintf(`%q repeats 1 id, such as "P001"`, name), "--allow-repeats")

		c.columns.AllowRepeats = true
		if got, want := c.study().Summary().N.Total(), pbc().study().Summary().N.Total()+1; got != want {
			t.Errorf("with repeats allowed there are %d patients, want %d", got, want)
		}
	}

	c := pbc().numbered("code", plainID).withCopies(1, unchanged)
	c.columns.ID = "code"
	kit.Fails(t, c.refusal(ecx.Options{}), `"code" repeats 1 id`)
	c.columns.ID = "cod"
	kit.Fails(t, c.refusal(ecx.Options{}), `did you mean "code"`)
}

func TestARowNumberDoesNotHideRepeats(t *testing.T) {
	c := pbc().numbered("subject", plainID).withCopies(5, unchanged).numbered("id", plainID)
	kit.Fails(t, c.refusal(ecx.Options{}), `"subject" repeats 5 ids`)
}

func TestRepeatsThatAreNotAnalysedAreNoFault(t *testing.T) {
	c := pbc().numbered("USUBJID", plainID).withCopies(10, func(c referenceCase) referenceCase {
		return c.derive("death_2y", func(frame.Row) float64 { return math.NaN() })
	})
	kit.Near(t, "the estimate", c.estimate(ecx.Options{}).Estimate, pbc().estimate(ecx.Options{}).Estimate, 1e-12)

	c.columns.MissingOutcome = ecx.WeightOutcomes
	kit.Fails(t, c.refusal(ecx.Options{}), "repeats 10 ids")
}

func TestAPatientInBothSourcesIsRefused(t *testing.T) {
	c := pbc().numbered("USUBJID", plainID)
	kit.Fails(t, c.withCopies(1, asExternal).refusal(ecx.Options{}), "in two sources", `"P001"`, "--allow-repeats")

	// A year later, the patient's age and outcome are not the same.
	later := c.withCopies(8, func(c referenceCase) referenceCase {
		return asExternal(c).derive("age", func(r frame.Row) float64 { return r.Float("age") + 1 })
	})
	kit.Contains(t, later.warnings(), `Some ids of column "USUBJID" are in two sources on rows that are alike`)
}

func TestSourcesAndSitesMayNumberAlike(t *testing.T) {
	bySource := pbc().numbered("USUBJID", func(row int, r frame.Row) string {
		if r.Is("randomized", "0") {
			row -= 312
		}
		return plainID(row, r)
	})
	wantNoNewWarning(t, bySource)
	kit.Contains(t, joined(bySource.study().Summary().Notes), "taken for different patients")

	bySite := pbc().numbered("SUBJID", func(row int, r frame.Row) string { return plainID(row%50, r) })
	kit.Contains(t, bySite.warnings(), `"SUBJID" repeats 99 ids`, "covariates differ")
	wantNoNewWarning(t, bySite.numbered("SITEID", func(row int, _ frame.Row) string { return fmt.Sprint(row / 50) }))

	// This WHO is a performance status.
	wantNoNewWarning(t, pbc().numbered("WHO", func(row int, _ frame.Row) string { return fmt.Sprint(row % 3) }))
}

func TestCopiesAreFoundWithoutIDs(t *testing.T) {
	for _, change := range []func(referenceCase) referenceCase{unchanged, asExternal} {
		kit.Contains(t, pbc().withCopies(10, change).warnings(),
			"The covariates and outcome of 10 rows are those of another row", "--allow-repeats")
	}

	// A second visit has another outcome, for a few of the patients or for all.
	for patients, warning := range map[int]string{20: "The covariates of", 418: `each value of "visit"`} {
		next := counter()
		visits := albumin().withCopies(patients, func(c referenceCase) referenceCase {
			return c.derive("albumin", func(r frame.Row) float64 { return r.Float("albumin") + 0.1 })
		}).derive("visit", func(frame.Row) float64 { return float64((next() - 1) / 418) })
		kit.Contains(t, visits.warnings(), warning)
	}
}

// If both files were sorted by a coarse covariate and then numbered, rows with one id are alike for that reason.
func TestSortedSourcesMayNumberAlike(t *testing.T) {
	text := "id,z,a,stage,y\n"
	for i := range 200 {
		z, id := i/100, i%100
		text += fmt.Sprintf("%d,%d,%d,%d,%d\n", id, z, z*(id%2), (id+z)/25, i)
	}

	data := kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "synthetic"))
	c := referenceCase{data, ecx.Columns{
		Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: []string{"stage"},
	}}
	kit.Contains(t, joined(c.study().Summary().Notes), "taken for different patients")
}
