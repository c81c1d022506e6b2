package lettering

import (
	"io"
	"strings"

	"gonum.org/v1/plot/vg/vgsvg"
)

// SVG is a canvas that leaves the viewer to align the lines whose width only it can know.
type SVG struct{ *vgsvg.Canvas }

// anchors start a line that is flush left, centred or flush right, since vgsvg has no other way to pass that
// on. They are noncharacters, which no text has.
var anchors = [3]string{"", "\ufdd0", "\ufdd1"}

// WriteTo writes the figure.
func (s SVG) WriteTo(w io.Writer) (int64, error) {
	var marked strings.Builder
	if _, err := s.Canvas.WriteTo(&marked); err != nil {
		return 0, err
	}

	attributes := strings.NewReplacer(">"+anchors[1], ` text-anchor="middle">`, ">"+anchors[2], ` text-anchor="end">`)
	n, err := attributes.WriteString(w, marked.String())
	return int64(n), err
}
