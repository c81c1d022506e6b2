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
)

//go:embed report.html section.html
var templates embed.FS

//go:embed report.css
var style string

var layout = template.Must(template.New("").Funcs(template.FuncMap{
	"tables": tables, "figure": figure, "titled": naming.Titled, "resultTitle": titled,
	"assumption": assumptionInWords, "conclusion": conclusionInWords, "nullValue": say.NullValue,
	"forest": func(results []*ecx.Result) *plot.Plot { return chart.Forest(results...) },
	"love":   chart.Love, "overlap": chart.Overlap, "fwl": chart.FWL, "sensitivity": chart.Sensitivity,
	"gain": chart.Gain, "borrowing": chart.Borrowing, "biasCurve": chart.BiasCurve,
	"baseline": show.Baseline, "withoutBaseline": withoutBaseline,
	"censoring": censoringInWords, "missing": missingInWords, "unitsOfB": unitsOfBInWords,
	"kaplanMeier": chart.KaplanMeier, "survival": chart.Survival, "difference": chart.CurveDifference,
	"curveOfB": chart.CurveOfB, "tipping": chart.MissingSensitivity,
	"sourceForest": chart.SourceForest, "leftOut": chart.LeftOut,
	"sourceBalance": chart.SourceBalance, "sourceOverlap": chart.SourceOverlap,
	"posteriorOfB": chart.PosteriorOfB, "priorTypeI": chart.PriorTypeIError, "priorPower": chart.PriorPower,
	"priorScale": chart.PriorScale, "priorWeight": chart.PriorWeight, "price": naming.WorstTypeI,
}).ParseFS(templates, "*.html"))

// A part is a section as the page has it. Its headings go into the contents as the template writes them.
type part struct {
	*section
	Options Options
	Version string

	ID       string
	Body     template.HTML
	Contents []link
}

type link struct{ ID, Text string }

// Chapter writes a heading, and notes it for the contents.
func (p *part) Chapter(text string) template.HTML {
	l := link{fmt.Sprintf("%s-%d", p.ID, len(p.Contents)+1), text}
	p.Contents = append(p.Contents, l)
	return template.HTML(fmt.Sprintf(`<h2 id="%s">%s</h2>`, l.ID, template.HTMLEscapeString(text)))
}

// render makes the whole page.
func render(o Options, sections []*section) ([]byte, error) {
	var parts []*part
	for k, s := range sections {
		p := &part{section: s, Options: o, Version: version(), ID: fmt.Sprint("part-", k+1)}
		var body strings.Builder
		if err := layout.ExecuteTemplate(&body, "section.html", p); err != nil {
			return nil, err
		}
		p.Body, parts = template.HTML(body.String()), append(parts, p)
	}

	title := cmp.Or(strings.TrimSpace(o.Title), defaultTitle(sections))
	var body strings.Builder
	err := layout.ExecuteTemplate(&body, "report.html", struct {
		Title, FindingHeading, DoubtsHeading string
		Opening                              opening
		Parts                                []*part
	}{title, findingHeading, doubtsHeading, newOpening(sections), parts})
	if err != nil {
		return nil, err
	}
	return page.Wrap(title, template.HTML(body.String()), style)
}

// withoutBaseline leaves out the tables that have a chapter of their own.
func withoutBaseline(d *ecx.Diagnostics) *ecx.Diagnostics {
	rest := *d
	rest.Balance = nil
	return &rest
}

// tables leaves out their warnings, which the page gathers in one place.
func tables(item any) (template.HTML, error) {
	all, err := show.Tables(item)
	if err != nil {
		return "", err
	}
	for _, t := range all {
		t.Notes, t.Warnings = finding.InReport.WordAll(t.Notes), nil
	}
	var b strings.Builder
	err = show.Write(&b, show.HTML, all)
	return template.HTML(b.String()), err
}

// figure is drawn narrow, so that a phone shows most of it at a legible size. The rest is scrolled to.
func figure(p *plot.Plot) (template.HTML, error) {
	format, mime := "png", "image/png"
	if lettering.NeedsSVG(p) {
		format, mime = "svg", "image/svg+xml"
	}

	var image bytes.Buffer
	err := chart.Write(&image, p, chart.Options{Format: format, Width: 5.4, DPI: 200})
	return template.HTML(fmt.Sprintf(`<div class="ecx-scroll"><img alt="%s" src="data:%s;base64,%s"></div>`,
		template.HTMLEscapeString(say.OneLine(p.Title.Text)), mime,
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
