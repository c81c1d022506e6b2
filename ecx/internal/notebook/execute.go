package notebook

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/gonb"
)

// A recorder gathers a cell's outputs in order. The cell's streams go to files,
// which are read up to their ends before each display is recorded.
type recorder struct {
	outputs []*Output
	streams [2]*os.File
	stderr  strings.Builder
}

var streamNames = [2]string{"stdout", "stderr"}

func (r *recorder) readStreams() {
	for k, file := range r.streams {
		text, _ := io.ReadAll(file)
		if len(text) == 0 {
			continue
		}
		if streamNames[k] == "stderr" {
			r.stderr.Write(text)
		}
		if last := len(r.outputs) - 1; last >= 0 && r.outputs[last].Name == streamNames[k] {
			r.outputs[last].Text += Lines(text)
		} else {
			r.outputs = append(r.outputs, &Output{Type: "stream", Name: streamNames[k], Text: Lines(text)})
		}
	}
}

func (r *recorder) display(d gonb.Display) {
	r.readStreams()
	o := &Output{Type: "display_data", Data: map[string]Lines{}, Metadata: emptyObject, displayID: d.DisplayID}
	for mime, content := range d.Data {
		if binary, ok := content.([]byte); ok {
			content = base64.StdEncoding.EncodeToString(binary)
		}
		o.Data[string(mime)] = Lines(fmt.Sprint(content))
	}
	i := slices.IndexFunc(r.outputs, func(old *Output) bool { return old.displayID == d.DisplayID })
	if i >= 0 && d.DisplayID != "" {
		r.outputs[i] = o
	} else {
		r.outputs = append(r.outputs, o)
	}
}

// execute runs a cell's program in the notebook's folder.
func (w *workshop) execute(ctx context.Context, binary string) ([]*Output, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	dir, err := os.MkdirTemp(w.dir, "_run")
	if err != nil {
		return nil, err
	}
	pipes, err := openPipes(dir)
	if err != nil {
		return nil, err
	}
	defer pipes.close()

	cmd := exec.CommandContext(ctx, binary)
	cmd.Dir = w.notebookDir
	cmd.Env = append(os.Environ(),
		gonb.PipeVariable+"="+pipes.displays.Name(), gonb.BackPipeVariable+"="+pipes.back.Name())
	for name, value := range w.variables() {
		cmd.Env = append(cmd.Env, name+"="+value)
	}

	r := &recorder{outputs: []*Output{}}
	for k, stream := range []*io.Writer{&cmd.Stdout, &cmd.Stderr} {
		path := filepath.Join(dir, streamNames[k])
		writer, err := os.Create(path)
		if err != nil {
			return nil, err
		}
		defer writer.Close()
		r.streams[k], err = os.Open(path)
		if err != nil {
			return nil, err
		}
		defer r.streams[k].Close()
		*stream = writer
	}

	served := make(chan error, 1)
	go func() {
		err := gonb.Serve(pipes.displays, pipes.back, r.display)
		if err != nil {
			stop() // the cell may be waiting for an answer that will not come
		}
		served <- err
	}()

	ran := errors.Join(cmd.Run(), pipes.holder.Close())
	if err := <-served; err != nil {
		return nil, err
	}

	r.readStreams()
	if ran != nil {
		return r.outputs, fmt.Errorf("%w\n%s", ran, strings.TrimSpace(r.stderr.String()))
	}
	return r.outputs, nil
}

// pipes are the kernel's ends of the display protocol.
type pipes struct {
	displays, back *os.File
	// holder keeps displays from ending before the cell has opened it, or if it never does.
	holder *os.File
}

func openPipes(dir string) (*pipes, error) {
	displays, back := filepath.Join(dir, "pipe"), filepath.Join(dir, "pipe-back")
	if err := cmp.Or(makePipe(displays), makePipe(back)); err != nil {
		return nil, err
	}

	// Opening a pipe for both reading and writing does not wait for its other end.
	p := new(pipes)
	var err error
	p.holder, err = os.OpenFile(displays, os.O_RDWR, 0)
	if err == nil {
		p.displays, err = os.Open(displays)
		if err == nil {
			p.back, err = os.OpenFile(back, os.O_RDWR, 0)
		}
	}
	if err != nil {
		p.close()
	}
	return p, err
}

func (p *pipes) close() {
	for _, file := range []*os.File{p.displays, p.back, p.holder} {
		_ = file.Close()
	}
}
