package show_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// The estimates are the reference's, rounded by hand.
func TestResults(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	c := kit.Must(study.Compare(t.Context(), ecx.Options{SE: ecx.Sandwich, VarianceRatio: 1}, ecx.ZeroBias(),
		ecx.ConstantBias()))
	kit.Contains(t, written(show.Text, study, c), "Difference in risk of death_2y, ATT",
		"aug-const    -0.041  0.032  -0.103 to 0.021  0.192  -0.017 (0.038)",
		"Missing: death_2y", "Warning: Dropped 3 rows")
	kit.Contains(t, written(show.CSV, study, c), "estimator,estimand,scale,estimate,se,lower,upper,p,b_mean,b_mean_se,",
		"aug-me,att,difference,-0.04922895", "death_2y: 1 treated, 0 control, 2 external")
	ratio := kit.Must(study.Estimate(ecx.Options{Scale: ecx.RiskRatio, Level: 0.9, VarianceRatio: 1}))
	kit.Contains(t, written(show.Text, append(c.Results, ratio)), "Scale", "90%", "0.67", "logarithm")
}

func TestSaveLeavesNoHalfFile(t *testing.T) {
	path := kit.Write(t, "t.md", "old")
	kit.Fails(t, show.Save(path, "fine", 3i), "cannot make a table of a complex128")
	kit.Fails(t, show.Save(path, (*ecx.Result)(nil)), "nil *ecx.Result")
	kit.Fails(t, show.Save(path+".doc", "x"), ".tex")
	kit.Fails(t, show.Save(filepath.Join(filepath.Dir(path), "absent", "t.md"), "x"), "there is no folder")
	if files := kit.Must(os.ReadDir(filepath.Dir(path))); len(files) != 1 ||
		string(kit.Must(os.ReadFile(path))) != "old" {
		t.Errorf("the folder now holds %v", files)
	}
}

func TestTitlesNameTheOutcomeAndTheData(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	r, s, d := result("md", interval(0.8, 0.1, 0.6, 1, 0.05)), sensitivity(), diagnostics()
	r.Study, r.Scale, s.Study, d.Study = study, ecx.OddsRatio, study, study

	kit.Contains(t, written(show.Text, r, s, d),
		"Odds ratio of death_2y, ATT (PBC)\n", "157 treated, 154 trial controls, 104 external controls.\n",
		"Difference in risk of death_2y, ATT, at each assumed b, with 95% intervals (PBC)\n", "Weights (PBC)\n")
}

func TestSaveTakesTheFormatFromTheName(t *testing.T) {
	for name, format := range map[string]show.Format{
		"t.txt": show.Text, "t.html": show.HTML, "t.md": show.Markdown, "t.tex": show.LaTeX, "T.CSV": show.CSV,
	} {
		path := kit.Write(t, name, "old")
		kit.Must(0, show.Save(path, doses()))
		same(t, name, string(kit.Must(os.ReadFile(path))), written(format, doses()))
	}
}

func TestTablesAreSeparatedByOneBlankLine(t *testing.T) {
	wantCSV(t, []*show.Table{doses(), {Notes: []string{"Not in CSV."}}, doses()},
		"Arm,mg", "low,5", "", "Arm,mg", "low,5")
}

func TestNilIsRefused(t *testing.T) {
	for want, item := range map[string]any{
		"nil <nil>": nil, "nil *ecx.Study": (*ecx.Study)(nil), "nil *show.Table": []*show.Table{doses(), nil},
		"nil *ecx.Result": []*ecx.Result{nil}, "nil *sim.Simulation": []*sim.Simulation{nil},
	} {
		_, err := show.Tables(item)
		kit.Fails(t, err, want, "check the error")
	}
}

func TestEmptyResultsGiveAHeaderAndNoRows(t *testing.T) {
	for _, item := range []any{
		[]*ecx.Result{}, &ecx.Comparison{}, &ecx.Cross{}, &ecx.BiasCurve{}, &ecx.Sensitivity{},
		&sim.Simulation{}, []*sim.Simulation{}, &sim.Design{}, &sim.Sizing{}, &sim.NullCheck{}, &sim.PaperTable{},
	} {
		if got := written(show.CSV, item); strings.Count(got, "\n") != 1 {
			t.Errorf("an empty %T gives %q", item, got)
		}
	}
}

func TestWriteWritesNothingOnAnError(t *testing.T) {
	var b strings.Builder
	kit.Fails(t, show.Write(&b, "rtf", doses()), `unknown format "rtf"`, "markdown")
	kit.Fails(t, show.Write(&b, show.Text, doses(), 3i), "cannot make a table", "show.NewTable")

	same(t, "the output", b.String(), "")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("the disk is full") }

func TestWriteReportsItsWritersError(t *testing.T) {
	kit.Fails(t, show.Write(fullDisk{}, show.Text, doses()), "the disk is full")
}
