package chart

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/lettering"
)

// Options set the format and size of a written figure.
type Options struct {
	// Format is "png", "svg" or "pdf". It defaults to "png".
	Format string
	// Width and Height are in inches. They default to 6.5, and to a height that suits the figure.
	Width, Height float64
	// DPI is the resolution of a PNG. It defaults to 300.
	DPI int
	// Warnings is told of any letters that could not be drawn. It defaults to standard error.
	Warnings io.Writer
}

// Save writes a figure, at its default size, to a file whose name ends in .png, .svg or .pdf.
func Save(path string, p *plot.Plot) error {
	format := strings.TrimPrefix(strings.ToLower(filepath.Ext(path)), ".")
	var b bytes.Buffer
	if err := Write(&b, p, Options{Format: cmp.Or(format, "none")}); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.Write(path, b.Bytes())
}

// Write writes a figure. SVG keeps every letter. PNG and PDF draw Latin, Greek and Cyrillic; a label in other
// letters gives way to its column's name or its role, or else to a mark such as [Han 3F2A], and a warning says so.
func Write(w io.Writer, p *plot.Plot, o Options) error {
	if p == nil {
		return errors.New("the figure is nil")
	}

	height := 4.0
	if rows, ok := p.Y.Tick.Marker.(rowLabels); ok {
		height = 1.6 + rows.height()
	}
	if label, ok := p.X.Label.TextStyle.Handler.(movedLabel); ok {
		height += float64(label.by.Y / vg.Inch) // the room for what is under the axis
	}
	o.Width, o.Height, o.DPI = cmp.Or(o.Width, 6.5), cmp.Or(o.Height, height), cmp.Or(o.DPI, 300)
	if !(o.Width >= 1 && o.Height >= 1 && o.DPI >= 10 && o.Width*o.Height*float64(o.DPI)*float64(o.DPI) <= 2e8) {
		return fmt.Errorf("the figure is %g by %g inches at %d DPI; "+
			"use at least 1 inch and 10 DPI, and at most 200 million pixels", o.Width, o.Height, o.DPI)
	}

	width, tall := vg.Length(o.Width)*vg.Inch, vg.Length(o.Height)*vg.Inch
	var canvas vg.CanvasWriterTo
	switch cmp.Or(o.Format, "png") {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, tall), vgimg.UseDPI(o.DPI))}
	case "svg":
		canvas = lettering.SVG{Canvas: vgsvg.New(width, tall)}
	case "pdf":
		canvas = pdfCanvas{vgpdf.New(width, tall)}
	default:
		return fmt.Errorf("unknown figure format %q; use png, svg or pdf", o.Format)
	}

	const edge = 8
	whole, lettered := draw.New(canvas), &lettering.Canvas{Canvas: canvas}
	if o.Format != "svg" {
		whole.Canvas = lettered
	}
	whole.SetColor(cmp.Or[color.Color](p.BackgroundColor, color.Transparent))
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, edge, -edge, edge, -edge))
	warnOfStandIns(o.Warnings, lettered.StandIns)

	_, err := canvas.WriteTo(w)
	return err
}

// warned has the stand-ins that this program has warned of on standard error.
var warned sync.Map

// warnOfStandIns says which phrase each stand-in is for, and on standard error does so once.
func warnOfStandIns(w io.Writer, pairs []string) {
	if w == nil {
		w, pairs = os.Stderr, slices.DeleteFunc(pairs, func(pair string) bool {
			_, again := warned.LoadOrStore(pair, true)
			return again
		})
	}

	if len(pairs) > 0 {
		_, _ = fmt.Fprintf(w, "warning: PNG and PDF figures cannot show some letters, so %s. "+
			"Save them as SVG, which shows any letter, or give these other labels.\n", strings.Join(pairs, "; "))
	}
}
