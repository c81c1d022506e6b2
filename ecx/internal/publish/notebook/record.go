package notebook

import (
	"encoding/base64"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
)

// A recorder gathers a cell's outputs in order. The cell's streams go to files,
// which are read up to their ends before each display is recorded.
type recorder struct {
	outputs []*Output
	streams [2]*os.File
	stderr  strings.Builder
	// displays are the notebook's outputs that have an identifier, by which any later cell can replace them.
	displays map[string]*Output
	refused  error
}

var streamNames = [2]string{"stdout", "stderr"}

func (r *recorder) readStreams() {
	for k, file := range r.streams {
		if text, _ := io.ReadAll(file); len(text) > 0 {
			r.write(streamNames[k], string(text))
		}
	}
}

func (r *recorder) write(stream, text string) {
	if stream == "stderr" {
		r.stderr.WriteString(text)
	}
	if last := len(r.outputs) - 1; last >= 0 && r.outputs[last].Name == stream {
		r.outputs[last].Text += Lines(text)
	} else {
		r.outputs = append(r.outputs, &Output{Type: "stream", Name: stream, Text: Lines(text)})
	}
}

func (r *recorder) display(d gonb.Display) {
	if strings.HasPrefix(d.DisplayID, gonb.Passing) {
		return
	}

	r.readStreams()
	o := &Output{Type: "display_data", Data: map[string]Lines{}, Metadata: emptyObject}
	for mime, content := range d.Data {
		if strings.HasPrefix(string(mime), "gonb/") {
			r.refused = fmt.Errorf("the cell sends %s, which needs a browser; run it in Jupyter with GoNB", mime)
		}
		if binary, ok := content.([]byte); ok {
			content = base64.StdEncoding.EncodeToString(binary)
		}
		o.Data[string(mime)] = Lines(fmt.Sprint(content))
	}

	if earlier := r.displays[d.DisplayID]; earlier != nil {
		*earlier = *o
		return
	}
	r.outputs = append(r.outputs, o)
	if d.DisplayID != "" {
		r.displays[d.DisplayID] = o
	}
}

// fail ends the outputs with an error that the cell was expected to raise.
func (r *recorder) fail(err error) {
	r.outputs = append(r.outputs, &Output{
		Type: "error", ErrorName: "ERROR", Message: err.Error(), Traceback: strings.Split(err.Error(), "\n"),
	})
}
