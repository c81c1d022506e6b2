// Package lettering deals with the letters of a figure that its font lacks or cannot set, such as Chinese and
// Arabic. SVG keeps them, for the viewer's fonts. PNG and PDF get a stand-in: another name for
// the same thing if there is one, and otherwise a mark such as [Han 3F2A].
package lettering

import (
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

var rightToLeft = []*unicode.RangeTable{unicode.Hebrew, unicode.Arabic, unicode.Syriac, unicode.Thaana, unicode.Nko}

// lacks is true of Hebrew too, which the font has but which would be set from left to right.
func lacks(face font.Face, letter rune) bool {
	if letter <= unicode.MaxASCII {
		return false
	}
	glyph, err := face.Face.GlyphIndex(nil, letter)
	return err != nil || glyph == 0 || unicode.In(letter, rightToLeft...)
}

// replace changes each phrase of a line that the font lacks. A phrase takes in the spaces between its words.
func replace(face font.Face, line string, with func(phrase string) string) string {
	isLacking := func(letter rune) bool { return lacks(face, letter) }
	endsPhrase := func(letter rune) bool {
		return letter != ' ' && !unicode.In(letter, unicode.Cf, unicode.Mn) && !isLacking(letter)
	}

	var b strings.Builder
	for {
		start := strings.IndexFunc(line, isLacking)
		if start < 0 {
			return b.String() + line
		}

		phrase := line[start:]
		if end := strings.IndexFunc(phrase, endsPhrase); end >= 0 {
			phrase = phrase[:end]
		}
		phrase = strings.TrimRight(phrase, " ")
		b.WriteString(line[:start] + with(phrase))
		line = line[start+len(phrase):]
	}
}

// standIn has a phrase's script and its checksum, so that it is the same in every figure.
// A later attempt gives another checksum.
func standIn(phrase string, attempt int) string {
	sum := crc32.ChecksumIEEE([]byte(phrase + strings.Repeat(" ", attempt)))
	return fmt.Sprintf("[%s %04X]", scriptOf(phrase), (sum+uint32(attempt))&0xffff)
}

func scriptOf(phrase string) string {
	for _, letter := range phrase {
		for name, script := range unicode.Scripts {
			if name != "Common" && name != "Inherited" && unicode.Is(script, letter) {
				return name
			}
		}
	}
	return "sign"
}

// A Canvas draws a stand-in for each phrase that the font lacks.
type Canvas struct {
	vg.Canvas
	// StandIns says, of each that has been drawn, what it stands for.
	StandIns []string

	// marks has the phrase behind each mark.
	marks map[string]string
}

func (c *Canvas) note(standIn, phrase string) {
	if pair := standIn + " stands for " + say.OneLine(phrase); !slices.Contains(c.StandIns, pair) {
		c.StandIns = append(c.StandIns, pair)
	}
}

// FillString implements [vg.Canvas].
func (c *Canvas) FillString(face font.Face, at vg.Point, line string) {
	c.Canvas.FillString(face, at, replace(face, line, c.standIn))
}

// standIn gives no two phrases of a figure the same one.
func (c *Canvas) standIn(phrase string) string {
	if c.marks == nil {
		c.marks = map[string]string{}
	}
	for attempt := 0; ; attempt++ {
		name := standIn(phrase, attempt)
		if other, isTaken := c.marks[name]; !isTaken || other == phrase {
			c.marks[name] = phrase
			c.note(name, phrase)
			return name
		}
	}
}

// NeedsSVG reports whether a figure has letters that only SVG can show.
func NeedsSVG(p *plot.Plot) bool {
	if p == nil {
		return false
	}
	c := &Canvas{Canvas: new(recorder.Canvas)}
	p.Draw(draw.NewCanvas(c, 6*vg.Inch, 6*vg.Inch))
	return len(c.StandIns) > 0
}
