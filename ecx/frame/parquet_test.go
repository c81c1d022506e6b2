package frame

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format"
)

// The reader itself is tested in package frame/parquet.
func TestParquetWithoutItsPackageGivesTheLineToAdd(t *testing.T) {
	// Another test of this package may have linked the reader.
	linked := format.Parquet
	format.Parquet = nil
	t.Cleanup(func() { format.Parquet = linked })

	_, err := ReadFile("../testdata/formats/pbc_2y.parquet")
	kit.Fails(t, err, "pbc_2y.parquet: this is a Parquet file",
		`import _ "github.com/ecxstats/go-ecx/ecx/frame/parquet"`)
}
