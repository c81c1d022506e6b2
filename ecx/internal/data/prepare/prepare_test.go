package prepare

import (
	"slices"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// The patients are synthetic. Line 4 has no outcome, line 7 is a treated external, and line 10 is in a third arm.
const patients = `study,arm,y,age,sex
ext,placebo,1.5,61,f
rct,drug,3.1,54,m
rct,placebo,,47,f
rct,placebo,2.2,66,m
rct,drug,4.8,70,f
ext,drug,2.9,58,m
ext,placebo,0.4,49,m
rct,placebo,1.9,52,f
rct,other,3.3,63,f
`

func read(text string) *frame.Frame {
	return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "trial.csv"))
}

func usualColumns() Columns {
	return Columns{
		Source:  Coding{Column: "study", One: []string{"RCT"}},
		Arm:     Coding{Column: "arm", One: []string{"drug"}, Zero: []string{"placebo"}},
		Outcome: "y", Covariates: []string{"age", "sex"}, DropExternalTreated: true,
	}
}

func TestEveryRowIsInAGroupOrIsCounted(t *testing.T) {
	s := kit.Must(Select(read(patients), usualColumns()))

	if want := []int{1, 4, 3, 7, 0, 6}; !slices.Equal(s.FrameRows, want) {
		t.Errorf("the rows are %v; want %v", s.FrameRows, want)
	}
	if want := (sample.Sizes{Treated: 2, Control: 2, External: 2}); s.Sizes != want {
		t.Errorf("the sizes are %+v; want %+v", s.Sizes, want)
	}
	for _, dropped := range s.Record.Dropped {
		kit.Near(t, dropped.What, float64(dropped.total()), 1, 0)
	}
	kit.Near(t, "reasons", float64(len(s.Record.Dropped)), 3, 0)
}

func TestAPatientWithoutAnOutcomeCanBeKept(t *testing.T) {
	columns := usualColumns()
	columns.KeepMissingOutcomes = true

	got := kit.Must(Select(read(patients), columns)).RowsOf(sample.TrialControls)
	if !slices.Equal(got, []int{2, 3, 7}) {
		t.Errorf("the trial's controls are rows %v; want 2, 3 and 7", got)
	}
}

func TestCovariatesComeBackInTheirOwnUnits(t *testing.T) {
	s := kit.Must(Select(read(patients), usualColumns()))
	terms, x, err := s.EncodeCovariates(kit.Must(s.Numbers(s.Outcome)))
	if err != nil || len(terms) != 2 || !terms[1].Indicator {
		t.Fatalf("got %+v and %v; want age and an indicator of sex", terms, err)
	}

	for i, age := range []float64{54, 70, 66, 52, 61, 49} {
		kit.Near(t, "age", terms[0].Restore(x[0][i]), age, 1e-10)
	}
}

func TestFaultsAreRefusedByName(t *testing.T) {
	for want, change := range map[string]func(*Columns){
		"trial.csv line 7":          func(c *Columns) { c.DropExternalTreated = false },
		"trial.csv line 4":          func(c *Columns) { c.RefuseMissing = true },
		`did you mean "age"`:        func(c *Columns) { c.Covariates = []string{"agee"} },
		`"y" is the outcome`:        func(c *Columns) { c.Covariates = []string{"y"} },
		`"arm" is declared categor`: func(c *Columns) { c.Categorical = []string{"arm"} },
	} {
		columns := usualColumns()
		change(&columns)
		_, err := Select(read(patients), columns)
		kit.Fails(t, err, want)
	}
}

func TestAPatientOnTwoRowsIsRefused(t *testing.T) {
	const twice = "id,study,arm,y\nA,rct,drug,1\nB,rct,placebo,2\nA,rct,drug,3\nC,ext,placebo,4\n"
	columns := usualColumns()
	columns.Covariates, columns.ID = nil, "id"

	_, err := Select(read(twice), columns)
	kit.Fails(t, err, "line 2", "line 4")

	columns.AllowRepeats = true
	kit.Near(t, "treated", float64(kit.Must(Select(read(twice), columns)).Sizes.Treated), 2, 0)
}
