package plan

import (
	"fmt"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// A Cache lets several plans share the reading of their files. It reads each once for each way of reading it,
// and does not see later changes. The zero value is ready, and is safe for concurrent use.
type Cache struct {
	// reads has a function that reads once, under each path with its options.
	reads sync.Map
}

// readFile reads afresh if c is nil.
func (c *Cache) readFile(path string, options frame.ReadOptions) (*frame.Frame, error) {
	read := func() (*frame.Frame, error) { return options.ReadFile(path) }
	if c == nil {
		return read()
	}

	once, _ := c.reads.LoadOrStore(fmt.Sprintf("%q %#v", path, options), sync.OnceValues(read))
	return once.(func() (*frame.Frame, error))()
}
