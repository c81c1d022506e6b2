package ecx_test

import (
	"go/types"
	"os/exec"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

const core = "github.com/ecxstats/go-ecx/ecx"

// rooms is the table of docs/architecture.md, from the top down.
var rooms = []string{
	core,
	core + "/internal/stat/catalog",
	core + "/internal/stat/diagnose",
	core + "/internal/stat/infer",
	core + "/internal/stat/estimator",
	core + "/internal/stat/nuisance",
	core + "/internal/stat/response",
	core + "/internal/data/prepare",
	core + "/internal/stat/sample",
}

// tools are the project's other packages that a room may import. None of them may import a room.
var tools = []string{
	"frame", "learn", "bayes", "fault", "glm", "lists", "parallel", "provenance", "search", "spline",
	"survival", "suspect", "vec", "words",
}

func goList(t *testing.T, field, pkg string) []string {
	list := exec.CommandContext(t.Context(), "go", "list", "-f", `{{join `+field+` "\n"}}`, pkg)
	return strings.Fields(string(kit.Must(list.Output())))
}

func TestEachRoomImportsOnlyThoseBelowIt(t *testing.T) {
	for level, room := range rooms {
		for _, imported := range goList(t, ".Imports", room) {
			isOurs := strings.HasPrefix(imported, path.Dir(core))
			if isOurs && !slices.Contains(rooms[level+1:], imported) && !slices.Contains(tools, path.Base(imported)) {
				t.Errorf("%s imports %s, which is neither a room below it nor a tool", room, imported)
			}
		}
	}

	for _, imported := range goList(t, ".Deps", core) {
		if strings.HasPrefix(imported, core) && !slices.Contains(rooms, imported) {
			for _, dependency := range goList(t, ".Imports", imported) {
				if slices.Contains(rooms, dependency) {
					t.Errorf("the tool %s imports the room %s", imported, dependency)
				}
			}
		}
	}
}

// The file readers belong to frame, which ecx imports for its types alone.
func TestImportsNoPlottingOrFileFormats(t *testing.T) {
	formats := regexp.MustCompile(`excelize|xpt|delimited|encoding/(csv|xml|json)|compress|html|image|^os$`)
	for _, room := range rooms {
		imports := goList(t, ".Imports", room)
		kit.Contains(t, strings.Join(imports, " "), core+"/internal/")
		if i := slices.IndexFunc(imports, formats.MatchString); i >= 0 {
			t.Errorf("%s imports %s", room, imports[i])
		}
	}

	display := regexp.MustCompile(`/plot|/chart|/show|/report|/gonb|/notebook|cobra|goldmark`)
	dependencies := goList(t, ".Deps", core)
	kit.Contains(t, strings.Join(dependencies, " "), "gonum.org/v1/gonum/floats")
	if i := slices.IndexFunc(dependencies, display.MatchString); i >= 0 {
		t.Errorf("ecx depends on %s", dependencies[i])
	}
}

// Every notebook cell is linked anew, so one that reads no Parquet must not pay for its reader.
func TestParquetIsLinkedOnlyOnRequest(t *testing.T) {
	reader := regexp.MustCompile(`parquet|klauspost|brotli|lz4`)
	for _, pkg := range []string{".", "./frame", "./learn", "./show", "./chart", "./report", "./sim", "../datasets"} {
		dependencies := goList(t, ".Deps", pkg)
		if i := slices.IndexFunc(dependencies, reader.MatchString); i >= 0 {
			t.Errorf("%s depends on %s", pkg, dependencies[i])
		}
	}

	for _, pkg := range []string{"./frame/parquet", "./cmd/ecx"} {
		kit.Contains(t, strings.Join(goList(t, ".Deps", pkg), " "), "github.com/parquet-go/parquet-go")
	}
}

// A type that embeds another takes on all its methods, and the two jobs can no longer be told apart.
// The exported results embed Interval and the like, which is for their users' sake.
func TestNoWorkingTypeIsEmbeddedTwice(t *testing.T) {
	config := &packages.Config{Mode: packages.NeedName | packages.NeedTypes | packages.NeedSyntax, Context: t.Context()}
	embeddedBy, structs := map[string][]string{}, 0

	for _, pkg := range kit.Must(packages.Load(config, rooms...)) {
		for _, name := range pkg.Types.Scope().Names() {
			object, isType := pkg.Types.Scope().Lookup(name).(*types.TypeName)
			if !isType || (pkg.PkgPath == core && object.Exported()) {
				continue
			}
			fields, isStruct := object.Type().Underlying().(*types.Struct)
			if !isStruct {
				continue
			}

			structs++
			for field := range fields.Fields() {
				if field.Embedded() {
					embedded := strings.TrimPrefix(field.Type().String(), "*")
					embeddedBy[embedded] = append(embeddedBy[embedded], pkg.Name+"."+name)
				}
			}
		}
	}

	kit.Between(t, "structs inspected", float64(structs), 20, 1000)
	for embedded, by := range embeddedBy {
		if len(by) > 1 {
			t.Errorf("%s is embedded by %v; give them a named field", embedded, by)
		}
	}
}
