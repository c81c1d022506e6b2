package notebook

import (
	"errors"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Parameter is a value for a constant or variable of a cell tagged parameters.
type Parameter struct{ Name, Value string }

// Set writes the values into the cells tagged parameters, and returns the names that those cells declare.
// The cells are edited in place because GoNB cannot redefine one constant of a block in a later cell.
func (n *Notebook) Set(parameters []Parameter) (declared []string, err error) {
	if len(parameters) == 0 {
		return nil, nil
	}

	for i, c := range n.Cells {
		if c.Type != "code" || !c.Tagged("parameters") || c.Skipped() {
			continue
		}
		names, err := c.set(parameters)
		if err != nil {
			return nil, fmt.Errorf("cell %d: %w", i+1, err)
		}
		declared = append(declared, names...)
	}
	return declared, nil
}

func (c *Cell) set(parameters []Parameter) (declared []string, err error) {
	const header = "package main;"
	source := string(c.Source)
	file, err := parser.ParseFile(token.NewFileSet(), "", header+declarationsOnly(source), parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	offset := func(at token.Pos) int { return int(at-file.FileStart) - len(header) }

	// From the end, so that an edit leaves the places of those still to come.
	for _, spec := range slices.Backward(valueSpecs(file)) {
		for i, name := range slices.Backward(spec.Names) {
			declared = append(declared, name.Name)
			k := slices.IndexFunc(parameters, func(p Parameter) bool { return p.Name == name.Name })
			if k < 0 {
				continue
			}

			if len(spec.Values) != len(spec.Names) {
				return nil, fmt.Errorf("%s cannot be set: %w", name.Name, errNotPlain)
			}
			literal, err := literalLike(spec.Values[i], spec.Type, parameters[k].Value)
			if err != nil {
				return nil, fmt.Errorf("%s cannot be set to %q: %w", name.Name, parameters[k].Value, err)
			}
			source = source[:offset(spec.Values[i].Pos())] + literal + source[offset(spec.Values[i].End()):]
		}
	}

	c.Source = Lines(source)
	slices.Reverse(declared)
	return declared, nil
}

// declarationsOnly blanks the special lines and cuts off main, and leaves the rest where it was.
func declarationsOnly(source string) string {
	var b strings.Builder
	for line := range strings.Lines(source) {
		switch command := withoutDisguise(line); {
		case strings.HasPrefix(command, "%%"), strings.HasPrefix(command, "%main"):
			return b.String()
		case line[0] == '%', line[0] == '!', strings.HasPrefix(line, "package"):
			line = strings.Repeat(" ", len(line)-1) + "\n"
		}
		b.WriteString(line)
	}
	return b.String()
}

func valueSpecs(file *ast.File) []*ast.ValueSpec {
	var specs []*ast.ValueSpec
	for _, decl := range file.Decls {
		if general, isGeneral := decl.(*ast.GenDecl); isGeneral {
			for _, spec := range general.Specs {
				if value, isValue := spec.(*ast.ValueSpec); isValue {
					specs = append(specs, value)
				}
			}
		}
	}
	return specs
}

var errNotPlain = errors.New("its value in the cell is not a plain number, text, true, false, or a list of those; " +
	"declare such a value there and use it")

// literalLike writes value as Go, of the kind that the cell's own value is. A user's value is never taken as code.
func literalLike(old, declaredType ast.Expr, value string) (string, error) {
	if signed, isSigned := old.(*ast.UnaryExpr); isSigned && (signed.Op == token.SUB || signed.Op == token.ADD) {
		old = signed.X
	}

	switch old := old.(type) {
	case *ast.BasicLit:
		if name, isName := declaredType.(*ast.Ident); isName && name.Name == "float64" {
			return literalOf("float64", value)
		}
		kinds := map[token.Token]string{token.STRING: "string", token.INT: "int", token.FLOAT: "float64"}
		return literalOf(kinds[old.Kind], value)
	case *ast.Ident:
		if old.Name == "true" || old.Name == "false" {
			return literalOf("bool", value)
		}
	case *ast.CompositeLit:
		if list, isList := old.Type.(*ast.ArrayType); isList && list.Len == nil {
			if element, isName := list.Elt.(*ast.Ident); isName {
				return listOf(element.Name, value)
			}
		}
	}
	return "", errNotPlain
}

func listOf(kind, value string) (string, error) {
	var items []string
	for item := range strings.SplitSeq(value, ",") {
		if value == "" {
			break
		}
		literal, err := literalOf(kind, strings.TrimSpace(item))
		if err != nil {
			return "", err
		}
		items = append(items, literal)
	}
	return "[]" + kind + "{" + strings.Join(items, ", ") + "}", nil
}

func literalOf(kind, value string) (string, error) {
	switch kind {
	case "string":
		return strconv.Quote(value), nil

	case "bool":
		if value != "true" && value != "false" {
			return "", errors.New("give true or false")
		}
		return value, nil

	case "int":
		// Go would read 010 as eight.
		if n, err := strconv.ParseInt(value, 10, 64); err == nil {
			return strconv.FormatInt(n, 10), nil
		}
		return "", errors.New("give a whole number, or write the cell's value with a decimal point")

	case "float64":
		x, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return "", errors.New("give a number, with a point for decimals")
		}
		// Without a point it would be an integer, and dividing it would drop the remainder.
		literal := strconv.FormatFloat(x, 'g', -1, 64)
		if !strings.ContainsAny(literal, ".e") {
			literal += ".0"
		}
		return literal, nil
	}
	return "", errNotPlain
}
