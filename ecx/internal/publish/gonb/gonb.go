// Package gonb speaks the display protocol of the GoNB Jupyter kernel: gob values
// over two named pipes. It has the cell's side and, for the built-in runner, the kernel's.
package gonb

import (
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"sync"
	"time"
)

// The environment variables that name the two pipes.
const (
	PipeVariable     = "GONB_PIPE"
	BackPipeVariable = "GONB_PIPE_BACK"
)

// MIME is a media type. Being this package's own type, it gives the map in
// Display a gob identity of its own, so that gonbui can share the pipe.
type MIME string

// The media types that are sent.
const (
	HTML  MIME = "text/html"
	Plain MIME = "text/plain"
	PNG   MIME = "image/png"
	SVG   MIME = "image/svg+xml"

	commMIME MIME = "gonb/comm_value"
)

// A Display is one output, as a string or bytes for each media type. One with
// the DisplayID of an earlier one replaces it.
type Display struct {
	Data      map[MIME]any
	DisplayID string
}

// Passing starts the DisplayID of a display that will be erased, by one with no data. The runner records neither.
const Passing = "ecx-passing-"

type commValue struct {
	Address string
	Value   any
}

const syncAddress, ackAddress = "#gonbui/sync", "#gonbui/sync_ack"

// claimCommName takes the gob name under which the kernel expects a request for
// an acknowledgement. gonbui takes it at start-up if it is linked in, and gob then
// panics without having changed anything.
var claimCommName = sync.OnceValue(func() (claimed bool) {
	defer func() { claimed = recover() == nil }()
	gob.RegisterName("github.com/janpfeifer/gonb/gonbui/protocol.CommValue", commValue{})
	return true
})

// InNotebook reports whether this process is a notebook's cell.
func InNotebook() bool { return os.Getenv(PipeVariable) != "" }

type connection struct {
	sync.Mutex
	out *gob.Encoder
	// acks is nil if gonbui reads the back pipe.
	acks *gob.Decoder
}

var connect = sync.OnceValues(func() (*connection, error) {
	pipe, err := os.OpenFile(os.Getenv(PipeVariable), os.O_WRONLY, 0)
	if err != nil {
		return nil, err
	}
	c := &connection{out: gob.NewEncoder(pipe)}
	if claimCommName() {
		back, err := os.Open(os.Getenv(BackPipeVariable))
		if err != nil {
			return nil, err
		}
		c.acks = gob.NewDecoder(back)
	}
	return c, nil
})

// Send shows a display, and waits until the kernel has it: a cell that ends at
// once can otherwise lose its last output.
func Send(d Display) error {
	c, err := connect()
	if err == nil {
		err = c.send(d)
	}
	if err != nil {
		return fmt.Errorf("cannot reach the notebook's display: %w", err)
	}
	return nil
}

func (c *connection) send(d Display) error {
	c.Lock()
	defer c.Unlock()
	if err := c.out.Encode(d); err != nil {
		return err
	}
	if c.acks == nil {
		// No acknowledgement can be asked for, so the kernel is given a moment instead.
		time.Sleep(30 * time.Millisecond)
		return nil
	}
	if err := c.out.Encode(Display{Data: map[MIME]any{commMIME: commValue{syncAddress, 1}}}); err != nil {
		return err
	}
	return c.acks.Decode(new(commValue))
}

// Serve is the kernel's side: it passes each display on pipe to show, and
// acknowledges on back, until pipe ends.
func Serve(pipe io.Reader, back io.Writer, show func(Display)) error {
	claimCommName()
	in, out := gob.NewDecoder(pipe), gob.NewEncoder(back)

	for {
		var d Display
		if err := in.Decode(&d); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("cannot read the cell's display: %w", err)
		}

		request, isComm := d.Data[commMIME].(commValue)
		switch {
		case !isComm:
			show(d)
		case request.Address != syncAddress:
			return errors.New("widgets need a browser; run this notebook in Jupyter with GoNB")
		default:
			if err := out.Encode(commValue{ackAddress, request.Value}); err != nil {
				return err
			}
		}
	}
}
