package notebook

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/gonb"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
)

// execute runs a cell's program in the notebook's folder.
func (w *workshop) execute(ctx context.Context, binary string, r *recorder) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	dir, err := os.MkdirTemp(w.dir, "_run")
	if err != nil {
		return err
	}
	pipes, err := openPipes(dir)
	if err != nil {
		return err
	}
	defer pipes.close()

	cmd := commandInGroup(ctx, binary, w.args...)
	cmd.Dir = w.notebookDir
	cmd.Env = append(w.variables(), provenance.Variable+"="+w.recordFile(),
		gonb.PipeVariable+"="+pipes.displays.Name(), gonb.BackPipeVariable+"="+pipes.back.Name())

	for k, stream := range []*io.Writer{&cmd.Stdout, &cmd.Stderr} {
		path := filepath.Join(dir, streamNames[k])
		writer, err := os.Create(path)
		if err != nil {
			return err
		}
		defer writer.Close()
		r.streams[k], err = os.Open(path)
		if err != nil {
			return err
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
	if hasLeftovers(cmd) {
		w.withLeftovers = append(w.withLeftovers, cmd) // later cells may need them
	}
	if err := cmp.Or(<-served, r.refused); err != nil {
		return refusal{err}
	}

	r.readStreams()
	return ran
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
