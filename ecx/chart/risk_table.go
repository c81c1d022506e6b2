package chart

import (
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A riskTable is the numbers at risk under the time axis, and some lines of notes under those.
// It reads the ticks when it is drawn, so it follows an axis that a user has restyled.
type riskTable struct {
	curves []*stepCurve
	notes  []string
	style  text.Style
}

const tableLine, tableGap = 12, 6

// addRiskTable makes room for the table, below the time axis and to the left of the other.
func addRiskTable(p *plot.Plot, curves []*stepCurve, notes []string) {
	t := riskTable{curves, notes, p.X.Tick.Label}
	t.style.Font, t.style.YAlign = sans(9), draw.YBottom
	p.Add(t)

	// An axis with its label and short tick labels is at least this wide.
	const axisWidth = 38
	moveLabel(&p.X, vg.Point{Y: t.height()})
	moveLabel(&p.Y, vg.Point{X: max(t.indent()-axisWidth, 0)})
}

func (t riskTable) height() vg.Length {
	height := vg.Length(tableGap + tableLine*(1+len(t.curves)))
	if len(t.notes) > 0 {
		height += vg.Length(tableGap + tableLine*len(t.notes))
	}
	return height
}

// indent is the width that the groups' names need to the left of time 0.
func (t riskTable) indent() vg.Length {
	var name, number vg.Length
	for _, curve := range t.curves {
		name = max(name, t.style.Width(curve.group))
		number = max(number, t.style.Width(strconv.Itoa(curve.atRisk(0))))
	}

	// An SVG's viewer may lack the font, and use a wider one.
	const slack = 1.15
	return slack*name + tableGap + number/2
}

// GlyphBoxes keeps the numbers under the last tick within the figure.
func (t riskTable) GlyphBoxes(p *plot.Plot) []plot.GlyphBox {
	var boxes []plot.GlyphBox
	for _, tick := range labelledTicks(p.X) {
		for _, curve := range t.curves {
			half := t.style.Width(strconv.Itoa(curve.atRisk(tick))) / 2
			boxes = append(boxes, plot.GlyphBox{X: p.X.Norm(tick), Rectangle: vg.Rectangle{Max: vg.Point{X: half}}})
		}
	}
	return boxes
}

func (t riskTable) Plot(c draw.Canvas, p *plot.Plot) {
	toX, _ := p.Transforms(&c)
	axis := p.X.Padding + p.X.Tick.Length + p.X.Tick.Label.Height("0") + p.X.Label.Padding - t.height() +
		p.X.Label.TextStyle.Height(p.X.Label.Text)
	at := vg.Point{X: c.Min.X - t.indent(), Y: c.Min.Y - axis - tableGap}

	flush := t.style
	flush.XAlign = draw.XLeft
	nextLine := func(line string) {
		at.Y -= tableLine
		c.FillText(flush, at.Add(vg.Point{Y: flush.FontExtents().Descent}), line)
	}

	nextLine("Number at risk")
	for _, curve := range t.curves {
		nextLine(curve.group)
		for _, tick := range labelledTicks(p.X) {
			c.FillText(t.style, vg.Point{X: toX(tick), Y: at.Y + flush.FontExtents().Descent},
				strconv.Itoa(curve.atRisk(tick)))
		}
	}

	at.Y -= tableGap
	for _, note := range t.notes {
		nextLine(note)
	}
}

func labelledTicks(axis plot.Axis) []float64 {
	var values []float64
	for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
		if !tick.IsMinor() && tick.Value >= axis.Min && tick.Value <= axis.Max {
			values = append(values, tick.Value)
		}
	}
	return values
}

// moveLabel leaves room outside an axis's label. A plot puts that label at the figure's
// edge, so the room is added between it and the ticks, and the label is then drawn across the room.
func moveLabel(axis *plot.Axis, by vg.Point) {
	axis.Label.Padding += by.X + by.Y
	axis.Label.TextStyle.Handler = movedLabel{axis.Label.TextStyle.Handler, by}
}

// A movedLabel draws text at an offset from where it is told to.
type movedLabel struct {
	text.Handler
	by vg.Point
}

func (m movedLabel) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	m.Handler.Draw(c, label, style, at.Add(m.by))
}
