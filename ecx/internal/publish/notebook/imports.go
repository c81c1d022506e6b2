package notebook

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"os"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/tools/imports"
)

var lastWord = regexp.MustCompile(`\w*$`)

// importOf gives an import's line, and GoNB's key for it: its name if it has one, or its path's last word.
func importOf(s *ast.ImportSpec) (key, line string) {
	path, _ := strconv.Unquote(s.Path.Value)
	if s.Name == nil {
		return lastWord.FindString(path), fmt.Sprintf("import %q\n", path)
	}
	key = s.Name.Name
	if key == "." {
		key += path
	}
	return key, fmt.Sprintf("import %s %q\n", s.Name.Name, path)
}

// sharedKey matches the keys that unrelated packages have in common.
var sharedKey = regexp.MustCompile(`^(_|v\d+)$`)

func (m *memory) takeImport(s *ast.ImportSpec, warn func(string)) {
	key, line := importOf(s)
	if old := m.imports[key]; old != "" && old != line && sharedKey.MatchString(key) {
		warn(fmt.Sprintf("%s takes the place of %s, as in GoNB, which knows both as %s; give one a name of its own",
			strings.TrimSpace(line), strings.TrimSpace(old), key))
	}
	m.imports[key] = line
}

// compose lets goimports settle the imports, as GoNB does, but keeps the rest
// unformatted so that line numbers stay those of the cells.
func (w *workshop) compose(ctx context.Context, m *memory, main string) (program []byte, paths []string, err error) {
	body := m.body() + main
	settled, err := w.goimports(ctx, "package main\n"+inOrder(m.imports)+body)
	if err != nil {
		return nil, nil, err
	}
	file, err := parser.ParseFile(token.NewFileSet(), "", settled, parser.ImportsOnly)
	if err != nil {
		return nil, nil, err
	}

	needed := map[string]string{}
	for _, s := range file.Imports {
		key, line := importOf(s)
		needed[key] = cmp.Or(m.imports[key], line)
		paths = append(paths, strings.Trim(s.Path.Value, `"`))
	}
	return []byte("package main\n" + inOrder(needed) + body), paths, nil
}

// goimports looks for packages from its process's working folder, which must be the workshop. Notebooks
// run side by side, so this program starts a copy of itself there, and this variable tells the copy its job.
const goimportsVariable = "ECX_NOTEBOOK_GOIMPORTS"

func init() {
	if os.Getenv(goimportsVariable) == "" {
		return
	}

	source, err := io.ReadAll(os.Stdin)
	if err == nil {
		source, err = imports.Process("main.go", source, nil)
	}
	if err == nil {
		_, err = os.Stdout.Write(source)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	os.Exit(0)
}

func (w *workshop) goimports(ctx context.Context, source string) ([]byte, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}

	var complaint bytes.Buffer
	cmd := w.command(ctx, self)
	cmd.Env = append(cmd.Env, goimportsVariable+"=1")
	cmd.Stdin, cmd.Stderr = strings.NewReader(source), &complaint

	settled, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("goimports: %w\n%s", err, bytes.TrimSpace(complaint.Bytes()))
	}
	return settled, nil
}
