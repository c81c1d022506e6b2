package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const library = `package lib

import "example.test/m/internal/inner"

const Third, Whole = 1.0 / 3, 2.0

type Sizes = inner.Sizes

type Sealed interface{ seal() }

type Study struct {
	Name string
	rows []int
	n    int
}

func (Study) seal()    {}
func (*Study) helper() {}
func (*Study) N() int  { return unused() }

func Must[T any](value T, err error) T { return value }

func unused() int { return 0 }
`

const want = `-- internal/inner/api.go --
package inner

type Sizes struct {
	Treated int
	hidden  int
}
-- lib/api.go --
package lib

import inner "example.test/m/internal/inner"

func Must[T any](value T, err error) T { panic(0) }

type Sealed interface{ seal() }
type Sizes = inner.Sizes
type Study struct {
	Name   string
	hidden func()
}

func (*Study) N() int
func (Study) seal()

const Third = 1.0 * 1 / 3
const Whole = 1.0 * 2
`

func TestAStubKeepsWhatOtherModulesCanSeeAndNoMore(t *testing.T) {
	dir := t.TempDir()
	for name, source := range map[string]string{
		"go.mod":                  "module example.test/m\n\ngo 1.26\n",
		"lib/lib.go":              library,
		"internal/inner/inner.go": "package inner\n\ntype Sizes struct{ Treated, total int }\n\nfunc Unseen() {}\n",
	} {
		path := filepath.Join(dir, name)
		kit.Must(0, os.MkdirAll(filepath.Dir(path), 0o755))
		kit.Must(0, os.WriteFile(path, []byte(source), 0o600))
	}

	var got strings.Builder
	kit.Must(0, write(&got, dir))
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Errorf("the stub (-want +got):\n%s", diff)
	}
}
