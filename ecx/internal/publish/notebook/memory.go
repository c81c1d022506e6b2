package notebook

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"slices"
	"strings"
)

// A memory holds the declarations of the cells so far, each under the key by which GoNB lets a later one replace it.
type memory struct {
	imports, types, functions map[string]string
	variables                 map[string]*group
	constants                 map[string]*group
	// blanks counts the variables named _, to give each a key of its own.
	blanks int
}

// A group is names that are declared by one text: the results of one call, or a block of constants.
// It is part of the program for as long as its first key leads to it.
type group struct {
	keys []string
	text string
}

func newMemory() memory {
	return memory{
		imports: map[string]string{}, types: map[string]string{}, functions: map[string]string{},
		variables: map[string]*group{}, constants: map[string]*group{},
	}
}

func (m memory) clone() memory {
	m.imports, m.types, m.functions = maps.Clone(m.imports), maps.Clone(m.types), maps.Clone(m.functions)
	m.variables, m.constants = maps.Clone(m.variables), maps.Clone(m.constants)
	return m
}

// A cellSource gives the text of a cell's nodes.
type cellSource struct {
	number    int
	text      string
	positions *token.FileSet
}

func (s cellSource) of(node ast.Node) string {
	if node == nil {
		return ""
	}
	return s.text[s.positions.Position(node.Pos()).Offset:s.positions.Position(node.End()).Offset]
}

// placed marks text with node's place in its cell, for the compiler's messages and for panics.
func (s cellSource) placed(node ast.Node, text string) string {
	return fmt.Sprintf("//line cell%d:%d\n%s\n", s.number, s.positions.Position(node.Pos()).Line, text)
}

// one declares the i-th name of a spec on its own.
func (s cellSource) one(spec *ast.ValueSpec, i int) string {
	text := spec.Names[i].Name + " " + s.of(spec.Type)
	if i < len(spec.Values) {
		text += " = " + s.of(spec.Values[i])
	}
	return text
}

// take adds a cell's declarations, and returns its main function.
func (m *memory) take(c *parsedCell, warn func(string)) (main string, err error) {
	s := cellSource{c.number, fmt.Sprintf("package main\n//line cell%d:1:1\n%s", c.number, c.code), token.NewFileSet()}
	file, err := parser.ParseFile(s.positions, "", s.text, parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}

	for _, spec := range file.Imports {
		m.takeImport(spec, warn)
	}

	main = "func main() { flag.Parse() }\n"
	earlierConstants := live(m.constants)
	for _, decl := range file.Decls {
		switch d := decl.(type) {
		case *ast.FuncDecl:
			switch key := functionKey(d, s); {
			case key == "main":
				main = s.placed(d, s.of(d))
			case strings.HasPrefix(key, "init_"):
				return "", refuse("func %s: GoNB's init_ functions are not supported by this runner", key)
			default:
				m.functions[key] = s.placed(d, s.of(d))
			}
		case *ast.GenDecl:
			if err := m.takeGeneral(d, s); err != nil {
				return "", err
			}
		}
	}
	return main, m.checkConstants(earlierConstants, warn)
}

// functionKey is a function's name, after its receiver's type if it has one.
func functionKey(f *ast.FuncDecl, s cellSource) string {
	if f.Recv == nil || len(f.Recv.List) == 0 {
		return f.Name.Name
	}
	switch receiver := f.Recv.List[0].Type.(type) {
	case *ast.Ident:
		return receiver.Name + "." + f.Name.Name
	case *ast.StarExpr:
		return s.of(receiver.X) + "." + f.Name.Name
	}
	// GoNB does not tell generic value receivers apart.
	return "?." + f.Name.Name
}

func (m *memory) takeGeneral(d *ast.GenDecl, s cellSource) error {
	if d.Tok == token.CONST {
		return m.takeConstants(d, s)
	}
	for _, spec := range d.Specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			m.types[spec.Name.Name] = s.placed(spec, "type "+s.of(spec))
		case *ast.ValueSpec:
			if len(spec.Values) == 1 {
				m.takeVariables(spec.Names, s.placed(spec, "var "+s.of(spec)))
				continue
			}
			for i := range spec.Names {
				m.takeVariables(spec.Names[i:i+1], s.placed(spec, "var "+s.one(spec, i)))
			}
		}
	}
	return nil
}

// takeVariables replaces every group that holds one of the names, whole.
func (m *memory) takeVariables(names []*ast.Ident, text string) {
	g, allBlank := &group{text: text}, true
	for _, name := range names {
		key := name.Name
		if key == "_" {
			m.blanks++
			key = fmt.Sprintf("_~%06d", m.blanks)
		} else {
			allBlank = false
		}
		g.keys = append(g.keys, key)

		if old := m.variables[key]; old != nil {
			maps.DeleteFunc(m.variables, func(_ string, other *group) bool { return other == old })
		}
		m.variables[key] = g
	}

	// GoNB evaluates var _ = f() twice.
	if allBlank {
		g.text += text
	}
}

func (m *memory) takeConstants(d *ast.GenDecl, s cellSource) error {
	g, counts, severalOnALine := &group{}, false, false
	for _, spec := range d.Specs {
		spec := spec.(*ast.ValueSpec)
		counts = counts || len(spec.Values) == 0
		severalOnALine = severalOnALine || len(spec.Names) > 1
		ast.Inspect(spec, func(n ast.Node) bool {
			name, isName := n.(*ast.Ident)
			counts = counts || (isName && name.Name == "iota")
			return true
		})

		for i, name := range spec.Names {
			g.keys, g.text = append(g.keys, name.Name), g.text+s.placed(spec, s.one(spec, i))
			m.constants[name.Name] = g
		}
	}

	if counts && severalOnALine {
		return refusal{fmt.Errorf("const %s: GoNB puts each constant on a line of its own, which changes iota and "+
			"repeated values; write one name on each line", g.keys[0])}
	}
	g.text = "const (\n" + g.text + ")\n"
	return nil
}

// checkConstants explains what GoNB makes of a block of constants that is redefined in part.
func (m *memory) checkConstants(earlier []*group, warn func(string)) error {
	declared := map[string]bool{}
	for _, g := range live(m.constants) {
		for _, key := range g.keys {
			if declared[key] && key != "_" {
				return fmt.Errorf("the constant %s is declared twice: GoNB cannot redefine one constant of a block; "+
					"repeat the whole block, or declare %[1]s on its own in both cells", key)
			}
			declared[key] = true
		}
	}

	for _, g := range earlier {
		for _, key := range g.keys {
			if !declared[key] && key != "_" {
				warn(fmt.Sprintf("the constant %s is forgotten, as in GoNB, because the first of its block, %s, "+
					"was redefined", key, g.keys[0]))
			}
		}
	}
	return nil
}

// live lists the groups that are part of the program, in the order of their first keys.
func live(groups map[string]*group) []*group {
	var list []*group
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		if g := groups[key]; g.keys[0] == key {
			list = append(list, g)
		}
	}
	return list
}

func inOrder(texts map[string]string) string {
	var b strings.Builder
	for _, key := range slices.Sorted(maps.Keys(texts)) {
		b.WriteString(texts[key])
	}
	return b.String()
}

// body is everything but the imports and main. Go initializes independent variables in the order
// of the text, and GoNB writes them in the order of their names.
func (m *memory) body() string {
	var b strings.Builder
	b.WriteString(inOrder(m.types))
	for _, g := range slices.Concat(live(m.constants), live(m.variables)) {
		b.WriteString(g.text)
	}
	return b.String() + inOrder(m.functions)
}
