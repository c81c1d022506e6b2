package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// outDir is where the invocations write their files.
const outDir = "out"

// checkout stands in a line for the folder of today's module.
const checkout = "CHECKOUT"

// checkoutDir is found before any test changes the working folder.
var checkoutDir = kit.Must(filepath.Abs("../../.."))

// observe runs a line such as "ecx analyze - ... < FILE" in the working folder, and describes all that it did.
func observe(p program, line string) facts {
	line, stdinPath, piped := strings.Cut(line, " < ")
	stdin := ""
	if piped {
		stdin = string(kit.Must(os.ReadFile(stdinPath)))
	}

	kit.Must(0, os.RemoveAll(outDir))
	kit.Must(0, os.Mkdir(outDir, 0o755))
	args := strings.Fields(line)[1:]
	if k := slices.Index(args, checkout); k >= 0 {
		args[k] = checkoutDir
	}
	o := p(stdin, args...)

	seen := facts{"exit": fmt.Sprint(o.code), "stdout": o.stdout, "stderr": o.stderr, "format": formatOf(o.stdout)}
	if files := filesWritten(); files != nil {
		seen["files"] = strings.Join(files, " ")
	}

	switch seen["format"] {
	case "json":
		maps.Copy(seen, jsonFacts(o.stdout))
	case "csv":
		for k, table := range strings.Split(o.stdout, "\n\n") {
			seen[fmt.Sprint("header ", k+1)], _, _ = strings.Cut(table, "\n")
		}
	}
	return seen
}

func formatOf(stdout string) string {
	firstLine, _, _ := strings.Cut(stdout, "\n")

	switch {
	case stdout == "":
		return "nothing"
	case json.Valid([]byte(stdout)):
		return "json"
	case strings.Contains(stdout, `\begin{tabular}`):
		return "latex"
	case strings.Contains(stdout, "\n| --"):
		return "markdown"
	case strings.Count(firstLine, ",") > strings.Count(firstLine, ", "):
		return "csv"
	}
	return "text"
}

// filesWritten lists the files under outDir, each with the kind of its contents.
func filesWritten() []string {
	var files []string
	kit.Must(0, filepath.WalkDir(outDir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}

		kind, _, _ := strings.Cut(http.DetectContentType(kit.Must(os.ReadFile(path))), ";")
		files = append(files, filepath.ToSlash(path)+":"+kind)
		return nil
	}))
	return files
}

// jsonFacts gives the "keys" of each object with their types. For each path, such as ".estimates[].se", it
// gives each "value" in order, and as "names" the different ones.
func jsonFacts(text string) facts {
	var document any
	kit.Must(0, json.Unmarshal([]byte(text), &document))
	found := jsonLists{}
	found.walk("", document)

	joined := facts{}
	for name, list := range found {
		joined[name] = strings.Join(list, " ")
	}
	return joined
}

// jsonLists are the facts of a document as they are gathered.
type jsonLists map[string][]string

func (l jsonLists) walk(path string, value any) {
	switch v := value.(type) {
	case map[string]any:
		name := "keys " + cmp.Or(path, ".")
		for _, key := range slices.Sorted(maps.Keys(v)) {
			l[name] = vec.Union(l[name], key+":"+jsonType(v[key]))
			l.walk(path+"."+key, v[key])
		}
	case []any:
		for _, element := range v {
			l.walk(path+"[]", element)
		}
	default:
		word := strings.ReplaceAll(fmt.Sprint(v), " ", "_")
		if x, isNumber := v.(float64); isNumber {
			word = fmt.Sprintf("%.8g", x)
		}
		l["value "+path] = append(l["value "+path], word)
		l["names "+path] = vec.Union(l["names "+path], word)
	}
}

// jsonType names a value's type. An empty array is just "[]".
func jsonType(value any) string {
	switch v := value.(type) {
	case map[string]any:
		return "object"
	case []any:
		if len(v) == 0 {
			return "[]"
		}
		return "[]" + jsonType(v[0])
	case float64:
		return "number"
	case string:
		return "string"
	case bool:
		return "boolean"
	}
	return "null"
}
