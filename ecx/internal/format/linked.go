package format

import (
	"fmt"
	"io"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// Each of these is nil unless the program imports the package under frame that sets it, so that no other links it.
var (
	Parquet    reader
	RObject    reader
	RWorkspace reader
	SPSS       reader
	XZ         func(*io.SectionReader) (io.Reader, error)
)

// onRequest reads with one of those, or gives the line that imports it.
func onRequest(read *reader, description, pkg string) reader {
	return func(o ingest.Options, open ingest.Opener, name string) ([]*store.Column, []string, error) {
		if *read == nil {
			return nil, nil, errNotLinked(description, pkg)
		}
		return (*read)(o, open, name)
	}
}

func errNotLinked(description, pkg string) error {
	return fmt.Errorf("this is %s, whose reader is linked only on request; add the line "+
		`import _ "github.com/ecxstats/go-ecx/ecx/frame/%s"`, description, pkg)
}
