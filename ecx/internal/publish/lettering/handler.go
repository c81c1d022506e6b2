package lettering

import (
	"math"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A Handler is plain text that leaves room for a lacking phrase, and aligns it, in any format.
type Handler struct {
	text.Handler
	names []name
}

// Box is wide enough for the phrases as typed and for their stand-ins, since a figure is laid out before its
// format is known.
func (h *Handler) Box(line string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = h.Handler.Box(line, f)
	if face := h.Cache().Lookup(f, f.Size); isLacking(face, line) {
		width = max(typedWidth(face, line), standInWidth(face, h.replaceNames(face, line, plainly)))
	}
	return width, height, depth
}

func isLacking(face font.Face, line string) bool {
	return strings.ContainsFunc(line, func(letter rune) bool { return lacks(face, letter) })
}

func standInWidth(face font.Face, line string) vg.Length {
	return face.Width(replace(face, line, func(phrase string) string { return standIn(phrase, 0) }))
}

// typedWidth is a guess at another font's: a square for a wide letter, and somewhat over half of one for any other.
func typedWidth(face font.Face, line string) vg.Length {
	squares := 0.0
	rest := replace(face, line, func(phrase string) string {
		for _, letter := range phrase {
			squares += min(1, 0.6*float64(runewidth.RuneWidth(letter)))
		}
		return ""
	})
	return face.Width(rest) + vg.Length(squares)*face.Font.Size
}

// Draw implements [text.Handler].
func (h *Handler) Draw(c vg.Canvas, lines string, style text.Style, at vg.Point) {
	face := h.Cache().Lookup(style.Font, style.Font.Size)
	switch c := innermost(c).(type) {
	case SVG:
		lines = h.replaceNames(face, lines, isolated)
	case *Canvas:
		lines = h.replaceNames(face, lines, func(typed, standIn string) string {
			if standIn != "" {
				c.note(strconv.Quote(standIn), typed)
			}
			return plainly(typed, standIn)
		})
	}
	h.Handler.Draw(aligned{c, float64(style.XAlign)}, lines, style, at)
}

// aligned corrects the place of a line, which the plain handler finds from the widths of letters that it lacks.
type aligned struct {
	vg.Canvas
	// by is 0 for flush left, −0.5 for centred and −1 for flush right.
	by float64
}

func (a aligned) FillString(face font.Face, at vg.Point, line string) {
	if isLacking(face, line) {
		at.X -= vg.Length(a.by) * face.Width(line)
		if _, isSVG := innermost(a.Canvas).(SVG); isSVG {
			line = anchors[int(math.Round(min(max(-2*a.by, 0), 2)))] + line
		} else {
			at.X += vg.Length(a.by) * standInWidth(face, line)
		}
	}
	a.Canvas.FillString(face, at, line)
}

func innermost(c vg.Canvas) vg.Canvas {
	switch c := c.(type) {
	case draw.Canvas:
		return innermost(c.Canvas)
	case *draw.Canvas:
		return innermost(c.Canvas)
	}
	return c
}
