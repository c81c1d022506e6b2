package lettering

import (
	"regexp"
	"strings"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
	"gonum.org/v1/plot/vg/vgsvg"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

var flushRight = text.Style{
	Font: font.From(plot.DefaultFont, 10), XAlign: text.XRight, Handler: &Handler{Handler: plot.DefaultTextHandler},
}

// drawn gives what a PNG or PDF would have for each label, set to end at x = 100.
func drawn(labels ...string) (lines []*recorder.FillString) {
	record := new(recorder.Canvas)
	c := draw.NewCanvas(&Canvas{Canvas: record}, 200, 200)
	for _, label := range labels {
		c.FillText(flushRight, vg.Point{X: 100}, label)
	}

	for _, action := range record.Actions {
		if line, isText := action.(*recorder.FillString); isText {
			lines = append(lines, line)
		}
	}
	return lines
}

func TestEachLackingPhraseGetsAStandInThatFitsItsPlace(t *testing.T) {
	face := font.DefaultCache.Lookup(flushRight.Font, 10)
	for label, want := range map[string]string{
		"治療群 (n = 9)": "[Han #] (n = 9)", "치료 그룹 ": "[Hangul #] ", "arm=ちりょう": "arm=[Hiragana #]",
		"مجموعة العلاج": "[Arabic #]", "उपचार, טיפול": "[Devanagari #], [Hebrew #]", "Время ψ ≤ é": "Время ψ ≤ é",
	} {
		line := drawn(label)[0]
		if got := regexp.MustCompile(`[0-9A-F]{4}`).ReplaceAllString(line.String, "#"); got != want {
			t.Errorf("%s is drawn as %s, want %s", label, line.String, want)
		}
		kit.Near(t, label+"'s end", float64(line.Point.X+face.Width(line.String)), 100, 1e-9)
		kit.Between(t, label+"'s room", float64(flushRight.Width(label)-face.Width(line.String)), 0, 20)
	}
}

// So many labels have some checksums in common.
func TestDifferentLabelsStayApart(t *testing.T) {
	var labels []string
	for k := range rune(1500) {
		labels = append(labels, string([]rune{'一' + k, '一' + k*k%9973}))
	}

	seen := map[string]bool{}
	for _, line := range drawn(append(labels, labels...)...) {
		seen[line.String] = true
	}
	if len(seen) != len(labels) {
		t.Errorf("%d labels have %d stand-ins", len(labels), len(seen))
	}
}

func TestSVGKeepsTheLettersAndHasTheViewerAlignThem(t *testing.T) {
	svg := SVG{vgsvg.New(200, 200)}
	c := draw.New(svg)
	c.FillText(flushRight, vg.Point{X: 100}, "治療群 <טיפול>")

	var file strings.Builder
	kit.Must(svg.WriteTo(&file))
	kit.Contains(t, file.String(), `<text x="100"`, ` text-anchor="end">治療群 &lt;טיפול&gt;</text>`)
}

func TestANamedLabelGivesWayToItsOtherName(t *testing.T) {
	h := &Handler{Handler: plot.DefaultTextHandler}
	h.Name("死亡", "death")
	h.Name("年齢", "年齢", "covariate 1")
	h.Name("תרופה 10 מג", "treated")
	h.Name("血清ビリルビン", "bili")
	h.Name("血清アルブミン", "albumin")
	h.Name("Âge", "age")

	for typed, want := range map[string]string{
		"Risk of 死亡 by 年齢": "Risk of death by covariate 1", "תרופה 10\nמג (5)": "\ntreated (5)", "Âge": "Âge",
		"血清ビ... (n = 9)": "bili (n = 9)",
		// A name is not guessed from a part of a phrase, or from a start that two labels share.
		"死亡率": "死亡率", "全死亡": "全死亡", "血清...": "血清...",
	} {
		if got := h.Plain(typed, flushRight.Font); got != want {
			t.Errorf("%q is drawn as %q, want %q", typed, got, want)
		}
	}
}
