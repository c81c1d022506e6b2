//go:build unix

package notebook

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func block(code string) string { return "\n\n```go\n" + code + "\n```\n\n" }

func TestBlocksOfMarkdownAreRunAndChecked(t *testing.T) {
	path := write(t.TempDir(), "[parameters]const n = 6",
		"[run-code]# Solution"+block("const n = 7\n%%\nfmt.Print(\"<b>$\\n\\n\", n)")+"It is seven.",
		"# Not run"+block("nothing"), "[run-code]# Another"+block("%%\nfmt.Print(n)"))
	first := kit.Must(run(t, path))
	kit.Contains(t, string(first.Cells[1].Source),
		"```\n\n<div class=\"outputs\">\n<pre>&lt;b&gt;&#36;&#10;&#10;7</pre>\n</div><!-- outputs -->\n\nIt is seven.")
	kit.Contains(t, string(first.Cells[3].Source), "<pre>6</pre>")

	// A second run replaces the outputs, and a check sees those that have changed.
	kit.Must(0, os.WriteFile(path, kit.Must(first.JSON("")), 0o600))
	second := kit.Must(Run(t.Context(), path, []Parameter{{"n", "8"}}, io.Discard))
	if second.Cells[1].Source != first.Cells[1].Source {
		t.Errorf("a second run made the cell\n%s", second.Cells[1].Source)
	}
	kit.Fails(t, Compare(first.Notebook, second.Notebook), "cell 4 has stale output")
}

func TestABlockThatFailsNamesItsCell(t *testing.T) {
	for code, want := range map[string]string{
		"%%\nnothing()":       "cell1:2: undefined: nothing",
		"%%\npanic(\"boom\")": "panic: boom",
		"%env A 1\n%%":        "may have only Go and %%",
	} {
		_, err := run(t, writeAs(filepath.Join(t.TempDir(), "n.ipynb"), "[run-code]# Solution"+block(code)))
		kit.Fails(t, err, want)
		kit.Fails(t, err, "cell 1 failed")
	}

	e := kit.Must(run(t, write(t.TempDir(), "[run-code]# No code")))
	kit.Contains(t, strings.Join(e.Warnings, ""), "cell 1: it is tagged run-code, but has no block")
}

func TestABlocksFiguresReplaceOnlyTheirOwn(t *testing.T) {
	figures := map[string]map[string]string{}
	written := outputsAsHTML([]*Output{{Data: map[string]Lines{"image/png": "NEW", "text/plain": `"b"`}}}, figures)
	kit.Contains(t, written, `<img alt="&#34;b&#34;" src="attachment:ecx-output-1.png">`)

	c := &Cell{Attachments: []byte(`{"mine.png": {"image/png": "MINE"}, "ecx-output-2.png": {"image/png": "OLD"}}`)}
	kit.Must(0, c.attach(figures))
	kit.Contains(t, string(c.Attachments), "MINE", "NEW")
	kit.Lacks(t, string(c.Attachments), "OLD")
}
