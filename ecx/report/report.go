// Package report writes an analysis as one HTML page for a study team. The page
// needs no network and no script, and is laid out for screens, phones and paper.
package report

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/page"
	"github.com/ecxstats/go-ecx/ecx/internal/wording"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// Options add to what the report finds for itself.
type Options struct {
	// Title defaults to one that names the outcome.
	Title string
	// Command is the command line, or the name of the script, that repeats the analysis.
	Command string
	// SensitivityB lists the values of b for the sensitivity analysis, which otherwise chooses them.
	SensitivityB []float64
	// MissingShifts does the same for the shifts in the tipping analysis of weighted missing outcomes.
	MissingShifts []float64
}

//go:embed report.html
var source string

var layout = template.Must(template.New("report").Funcs(template.FuncMap{
	"tables": tables, "figure": figure, "title": titleOf,
	"estimand": estimandInWords, "assumption": assumptionInWords, "conclusion": conclusionInWords,
	"nullValue": words.NullValue,
	"forest":    func(results []*ecx.Result) *plot.Plot { return chart.Forest(results...) },
	"love":      chart.Love, "overlap": chart.Overlap, "fwl": chart.FWL, "sensitivity": chart.Sensitivity,
	"censoring": censoringInWords, "missing": missingInWords, "unitsOfB": unitsOfBInWords,
	"kaplanMeier": chart.KaplanMeier, "survival": chart.Survival, "difference": chart.CurveDifference,
	"curveOfB": chart.CurveOfB, "tipping": chart.MissingSensitivity,
	"sourceForest": chart.SourceForest, "leftOut": chart.LeftOut,
	"sourceBalance": chart.SourceBalance, "sourceOverlap": chart.SourceOverlap,
	"posteriorOfB": chart.PosteriorOfB, "priorTypeI": chart.PriorTypeIError, "priorPower": chart.PriorPower,
	"priorScale": chart.PriorScale, "priorWeight": chart.PriorWeight, "price": wording.WorstTypeI,
}).Parse(source))

// A section is one study's part of the page.
type section struct {
	*ecx.Comparison
	Heading string
	// Last is the last result, whose options the diagnostics take.
	Last        *ecx.Result
	Diagnostics *ecx.Diagnostics
	// Baseline and Checks are the diagnostics' tables.
	Baseline, Checks []*show.Table
	// Sources is for several external sources, and Priors has an entry for each result of aug-prior.
	Sources     *ecx.Sources
	Priors      []*ecx.PriorSensitivity
	Sensitivity *ecx.Sensitivity
	// KaplanMeier and Curves are for a time to an event, and Tipping for weighted missing outcomes.
	KaplanMeier *ecx.KaplanMeier
	Curves      *ecx.Curves
	Tipping     *ecx.MissingSensitivity
	Warnings    []string
}

func (s *section) warn(warnings ...string) { s.Warnings = lists.Add(s.Warnings, warnings...) }

// Write reports a comparison, or those of a cross-augmentation. It runs the
// diagnostics and the sensitivity analysis itself, with whatever goes with a time to an
// event, weighted missing outcomes, several sources or a prior. On an error it writes nothing.
func Write(ctx context.Context, w io.Writer, options Options, comparisons ...*ecx.Comparison) error {
	empty := func(c *ecx.Comparison) bool { return c == nil || len(c.Results) == 0 || c.Results[0].Study == nil }
	if len(comparisons) == 0 || slices.ContainsFunc(comparisons, empty) {
		return errors.New("there is nothing to report; pass the result of Study.Compare")
	}

	var sections []*section
	for _, c := range comparisons {
		s, err := newSection(ctx, c, options)
		if err != nil {
			return err
		}
		sections = append(sections, s)
		if len(comparisons) > 1 {
			s.Heading = "Trial " + strings.Join(s.Last.Study.Columns().Source.One, ", ")
		}
	}

	options.Title = cmp.Or(options.Title, defaultTitle(comparisons))
	var body strings.Builder
	err := layout.Execute(&body, struct {
		Options
		Sections []*section
		Version  string
	}{options, sections, version()})
	if err != nil {
		return err
	}

	whole, err := page.Wrap(options.Title, template.HTML(body.String()))
	if err == nil {
		_, err = w.Write(whole)
	}
	return err
}

// Save is [Write] to a file, which is replaced whole or not at all.
func Save(ctx context.Context, path string, options Options, comparisons ...*ecx.Comparison) error {
	var b bytes.Buffer
	if err := Write(ctx, &b, options, comparisons...); err != nil {
		return err
	}
	return atomicfile.Write(path, b.Bytes())
}

func newSection(ctx context.Context, c *ecx.Comparison, o Options) (*section, error) {
	s := &section{Comparison: c, Last: c.Results[len(c.Results)-1], Warnings: slices.Clone(c.Warnings)}

	var err error
	s.Diagnostics, err = s.Last.Study.Diagnose(ctx, s.Last.Options)
	if err != nil {
		s.warn(fmt.Sprintf("There are no diagnostics: %v.", err))
	} else {
		s.warn(s.Diagnostics.Warnings...)
		s.Checks, err = show.Tables(s.Diagnostics)
		if err != nil {
			return nil, err
		}
		baseline := 1
		if len(s.Diagnostics.Sources) > 0 && len(s.Diagnostics.Balance) > 0 {
			baseline++
		}
		s.Baseline, s.Checks = s.Checks[:baseline], s.Checks[baseline:]
	}

	s.Sensitivity, err = s.Last.Study.Sensitivity(ctx, s.Last.Options, o.SensitivityB...)
	if err != nil {
		s.warn(fmt.Sprintf("There is no sensitivity analysis: %v.", err))
	} else {
		s.warn(s.Sensitivity.Warnings...)
	}

	s.addBorrowing(ctx)
	if c.Data.FollowUp != nil {
		s.addCurves(ctx)
	}
	if c.Data.WeightedOutcomes.Total() > 0 {
		s.addTipping(ctx, o.MissingShifts)
	}

	// The alerts have their own place, at the top.
	alerts := c.Alerts()
	s.Warnings = slices.DeleteFunc(s.Warnings, func(w string) bool { return slices.Contains(alerts, w) })
	return s, ctx.Err()
}

// tables leaves out their warnings, which the page gathers in one place.
func tables(item any) (template.HTML, error) {
	all, err := show.Tables(item)
	if err != nil {
		return "", err
	}
	for _, t := range all {
		t.Warnings = nil
	}
	var b strings.Builder
	err = show.Write(&b, show.HTML, all)
	return template.HTML(b.String()), err
}

// figure is drawn narrow, so that its text is still legible when a phone shrinks it.
func figure(p *plot.Plot) (template.HTML, error) {
	var png bytes.Buffer
	err := chart.Write(&png, p, chart.Options{Width: 5.4, DPI: 200})
	return template.HTML(fmt.Sprintf(`<img alt="%s" src="data:image/png;base64,%s">`,
		template.HTMLEscapeString(words.OneLine(p.Title.Text)), base64.StdEncoding.EncodeToString(png.Bytes()))), err
}

func version() string {
	const module = "github.com/ecxstats/go-ecx"
	text := "go-ecx " + ecx.Version
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append(info.Deps, &info.Main) {
			if m.Path == module && m.Replace == nil && strings.HasPrefix(m.Version, "v") {
				text += " (" + m.Version + ")"
			}
		}
	}
	return text + ", " + runtime.Version()
}
