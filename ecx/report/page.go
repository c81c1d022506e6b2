package report

import (
	"bytes"
	"cmp"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"runtime"
	"runtime/debug"
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/chart"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/lettering"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/page"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/show"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

//go:embed *.html
var templates embed.FS

//go:embed report.css
var style string

var layout = template.Must(template.New("").Funcs(template.FuncMap{
	"tables": tables, "warned": warned, "figure": figure, "titled": naming.Titled, "resultTitle": titled,
	"version": version, "assumption": assumptionInWords, "nullValue": say.NullValue,
	"findingHeading": constant(findingHeading), "doubtsHeading": constant(doubtsHeading),
	"lockCaveat": constant(trial.LockCaveat),
	"forest":     func(results []*ecx.Result) *plot.Plot { return chart.Forest(results...) },
	"love":       chart.Love, "overlap": chart.Overlap, "fwl": chart.FWL, "sensitivity": chart.Sensitivity,
	"gain": chart.Gain, "borrowing": chart.Borrowing, "biasCurve": chart.BiasCurve,
	"baseline": show.Baseline, "withoutBaseline": withoutBaseline,
	"censoring": censoringInWords, "missing": missingInWords, "unitsOfB": unitsOfBInWords, "exposure": exposureInWords,
	"kaplanMeier": chart.KaplanMeier, "survival": chart.Survival, "difference": chart.CurveDifference,
	"curveOfB": chart.CurveOfB, "tipping": chart.MissingSensitivity,
	"dropout": show.Dropout, "assumptions": constant(naming.Assumptions),
	"sourceForest": chart.SourceForest, "leftOut": chart.LeftOut,
	"sourceBalance": chart.SourceBalance, "sourceOverlap": chart.SourceOverlap,
	"posteriorOfB": chart.PosteriorOfB, "priorTypeI": chart.PriorTypeIError, "priorPower": chart.PriorPower,
	"priorScale": chart.PriorScale, "priorWeight": chart.PriorWeight, "price": naming.WorstTypeI,
}).ParseFS(templates, "*.html"))

func constant[T any](value T) func() T { return func() T { return value } }

// An outline notes a page's headings, or those of a part of it, for the contents as the template writes them.
type outline struct {
	ID       string
	Contents []link

	// level is that of the headings, such as 2.
	level int
}

type link struct{ ID, Text string }

// Chapter writes a heading.
func (o *outline) Chapter(text string) template.HTML {
	l := link{fmt.Sprintf("%s-%d", o.ID, len(o.Contents)+1), text}
	o.Contents = append(o.Contents, l)
	return template.HTML(fmt.Sprintf(`<h%d id="%s">%s</h%[1]d>`, o.level, l.ID, template.HTMLEscapeString(text)))
}

// A part is a section as the page has it.
type part struct {
	*section
	outline
	Options Options

	// Result is set if the part is one of a trial's analyses, of which the page has other accounts too.
	Result *trial.Result

	// Drawn says that it has its figures. DoubtsID is where its doubts are.
	Drawn    bool
	DoubtsID string

	Body template.HTML
}

// Conclusion compares the estimators. Among several tests, their own intervals are no ground for one.
func (p *part) Conclusion() string {
	if p.standing.isOneOfSeveral() {
		return "These intervals and p-values are unadjusted for the plan's other tests."
	}
	return conclusionInWords(p.Results)
}

func execute(name string, data any) (template.HTML, error) {
	var b strings.Builder
	err := layout.ExecuteTemplate(&b, name, data)
	return template.HTML(b.String()), err
}

// render makes the whole page.
func render(o Options, sections []*section) (_ []byte, err error) {
	var parts []*part
	for k, s := range sections {
		p := &part{
			section: s, outline: outline{ID: fmt.Sprint("part-", k+1), level: 2},
			Options: o, Drawn: true, DoubtsID: "doubts",
		}
		if p.Body, err = execute("section.html", p); err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}

	title := cmp.Or(strings.TrimSpace(o.Title), defaultTitle(sections))
	body, err := execute("report.html", struct {
		Title   string
		Opening opening
		Parts   []*part
	}{title, newOpening(sections), parts})
	if err != nil {
		return nil, err
	}
	return page.Wrap(title, body, style)
}

// withoutBaseline leaves out the tables that have a chapter of their own.
func withoutBaseline(d *ecx.Diagnostics) *ecx.Diagnostics {
	rest := *d
	rest.Balance = nil
	return &rest
}

// tables leaves out their warnings, which the page gathers in one place.
func tables(item any) (template.HTML, error) { return tablesOf(item, false) }

// warned is tables with their warnings.
func warned(item any) (template.HTML, error) { return tablesOf(item, true) }

func tablesOf(item any, withWarnings bool) (template.HTML, error) {
	all, err := show.Tables(item)
	if err != nil {
		return "", err
	}
	for _, t := range all {
		t.Notes, t.Warnings = finding.InReport.WordAll(t.Notes), finding.InReport.WordAll(t.Warnings)
		if !withWarnings {
			t.Warnings = nil
		}
	}
	var b strings.Builder
	err = show.Write(&b, show.HTML, all)
	return template.HTML(b.String()), err
}

// figure is drawn narrow, so that a phone shows most of it at a legible size. The rest is scrolled to.
func figure(p *plot.Plot) (template.HTML, error) {
	return picture(p, p.Title.Text, chart.Options{Width: 5.4, DPI: 200})
}

// picture puts a figure in the page, with a description for a reader who cannot see it.
func picture(p *plot.Plot, description string, o chart.Options) (template.HTML, error) {
	mime := "image/png"
	if lettering.NeedsSVG(p) {
		o.Format, mime = "svg", "image/svg+xml"
	}

	var image bytes.Buffer
	err := chart.Write(&image, p, o)
	return template.HTML(fmt.Sprintf(`<div class="ecx-scroll"><img alt="%s" src="data:%s;base64,%s"></div>`,
		template.HTMLEscapeString(say.OneLine(description)), mime,
		base64.StdEncoding.EncodeToString(image.Bytes()))), err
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
