package site

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
)

func TestAFigureScrollsWithoutItsCaption(t *testing.T) {
	addFigure := func(cells []*notebook.Cell) { cells[1].Outputs = []*notebook.Output{display("image/png", "AAAA")} }
	body, _ := pageOf(t, addFigure, "# Title", "%%")
	kit.Contains(t, body, `<div class="ecx-scroll"><img `, `/></div><figcaption>`)
}
