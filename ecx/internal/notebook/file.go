// Package notebook runs GoNB notebooks in batch, on a machine that has only Go.
//
// It knows the part of GoNB that the course uses: declarations that persist, the
// %% line, and the set-up line. As in GoNB, each cell is a program of its own.
package notebook

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
)

// A Notebook is a file in nbformat 4. What the runner does not use is kept as it was.
type Notebook struct {
	Cells    []*Cell         `json:"cells"`
	Metadata json.RawMessage `json:"metadata"`
	Format   int             `json:"nbformat"`
	Minor    int             `json:"nbformat_minor"`
}

// A Cell is code, markdown or raw text.
type Cell struct {
	Attachments json.RawMessage `json:"attachments,omitempty"`
	Type        string          `json:"cell_type"`
	Count       json.RawMessage `json:"execution_count,omitempty"`
	ID          string          `json:"id,omitempty"`
	Metadata    json.RawMessage `json:"metadata"`
	Outputs     []*Output       `json:"outputs,omitzero"`
	Source      Lines           `json:"source"`
}

// An Output is a stream's text or a display.
type Output struct {
	Data     map[string]Lines `json:"data,omitempty"`
	Metadata json.RawMessage  `json:"metadata,omitempty"`
	Name     string           `json:"name,omitempty"`
	Type     string           `json:"output_type"`
	Text     Lines            `json:"text,omitempty"`

	displayID string
}

// Lines is text that nbformat stores as a string or as a list of lines.
type Lines string

// UnmarshalJSON takes either form, and keeps any other value as its JSON.
func (l *Lines) UnmarshalJSON(data []byte) error {
	var lines []string
	if json.Unmarshal(data, &lines) == nil {
		*l = Lines(strings.Join(lines, ""))
	} else if json.Unmarshal(data, (*string)(l)) != nil {
		*l = Lines(data)
	}
	return nil
}

// MarshalJSON writes a list of lines, which gives short diffs.
func (l Lines) MarshalJSON() ([]byte, error) {
	return encode(append([]string{}, slices.Collect(strings.Lines(string(l)))...))
}

func encode(value any) ([]byte, error) {
	var b bytes.Buffer
	e := json.NewEncoder(&b)
	e.SetEscapeHTML(false)
	e.SetIndent("", " ")
	err := e.Encode(value)
	return b.Bytes(), err
}

// Read opens a notebook for the GoNB kernel.
func Read(path string) (*Notebook, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}

	var n Notebook
	if err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), &n); err != nil {
		return nil, fmt.Errorf("%s is not a Jupyter notebook (%w); save it again from Jupyter", path, err)
	}
	if n.Format != 4 || slices.Contains(n.Cells, nil) {
		return nil, fmt.Errorf("%s is not in nbformat 4; save it again from Jupyter", path)
	}

	var metadata struct{ Kernelspec struct{ Language string } }
	_ = json.Unmarshal(n.Metadata, &metadata)
	if language := metadata.Kernelspec.Language; language != "" && !strings.EqualFold(language, "go") {
		return nil, fmt.Errorf("%s is a notebook in %s; only Go notebooks can be run", path, language)
	}

	if n.Metadata == nil {
		n.Metadata = emptyObject
	}
	for _, c := range n.Cells {
		c.Outputs = slices.DeleteFunc(c.Outputs, func(o *Output) bool { return o == nil })
		if c.Metadata == nil {
			c.Metadata = emptyObject
		}
	}
	return &n, nil
}

var emptyObject = json.RawMessage("{}")

// JSON is the notebook's file.
func (n *Notebook) JSON() ([]byte, error) { return encode(n) }
