package site

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/notebook"
	"github.com/ecxstats/go-ecx/ecx/internal/publish/provenance"
)

// A repeat is what a reader needs to get the same results.
type repeat struct {
	Command, Runner string
	Data, Seeds     []entry
	// Versions are those of Go and go-ecx, and Dependencies those of the other modules.
	Versions, Dependencies []notebook.Version
	// Skipped names the notebooks in which a cell was not run.
	Skipped []string
}

// An entry is data with their hash, or a use of random numbers with its seeds, and the notebooks that have it.
type entry struct {
	Name, Value string
	Notebooks   []string
}

// Where names the notebooks.
func (e entry) Where() string { return strings.Join(e.Notebooks, ".ipynb, ") + ".ipynb" }

func newRepeat(command string, executions []*notebook.Execution) *repeat {
	r := &repeat{Command: command, Runner: fmt.Sprintf("ecx %s on %s/%s", ecx.Version, runtime.GOOS, runtime.GOARCH)}
	for _, e := range executions {
		name := Name(e.Path)
		r.addVersions(e.Versions)

		var uses []string
		seeds := map[string][]uint64{}
		for _, record := range e.Records {
			if record.Kind == provenance.DataKind {
				r.Data = addEntry(r.Data, record.Name, record.Value, name)
				continue
			}
			if seeds[record.Name] == nil {
				uses = append(uses, record.Name)
			}
			seed, _ := strconv.ParseUint(record.Value, 10, 64)
			seeds[record.Name] = append(seeds[record.Name], seed)
		}
		for _, use := range uses {
			r.Seeds = addEntry(r.Seeds, use, listSeeds(seeds[use]), name)
		}

		if slices.ContainsFunc(e.Cells, (*notebook.Cell).Skipped) {
			r.Skipped = append(r.Skipped, name)
		}
	}

	slices.SortFunc(r.Dependencies, func(a, b notebook.Version) int { return cmp.Compare(a.Name, b.Name) })
	return r
}

func (r *repeat) addVersions(versions []notebook.Version) {
	for _, v := range versions {
		if v.Name == "Go" || v.Name == notebook.Library {
			r.Versions = vec.Union(r.Versions, v)
		} else {
			r.Dependencies = vec.Union(r.Dependencies, v)
		}
	}
}

func addEntry(list []entry, name, value, where string) []entry {
	i := slices.IndexFunc(list, func(e entry) bool { return e.Name == name && e.Value == value })
	if i < 0 {
		return append(list, entry{name, value, []string{where}})
	}
	list[i].Notebooks = append(list[i].Notebooks, where)
	return list
}

// listSeeds gives the range of the many seeds of a loop.
func listSeeds(seeds []uint64) string {
	const mostListed = 6

	slices.Sort(seeds)
	if len(seeds) > mostListed {
		return fmt.Sprintf("%d seeds from %d to %d", len(seeds), seeds[0], seeds[len(seeds)-1])
	}
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(seeds), "[]"), " ", ", ")
}
