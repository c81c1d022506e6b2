package trial

import (
	"path/filepath"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// Files lists the plan's own file, its lock and its data, so that a program can keep from writing over them.
func (p Plan) Files() []string {
	files := p.located(p.Common).Files()
	for _, a := range p.Analyses {
		files = vec.Union(files, p.located(p.merged(a)).Files()...)
	}
	if path := p.Origin.Path; path != "" {
		files = append(files, path, strings.TrimSuffix(path, filepath.Ext(path))+".lock")
	}
	return files
}

// Files are those of the plan.
func (r *Results) Files() []string { return r.Plan.Files() }
