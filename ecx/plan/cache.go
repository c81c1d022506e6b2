package plan

import (
	"fmt"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// A Cache lets several plans share the reading of their files. It reads each once for each way of reading it,
// and does not see later changes. It applies each list of external patients once too.
// The zero value is ready, and is safe for concurrent use.
type Cache struct {
	// done has a function that works once, under each key.
	done sync.Map
}

// once does some work only the first time that its key is given, or every time if c is nil.
func once[T any](c *Cache, key string, work func() (T, error)) (T, error) {
	if c == nil {
		return work()
	}

	first, _ := c.done.LoadOrStore(key, sync.OnceValues(work))
	return first.(func() (T, error))()
}

func (c *Cache) readFile(path string, options frame.ReadOptions) (*frame.Frame, error) {
	return once(c, fmt.Sprintf("read %q %#v", path, options), func() (*frame.Frame, error) {
		return options.ReadFile(path)
	})
}
