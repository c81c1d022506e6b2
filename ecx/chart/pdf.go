package chart

import (
	"cmp"
	"image/color"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"golang.org/x/text/encoding/charmap"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgpdf"
)

// A pdfCanvas gives vgpdf its colours, and its text in the code page of the fonts that it embeds.
type pdfCanvas struct{ *vgpdf.Canvas }

// straight is a colour that is not premultiplied, which is how vgpdf reads one.
type straight color.NRGBA64

func (s straight) RGBA() (r, g, b, a uint32) {
	return uint32(s.R), uint32(s.G), uint32(s.B), uint32(s.A)
}

func (c pdfCanvas) SetColor(paint color.Color) {
	c.Canvas.SetColor(straight(color.NRGBA64Model.Convert(cmp.Or[color.Color](paint, color.Black)).(color.NRGBA64)))
}

// FillString draws a line that is outside the code page, as Greek and Cyrillic are, by its letters' outlines.
func (c pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	if encoded, err := charmap.Windows1252.NewEncoder().String(text); err == nil {
		c.Canvas.FillString(face, at, encoded)
		return
	}

	for i, letter := range text {
		throughLetter := face.Width(text[:i] + string(letter))
		origin := at.Add(vg.Point{X: throughLetter - face.Width(string(letter))})
		if path := outline(face, letter, origin); path != nil {
			c.Fill(path)
		}
	}
}

func outline(face font.Face, letter rune, origin vg.Point) (path vg.Path) {
	// Neither call fails for a letter that the font has, and any other has been replaced by now.
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	glyph, _ := face.Face.GlyphIndex(nil, letter)
	segments, _ := face.Face.LoadGlyph(nil, glyph, em, nil)

	var last vg.Point
	for _, segment := range segments {
		var p [3]vg.Point
		for k, arg := range segment.Args {
			p[k] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(face.Font.Size / vg.Length(em)))
		}

		switch segment.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo:
			// PDF has only cubic curves, whose controls lie two thirds of the way to the quadratic's.
			toward := func(end vg.Point) vg.Point { return end.Add(p[0].Sub(end).Scale(2.0 / 3)) }
			path.CubeTo(toward(last), toward(p[1]), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
		last = path[len(path)-1].Pos
	}
	return path
}
