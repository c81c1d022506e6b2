package notebook

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"html"
	"maps"
	"regexp"
	"strings"
)

// Jupyter's Run All opens every folded cell, but leaves <details> in Markdown closed. So a solution is a Markdown
// cell, and the tag run-code has the runner run its blocks of Go and write their outputs under them.

// A Passage is a stretch of a Markdown cell. It may end with a block of Go, whose outputs follow it.
type Passage struct {
	// Markdown includes the block.
	Markdown string
	// Outputs is HTML, or empty.
	Outputs string

	code string
}

const outputsStart, outputsEnd = `<div class="outputs">`, `</div><!-- outputs -->`

// goBlock matches a block of Go, and the outputs of an earlier run.
var goBlock = regexp.MustCompile("(?ms)^```go[ \r]*\n(.*?)^```[ \r]*$" +
	`(\s*^` + outputsStart + `\r?\n.*?^` + outputsEnd + `)?`)

func (c *Cell) runsBlocks() bool { return c.Type == "markdown" && c.Tagged("run-code") }

// Passages splits a Markdown cell after each block that the runner runs.
func (c *Cell) Passages() []Passage {
	source, from := string(c.Source), 0
	var passages []Passage
	if c.runsBlocks() {
		for _, at := range goBlock.FindAllStringSubmatchIndex(source, -1) {
			p := Passage{Markdown: source[from:at[1]], code: source[at[2]:at[3]]}
			if at[4] >= 0 {
				p.Markdown, p.Outputs = source[from:at[4]], strings.TrimSpace(source[at[4]:at[5]])
			}
			passages, from = append(passages, p), at[1]
		}
	}
	return append(passages, Passage{Markdown: source[from:]})
}

// runBlocks runs the blocks as a reader would, who pastes each into a new cell. Later cells do not see what they
// declare, since Jupyter does not run them. It returns all their outputs.
func (w *workshop) runBlocks(ctx context.Context, m memory, c *Cell, number int, warn func(string)) ([]*Output, error) {
	passages := c.Passages()
	if len(passages) == 1 {
		warn("it is tagged run-code, but has no block that starts with ```go at the margin")
	}

	var source strings.Builder
	var all []*Output
	figures := map[string]map[string]string{}
	for _, p := range passages {
		source.WriteString(p.Markdown)
		if p.code == "" {
			continue
		}

		outputs, err := w.runBlock(ctx, &m, p.code, number, warn)
		if all = append(all, outputs...); err != nil {
			return all, err
		}
		if len(outputs) > 0 {
			source.WriteString("\n\n" + outputsAsHTML(outputs, figures))
		}
	}

	c.Source = Lines(source.String())
	return all, c.attach(figures)
}

func (w *workshop) runBlock(ctx context.Context, m *memory, code string, number int,
	warn func(string),
) ([]*Output, error) {
	block, err := parseCell(code, number)
	if err != nil {
		return nil, err
	}
	if !block.isOnlyGo() {
		return nil, errSpecialInBlock
	}

	r := &recorder{displays: map[string]*Output{}}
	if err := w.runCell(ctx, m, block, r, warn); err != nil {
		return r.outputs, r.explain(err)
	}
	return r.outputs, nil
}

var errSpecialInBlock = errors.New("a block of a Markdown cell may have only Go and %%; " +
	"move its other % and ! lines to a code cell")

// isOnlyGo is false for a cell that would leave a setting behind for later ones.
func (c *parsedCell) isOnlyGo() bool {
	return c.hasGo && c.project == "" && len(c.environment)+len(c.replacements)+len(c.checksums)+len(c.marks) == 0
}

const figurePrefix = "ecx-output-"

// inert keeps Markdown from ending the HTML at a blank line, and Jupyter from finding formulas or code in it.
var inert = strings.NewReplacer(">\n<", "><", "\n", "&#10;", "$", "&#36;", "`", "&#96;", `\`, "&#92;")

// outputsAsHTML gives each output a line, and adds the figures that it names to figures.
func outputsAsHTML(outputs []*Output, figures map[string]map[string]string) string {
	lines := []string{outputsStart}
	for _, o := range outputs {
		line, text := string(o.Data["text/html"]), html.EscapeString(strings.TrimRight(o.Plain(), "\n"))
		if png := o.Data["image/png"]; png != "" {
			name := fmt.Sprintf("%s%d.png", figurePrefix, len(figures)+1)
			figures[name] = map[string]string{"image/png": string(png)}
			line = fmt.Sprintf(`<p><img alt="%s" src="attachment:%s"></p>`, text, name)
		} else if line == "" {
			line = "<pre>" + text + "</pre>"
		}
		lines = append(lines, inert.Replace(strings.TrimSpace(line)))
	}
	return strings.Join(append(lines, outputsEnd), "\n")
}

// attach replaces the figures of an earlier run, and keeps the images that the author pasted.
func (c *Cell) attach(figures map[string]map[string]string) error {
	var attachments map[string]json.RawMessage
	if json.Unmarshal(c.Attachments, &attachments) != nil || attachments == nil {
		attachments = map[string]json.RawMessage{}
	}
	maps.DeleteFunc(attachments, func(name string, _ json.RawMessage) bool {
		return strings.HasPrefix(name, figurePrefix)
	})

	var err error
	for name, figure := range figures {
		if attachments[name], err = encode(figure); err != nil {
			return err
		}
	}
	if c.Attachments = nil; len(attachments) > 0 {
		c.Attachments, err = encode(attachments)
	}
	return err
}
