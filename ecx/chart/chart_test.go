package chart_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func pbc(outcome string) *ecx.Study {
	columns := datasets.PBCColumns()
	columns.Outcome, columns.Covariates = outcome, append(columns.Covariates, "sex")
	return kit.Must(ecx.NewStudy(kit.Must(kit.Must(datasets.PBC()).Rename("death_2y", outcome)), columns))
}

func render(p *plot.Plot, o chart.Options) *bytes.Buffer {
	var b bytes.Buffer
	kit.Must(0, chart.Write(&b, p, o))
	return &b
}

func everyFigure(t *testing.T) map[string]*plot.Plot {
	ctx, study, ratio := t.Context(), pbc(strings.Repeat("a very long name ", 5)), ecx.Options{Scale: ecx.OddsRatio}
	d := kit.Must(study.Diagnose(ctx, ecx.Options{}))
	scenario, config := kit.Must(sim.Sim1.Scenario(0, 5)), sim.Config{Replicates: 10}
	plan := sim.Plan{
		Scenario: scenario, Treated: 100, Controls: []int{20, 40}, External: []int{100}, B: []float64{0, 0.3},
	}
	design := kit.Must(plan.Evaluate(ctx, config))
	return map[string]*plot.Plot{
		"forest":      chart.Forest(kit.Must(study.Compare(ctx, ratio)).Results...),
		"point":       chart.Forest(kit.Must(study.Estimate(ecx.Options{SE: ecx.NoSE}))),
		"love":        chart.Love(d),
		"overlap":     chart.Overlap(d),
		"weights":     chart.Weights(d),
		"gain":        chart.Gain(d),
		"fwl":         chart.FWL(d),
		"curve":       chart.BiasCurve(kit.Must(study.BiasCurve(ctx, ecx.Options{}, "age"))),
		"levels":      chart.BiasCurve(kit.Must(study.BiasCurve(ctx, ecx.Options{}, "sex"))),
		"sensitivity": chart.Sensitivity(kit.Must(study.Sensitivity(ctx, ratio))),
		"borrowing":   chart.Borrowing(kit.Must(study.Borrowing(ctx, ecx.Options{}))),
		"sampling":    chart.Sampling(kit.Must(sim.Run(ctx, scenario, config))),
		"agreement":   chart.Agreement(kit.Must(sim.Reproduce(ctx, sim.Sim1, config))),
		"power":       chart.Power(design),
		"type I":      chart.TypeIError(design),
		"length":      chart.IntervalLength(design),
		"sizing":      chart.Sizing(kit.Must(plan.FewestControls(ctx, 0.5, config))),
		"tails":       chart.Tails(kit.Must(sim.NullTrials(ctx, study, nil, config, ecx.Options{}, ratio))),
		"margin":      chart.Forest(kit.Must(study.Estimate(ecx.Options{Scale: ecx.RiskRatio, Null: 2}))),
		"marked":      chart.MarkX(chart.Forest(kit.Must(study.Estimate(ratio))), 9, "truth"),
		"scatter":     chart.MarkY(chart.Scatter(chart.Labels{X: "x"}, []chart.Series{diagonal}, diagonal), 3, "aim"),
		"one value": chart.Distributions(chart.Labels{Title: "t", X: "x"},
			chart.Series{Name: "s", X: []float64{2, 2}}),
	}
}

// A figure whose outermost pixels are blank has nothing cut off.
func TestNothingIsClipped(t *testing.T) {
	figures := everyFigure(t)
	maps.Copy(figures, figuresOfIncompleteOutcomes(t))
	maps.Copy(figures, figuresOfSourcesAndAPrior(t))
	maps.Copy(figures, figuresOfVisits(t))
	for name, p := range figures {
		for _, width := range []float64{0, 5.4} {
			picture := kit.Must(png.Decode(render(p, chart.Options{DPI: 72, Width: width})))
			size, atEdge, inside := picture.Bounds().Max, 0, 0
			for x := range size.X {
				for y := range size.Y {
					if red, _, _, _ := picture.At(x, y).RGBA(); red == 0xffff {
						continue
					}
					inside++
					if min(x, y, size.X-1-x, size.Y-1-y) < 2 {
						atEdge++
					}
				}
			}
			if atEdge > 0 || inside < 1000 || p.X.Label.Text == "" {
				t.Errorf("%s at width %g: %d pixels at the edge, %d drawn, x label %q",
					name, width, atEdge, inside, p.X.Label.Text)
			}
		}
	}
}

func TestFormats(t *testing.T) {
	p := chart.Forest(kit.Must(pbc("<script>&é").Estimate(ecx.Options{})))
	var text strings.Builder
	for decoder := xml.NewDecoder(render(p, chart.Options{Format: "svg"})); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		}
		if data, ok := kit.Must(token, err).(xml.CharData); ok {
			text.Write(data)
		}
	}
	kit.Contains(t, text.String(), "Difference in risk of <script>&é", "aug-const")
	for extension, magic := range map[string]string{".png": "\x89PNG", ".svg": "<?xml", ".PDF": "%PDF"} {
		path := filepath.Join(t.TempDir(), "f"+extension)
		if kit.Must(0, chart.Save(path, p)); !bytes.HasPrefix(kit.Must(os.ReadFile(path)), []byte(magic)) {
			t.Errorf("%s does not start with %q", extension, magic)
		}
	}
	kit.Fails(t, chart.Save(filepath.Join(t.TempDir(), "f.gif"), p), "png, svg or pdf")

	// A PDF has Greek as outlines, each of which takes dozens of bytes.
	size := func(title string) float64 {
		var pdf bytes.Buffer
		p.Title.Text = title
		kit.Must(0, chart.Write(&pdf, p, chart.Options{Format: "pdf"}))
		return float64(pdf.Len())
	}
	kit.Between(t, "the size of ten more letters", size("δαβγεζηθκλξ")-size("δ"), 1000, 10000)
}

func TestNothingToDraw(t *testing.T) {
	for _, p := range []*plot.Plot{
		chart.Forest(), chart.Forest(nil), chart.CrossForest(nil), chart.Love(nil),
		chart.FWL(&ecx.Diagnostics{}), chart.Sensitivity(nil),
		chart.TypeIError(nil), chart.Tails(nil), chart.Lines(chart.Labels{}),
		chart.Distributions(chart.Labels{}, chart.Series{}), chart.MarkY(chart.Scatter(chart.Labels{}, nil), 1, "one"),
		chart.Sampling(&sim.Simulation{Analyses: []sim.Performance{{Intervals: []ecx.Interval{{}}}, {}}}),
		chart.KaplanMeier(nil), chart.KaplanMeier(&ecx.KaplanMeier{}), chart.Incidence(nil), chart.Survival(nil),
		chart.Survival(&ecx.Curves{}), chart.CurveDifference(nil), chart.CurveOfB(nil), chart.CurveOfB(&ecx.Curves{}),
		chart.MissingSensitivity(nil), chart.MissingSensitivity(&ecx.MissingSensitivity{}),
		chart.SourceForest(nil), chart.LeftOut(&ecx.Sources{}), chart.SourceBalance(nil), chart.SourceOverlap(nil),
		chart.PosteriorOfB(nil), chart.PriorTypeIError(&ecx.Result{}), chart.PriorPower(nil), chart.PriorScale(nil),
		chart.PriorWeight(&ecx.PriorSensitivity{}),
	} {
		if render(p, chart.Options{DPI: 20}).Len() == 0 || p.Title.Text == "" {
			t.Errorf("an empty figure has the title %q", p.Title.Text)
		}
	}
}

func TestForestNamesNoOutcomeIfTheResultsDifferInTheirs(t *testing.T) {
	death, stroke := kit.Must(pbc("death").Estimate(ecx.Options{})), kit.Must(pbc("stroke").Estimate(ecx.Options{}))

	kit.Contains(t, chart.Forest(death, death).X.Label.Text, "risk of death")
	kit.Contains(t, chart.Forest(death, stroke).X.Label.Text, "Effect (difference)")
}
