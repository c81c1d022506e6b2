package chart

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
)

// Options set the format and size of a written figure.
type Options struct {
	// Format is "png", "svg" or "pdf". It defaults to "png".
	Format string
	// Width and Height are in inches. They default to 6.5, and to a height that suits the figure.
	Width, Height float64
	// DPI is the resolution of a PNG. It defaults to 300.
	DPI int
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

// Write writes a figure. A PDF can hold only Western European letters.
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
	pdf := &pdfCanvas{}
	switch cmp.Or(o.Format, "png") {
	case "png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, tall), vgimg.UseDPI(o.DPI))}
	case "svg":
		canvas = vgsvg.New(width, tall)
	case "pdf":
		pdf.Canvas = vgpdf.New(width, tall)
		canvas = pdf
	default:
		return fmt.Errorf("unknown figure format %q; use png, svg or pdf", o.Format)
	}

	const edge = 8
	whole := draw.New(canvas)
	whole.SetColor(cmp.Or[color.Color](p.BackgroundColor, color.Transparent))
	whole.Fill(whole.Path())
	p.Draw(draw.Crop(whole, edge, -edge, edge, -edge))
	if pdf.err != nil {
		return pdf.err
	}

	_, err := canvas.WriteTo(w)
	return err
}

// A pdfCanvas gives vgpdf its colours, and its text in the code page of the fonts that it embeds.
type pdfCanvas struct {
	*vgpdf.Canvas
	err error
}

// straight is a colour that is not premultiplied, which is how vgpdf reads one.
type straight color.NRGBA64

func (s straight) RGBA() (r, g, b, a uint32) {
	return uint32(s.R), uint32(s.G), uint32(s.B), uint32(s.A)
}

func (c *pdfCanvas) SetColor(paint color.Color) {
	c.Canvas.SetColor(straight(color.NRGBA64Model.Convert(cmp.Or[color.Color](paint, color.Black)).(color.NRGBA64)))
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	encoded, err := charmap.Windows1252.NewEncoder().String(text)
	if err != nil {
		c.err = fmt.Errorf("a PDF figure cannot hold the letters of %q; save it as SVG or PNG", text)
		return
	}
	c.Canvas.FillString(face, at, encoded)
}
