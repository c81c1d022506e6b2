package planfile

import (
	_ "embed"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/atomicfile"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// schemaName is that of the file in which the first line of a new plan tells an editor to look for [Schema].
const schemaName = "ecx-plan.schema.json"

var (
	//go:embed new.yaml
	template string

	//go:embed ecx-plan.schema.json
	schema string
)

// Schema is the JSON Schema of a plan file, with which an editor completes and explains its keys.
func Schema() string { return schema }

// New writes a commented plan to fill in, and the schema beside it unless one is there. It replaces no file.
func New(path string) error {
	isFree := func() error {
		if _, err := os.Lstat(path); err == nil {
			return fault.Options("%s already exists; choose another name, or remove it", path)
		}
		return checkPlace(trial.Plan{Origin: trial.Origin{Path: path}})
	}
	if err := isFree(); err != nil {
		return err
	}
	if err := atomicfile.WriteIf(path, []byte(template), 0o666, isFree); err != nil {
		return err
	}

	beside := filepath.Join(filepath.Dir(path), schemaName)
	if _, err := os.Lstat(beside); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return atomicfile.Write(beside, []byte(schema))
}
