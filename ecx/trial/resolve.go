package trial

import (
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// merged is an analysis with all that it takes from Common. Its paths are as they were written.
func (p Plan) merged(a Analysis) plan.Plan {
	whole := p.Common
	fields := reflect.ValueOf(&whole).Elem()

	for field, own := range reflect.ValueOf(a.Plan).Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if !own.IsZero() || slices.Contains(a.Cleared, key) {
			fields.FieldByIndex(field.Index).Set(own)
		}
	}
	return whole
}

// located is a copy of one of the plan's analyses whose paths start from the working folder.
func (p Plan) located(one plan.Plan) plan.Plan {
	locateAll := func(paths []string) (located []string) {
		for _, path := range paths {
			located = append(located, p.locate(path))
		}
		return located
	}

	one.File, one.External, one.Join = p.locate(one.File), locateAll(one.External), locateAll(one.Join)
	return one
}

func (p Plan) locate(path string) string {
	if p.Origin.Path == "" || path == "" || path == "-" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(p.Origin.Path), filepath.FromSlash(path))
}
