//go:build unix

package show_test

import (
	"bytes"
	"image/png"
	"os"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// inNotebook runs a cell, playing the kernel's part, and returns what it displays.
func inNotebook(t *testing.T, name string) []gonb.Display {
	displays, cellDisplays, err := os.Pipe()
	kit.Must(0, err)
	defer displays.Close()
	cellAcks, acks, err := os.Pipe()
	kit.Must(0, err)
	defer acks.Close()

	cmd := cellCommand(t, name)
	cmd.ExtraFiles = []*os.File{cellDisplays, cellAcks}
	cmd.Env = append(cmd.Env, gonb.PipeVariable+"=/dev/fd/3", gonb.BackPipeVariable+"=/dev/fd/4")
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	kit.Must(0, cmd.Start())
	cellDisplays.Close()
	cellAcks.Close()

	var shown []gonb.Display
	kit.Must(0, gonb.Serve(displays, acks, func(d gonb.Display) { shown = append(shown, d) }))
	kit.Must(0, cmd.Wait())
	same(t, "standard error", stderr.String(), "")
	return shown
}

func TestANotebookShowsLackingLettersAsSVGAndDoesNotWarn(t *testing.T) {
	kit.Contains(t, inNotebook(t, "chinese")[0].Data[gonb.SVG].(string), ">生存</text>")
}

func TestDisplayInANotebook(t *testing.T) {
	shown := inNotebook(t, "items")
	if len(shown) != 2 {
		t.Fatalf("%d displays, want a table and a figure", len(shown))
	}

	same(t, "the table", shown[0].Data,
		map[gonb.MIME]any{gonb.HTML: written(show.HTML, doses()), gonb.Plain: written(show.Text, doses())})

	same(t, "the caption", shown[1].Data[gonb.Plain], "Figure: Power. by size")
	picture := kit.Must(png.DecodeConfig(bytes.NewReader(shown[1].Data[gonb.PNG].([]byte))))
	kit.Between(t, "the figure's width in pixels", float64(picture.Width), 400, 1200)
}

func TestProgressInANotebookIsOneBarSeldomRedrawn(t *testing.T) {
	shown := inNotebook(t, "progress")
	kit.Between(t, "the drawings, for 1,001 reports", float64(len(shown)), 2, 50)

	first, last := shown[0], shown[len(shown)-1]
	if first.DisplayID == "" || last.DisplayID != first.DisplayID {
		t.Errorf("the bar %q is not replaced by %q", first.DisplayID, last.DisplayID)
	}
	same(t, "the first text", first.Data[gonb.Plain], "<boot>: 0%")
	same(t, "the last bar", last.Data[gonb.HTML], `<progress value="1000" max="1000"></progress> &lt;boot&gt;: 100%`)
}

func TestProgressUnaskedIsErased(t *testing.T) {
	var forms []any
	shown := inNotebook(t, "unasked")
	for _, d := range shown {
		forms = append(forms, d.Data[gonb.HTML])
		same(t, "the display", d.DisplayID, shown[0].DisplayID)
	}

	same(t, "the drawings", forms, []any{
		"<progress></progress> &lt;report&gt;: 1 s", `<progress value="1" max="4"></progress> bootstrap: 2 s, 25%`, nil,
	})
	same(t, "the forms left", len(shown[2].Data), 0)
}
