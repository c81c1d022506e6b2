package notebook

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/imports"
)

// setUpLine may require the module too, which the runner does in any case.
var setUpLine = regexp.MustCompile(
	`^!\*\s*go mod edit (?:-require[ =]\S+ )?-replace[ =]"?([^\s="]+)="?([^"]*[^\s"])"?$`)

// A parsedCell is a code cell split into its parts.
type parsedCell struct {
	// replacements maps the modules of set-up lines to their folders.
	replacements map[string]string
	// code is the cell as Go, line for line, with %% turned into a main function.
	code   string
	hasGo  bool
	number int
}

func parseCell(source string, number int) (*parsedCell, error) {
	c := &parsedCell{replacements: map[string]string{}, number: number}
	lines, inMain := strings.Split(strings.ReplaceAll(source, "\r\n", "\n"), "\n"), false
	for i, line := range lines {
		trimmed := strings.TrimSpace(line)
		setUp := setUpLine.FindStringSubmatch(trimmed)
		switch {
		case line != "" && line[0] != '%' && line[0] != '!':
			c.hasGo = c.hasGo || trimmed != ""
		case trimmed == "%%" && !inMain:
			lines[i], inMain = "func main() {", true
		case setUp != nil:
			lines[i], c.replacements[setUp[1]] = "", setUp[2]
		case trimmed != "":
			return nil, fmt.Errorf("line %d: %s is not supported by this runner, "+
				"which knows only %%%% and the set-up line !*go mod edit -replace; "+
				"run the notebook in Jupyter with GoNB",
				i+1, describeSyntax(trimmed))
		}
	}

	c.code = strings.Join(lines, "\n")
	if inMain {
		c.code += "\n}"
	}
	return c, nil
}

func describeSyntax(line string) string {
	switch name := strings.Fields(line)[0]; {
	case line[0] == '!':
		return fmt.Sprintf("the shell command %q", line)
	case name == "%%":
		return fmt.Sprintf("a second %%%%, or one with arguments (%q),", line)
	default:
		return "the special command " + name
	}
}

// A declaration is source text, with the names that a later cell can redefine it by.
type declaration struct {
	names []string
	text  string
}

// A memory holds the declarations of the cells so far.
type memory struct{ imports, declarations []declaration }

func remember(list []declaration, d declaration) []declaration {
	redefined := func(old declaration) bool {
		return slices.ContainsFunc(old.names, func(name string) bool {
			return name != "_" && slices.Contains(d.names, name)
		})
	}
	return append(slices.DeleteFunc(list, redefined), d)
}

// program takes in the cell's declarations, and returns the program that runs it.
func (m *memory) program(c *parsedCell) ([]byte, error) {
	source := fmt.Sprintf("package main\n//line cell%d:1:1\n%s", c.number, c.code)
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "", source, parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}

	// text keeps a node's place in its cell, for the compiler's messages and for panics.
	text := func(keyword string, node ast.Node) string {
		at := positions.Position(node.Pos())
		return fmt.Sprintf("//line cell%d:%d\n%s%s\n",
			c.number, at.Line, keyword, source[at.Offset:positions.Position(node.End()).Offset])
	}

	main := "func main() {}\n"
	for _, decl := range file.Decls {
		switch d := decl.(type) {
		case *ast.FuncDecl:
			switch name := functionName(d); {
			case name == "main":
				main = text("", d)
			case strings.HasPrefix(name, "init_"):
				return nil, fmt.Errorf("func %s: GoNB's init_ functions are not supported by this runner; "+
					"call the function from the cell", name)
			default:
				m.declarations = remember(m.declarations, declaration{[]string{name}, text("", d)})
			}
		case *ast.GenDecl:
			m.rememberGeneral(d, text)
		}
	}
	return m.compose(main)
}

func functionName(f *ast.FuncDecl) string {
	name := f.Name.Name
	if f.Recv != nil && len(f.Recv.List) > 0 {
		receiver := ""
		ast.Inspect(f.Recv.List[0].Type, func(n ast.Node) bool {
			if id, ok := n.(*ast.Ident); ok && receiver == "" {
				receiver = id.Name
			}
			return true
		})
		name = receiver + "." + name
	}
	return name
}

func (m *memory) rememberGeneral(d *ast.GenDecl, text func(string, ast.Node) string) {
	// Constants without values of their own depend on their block, so it stays whole.
	var block []string
	wholeBlock := d.Tok == token.CONST && slices.ContainsFunc(d.Specs, func(s ast.Spec) bool {
		return len(s.(*ast.ValueSpec).Values) == 0 || strings.Contains(text("", s), "iota")
	})

	for _, spec := range d.Specs {
		var names []string
		switch s := spec.(type) {
		case *ast.ImportSpec:
			m.imports = remember(m.imports, importOf(s))
			continue
		case *ast.TypeSpec:
			names = []string{s.Name.Name}
		case *ast.ValueSpec:
			for _, name := range s.Names {
				names = append(names, name.Name)
			}
		}
		block = append(block, names...)
		if !wholeBlock {
			m.declarations = remember(m.declarations, declaration{names, text(d.Tok.String()+" ", spec)})
		}
	}

	if wholeBlock {
		m.declarations = remember(m.declarations, declaration{block, text("", d)})
	}
}

var majorVersion = regexp.MustCompile(`/v\d+$`)

func importOf(s *ast.ImportSpec) declaration {
	if s.Name == nil {
		importPath, _ := strconv.Unquote(s.Path.Value)
		return declaration{
			[]string{path.Base(majorVersion.ReplaceAllString(importPath, ""))},
			"import " + s.Path.Value + "\n",
		}
	}
	name := s.Name.Name
	if name == "_" || name == "." {
		name += s.Path.Value
	}
	return declaration{[]string{name}, "import " + s.Name.Name + " " + s.Path.Value + "\n"}
}

// compose lets goimports settle the imports, as GoNB does, but keeps the rest
// unformatted so that line numbers stay those of the cells.
func (m *memory) compose(main string) ([]byte, error) {
	join := func(list []declaration) string {
		var b strings.Builder
		for _, d := range list {
			b.WriteString(d.text)
		}
		return b.String()
	}

	body := join(m.declarations) + main
	settled, err := imports.Process("main.go", []byte("package main\n"+join(m.imports)+body), nil)
	if err != nil {
		return nil, err
	}

	file, err := parser.ParseFile(token.NewFileSet(), "", settled, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}
	var needed []declaration
	for _, s := range file.Imports {
		needed = append(needed, importOf(s))
	}
	return []byte("package main\n" + join(needed) + body), nil
}
