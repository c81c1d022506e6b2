package show_test

import (
	"bytes"
	"encoding/csv"
	"html"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func written(format show.Format, items ...any) string {
	var b strings.Builder
	kit.Must(0, show.Write(&b, format, items...))
	return b.String()
}

func TestEachFormat(t *testing.T) {
	table := show.NewTable("Doses", "名前", "mg")
	table.Add("low", -1.23456)
	table.Add("high_2", show.Rounded(-0.001, 1))
	table.Add("none", math.NaN())
	table.Notes = []string{"5% lost"}
	for format, want := range map[show.Format]string{
		show.Text:     "Doses\n名前       mg\n-------------\nlow     -1.23\nhigh_2    0.0\nnone\n5% lost\n",
		show.Markdown: "**Doses**\n\n| 名前    |    mg |\n| ------- | ----: |\n| low     | -1.23 |\n| high\\_2 |   0.0 |\n| none    |       |\n\n5% lost\n",
		show.CSV:      "名前,mg\nlow,-1.23456\nhigh_2,-0.001\nnone,\n",
	} {
		if diff := cmp.Diff(want, written(format, table)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", format, diff)
		}
	}
	kit.Contains(t, written(show.LaTeX, table), `\begin{tabular}{lr}`, `high\_2 &   0.0 \\`, `5\% lost`)
}

func TestUsersTextStaysText(t *testing.T) {
	for _, text := range []string{"<script>alert(1)</script>", "a|b *c* [d](e) `f` &amp; $g$ ~~h~~", `\input{x} % ^ #`, "=SUM(A1)", "- item", "1. item", "www.example.com", "@cmd"} {
		table := show.NewTable(text, text)
		table.Add(text)
		table.Notes = []string{text}

		var rendered bytes.Buffer
		kit.Must(0, goldmark.New(goldmark.WithExtensions(extension.GFM)).Convert([]byte(written(show.Markdown, table)), &rendered))
		page := strings.NewReplacer("<span>", "", "</span>", "").Replace(written(show.HTML, table))
		for format, got := range map[string]string{"Markdown": rendered.String(), "HTML": page} {
			if n := strings.Count(got, ">"+html.EscapeString(text)+"<"); n != 4 {
				t.Errorf("%s keeps %q whole %d times of 4:\n%s", format, text, n, got)
			}
		}
		for _, record := range kit.Must(csv.NewReader(strings.NewReader(written(show.CSV, table))).ReadAll()) {
			if strings.ContainsAny(record[0][:1], "=+-@") || strings.TrimPrefix(record[0], "'") != text {
				t.Errorf("CSV holds %q for %q", record[0], text)
			}
		}
	}
	table := show.NewTable("", "x")
	table.Add("\\input{x} % ^ # & $\n\x1b[2J")
	kit.Contains(t, written(show.LaTeX, table), `\textbackslash{}input\{x\} \% \textasciicircum{} \# \& \$  {[}2J`)
	kit.Contains(t, written(show.Text, table), "$  [2J")
}

// The estimates are the reference's, rounded by hand.
func TestResults(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	c := kit.Must(study.Compare(t.Context(), ecx.Options{SE: ecx.Sandwich, VarianceRatio: 1}, ecx.ZeroBias(),
		ecx.ConstantBias()))
	kit.Contains(t, written(show.Text, study, c), "Difference in risk of death_2y, ATT", "aug-const    -0.041  0.032  -0.103 to 0.021  0.192  -0.017 (0.038)", "Missing: death_2y", "Warning: Dropped 3 rows")
	kit.Contains(t, written(show.CSV, study, c), "estimator,estimand,scale,estimate,se,lower,upper,p,b_mean,b_mean_se,", "aug-me,att,difference,-0.04922895", "death_2y: 1 treated, 0 control, 2 external")
	ratio := kit.Must(study.Estimate(ecx.Options{Scale: ecx.RiskRatio, Level: 0.9, VarianceRatio: 1}))
	kit.Contains(t, written(show.Text, append(c.Results, ratio)), "Scale", "90%", "0.67", "logarithm")
}

func TestFramesAreWholeInCSV(t *testing.T) {
	data := kit.Must(datasets.PBC())
	kit.Contains(t, written(show.Text, data), "The first 30 of 418 rows")
	if got, want := written(show.CSV, data), string(kit.Must(os.ReadFile("../../datasets/pbc_2y.csv"))); got != want {
		t.Error("a frame's CSV differs from the file it was read from")
	}
}

func TestSaveLeavesNoHalfFile(t *testing.T) {
	path := kit.Write(t, "t.md", "old")
	kit.Fails(t, show.Save(path, "fine", 3.5), "cannot make a table of a float64")
	kit.Fails(t, show.Save(path, (*ecx.Result)(nil)), "nil *ecx.Result")
	kit.Fails(t, show.Save(path+".doc", "x"), ".tex")
	kit.Fails(t, show.Save(filepath.Join(filepath.Dir(path), "absent", "t.md"), "x"), "check that its folder exists")
	if files := kit.Must(os.ReadDir(filepath.Dir(path))); len(files) != 1 || string(kit.Must(os.ReadFile(path))) != "old" {
		t.Errorf("the folder now holds %v", files)
	}
}

func ExampleDisplay() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	t := show.NewTable("Two-year risk of death", "Arm", "Risk")
	r := show.Must(study.Estimate(ecx.Options{Comparator: ecx.MD}))
	t.Add("treated", show.Rounded(r.TreatedMean, 3))
	t.Add("control", show.Rounded(r.ControlMean, 3))
	show.Display(t)
	// Output:
	// Two-year risk of death
	// Arm       Risk
	// --------------
	// treated  0.089
	// control  0.123
}
