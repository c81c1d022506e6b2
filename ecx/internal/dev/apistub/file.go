package main

import (
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// A file is the stub of one package.
type file struct {
	stub *stub
	pkg  *types.Package
	// imports holds package names by import path, and declarations Go source by the name declared.
	imports, declarations map[string]string
}

func (f *file) source() ([]byte, error) {
	var b strings.Builder
	fmt.Fprintf(&b, "package %s\n\n", f.pkg.Name())

	for _, importPath := range slices.Sorted(maps.Keys(f.imports)) {
		fmt.Fprintf(&b, "import %s %q\n", f.imports[importPath], importPath)
	}
	for _, name := range slices.Sorted(maps.Keys(f.declarations)) {
		fmt.Fprintln(&b, f.declarations[name])
	}
	return format.Source([]byte(b.String()))
}

// spell writes a type as this file must, and sees that the names in it are imported or declared.
func (f *file) spell(t types.Type) string {
	f.stub.addMentioned(t)
	return types.TypeString(t, func(p *types.Package) string {
		if p.Path() == f.pkg.Path() {
			return ""
		}
		f.imports[p.Path()] = p.Name()
		return p.Name()
	})
}

func (f *file) declare(object types.Object) string {
	switch object := object.(type) {
	case *types.Const:
		return f.declareConstant(object)
	case *types.Func:
		return f.declareFunction("", object)
	case *types.TypeName:
		return f.declareType(object)
	}
	return fmt.Sprintf("var %s %s", object.Name(), f.spell(object.Type()))
}

func (f *file) declareConstant(c *types.Const) string {
	value := c.Val().ExactString()
	if c.Val().Kind() == constant.Float {
		value = "1.0 * " + value // the exact form is a ratio of integers
	}

	if basic, ok := c.Type().(*types.Basic); ok && basic.Info()&types.IsUntyped != 0 {
		return fmt.Sprintf("const %s = %s", c.Name(), value)
	}
	return fmt.Sprintf("const %s %s = %s", c.Name(), f.spell(c.Type()), value)
}

func (f *file) signature(function *types.Func) string {
	return function.Name() + strings.TrimPrefix(f.spell(function.Type()), "func")
}

// declareFunction gives a generic function a body, which only it cannot do without.
func (f *file) declareFunction(receiver string, function *types.Func) string {
	declaration := "func " + receiver + f.signature(function)
	if s := function.Signature(); s.TypeParams().Len()+s.RecvTypeParams().Len() > 0 {
		declaration += " { panic(0) }"
	}
	return declaration
}

func (f *file) declareType(name *types.TypeName) string {
	// The name is spelled with its type parameters, if it has any.
	head := "type " + f.spell(name.Type())
	if alias, ok := name.Type().(*types.Alias); ok {
		return head + " = " + f.spell(alias.Rhs())
	}

	var lines []string
	switch t := name.Type().Underlying().(type) {
	case *types.Struct:
		lines = append(lines, head+" struct {"+f.fields(t)+"}")
	default:
		lines = append(lines, head+" "+f.spell(t))
	}

	for method := range name.Type().(*types.Named).Methods() {
		if method.Exported() || f.seals(method) {
			lines = append(lines, f.declareFunction("("+f.spell(method.Signature().Recv().Type())+") ", method))
		}
	}
	slices.Sort(lines[1:])
	return strings.Join(lines, "\n")
}

// fields lists what other packages can see of a struct. The hidden fields become
// one, which keeps all that they decide: whether values can be compared with ==.
func (f *file) fields(t *types.Struct) string {
	var visible, hidden string
	for field := range t.Fields() {
		switch {
		case field.Embedded():
			visible += "\n" + f.spell(field.Type())
		case field.Exported():
			visible += "\n" + field.Name() + " " + f.spell(field.Type())
		case !types.Comparable(field.Type()):
			hidden = "\nhidden func()"
		case hidden == "":
			hidden = "\nhidden int"
		}
	}
	return visible + hidden
}

// seals reports whether an exported interface asks for a hidden method of this name.
func (f *file) seals(method *types.Func) bool {
	return slices.ContainsFunc(f.pkg.Scope().Names(), func(name string) bool {
		object := f.pkg.Scope().Lookup(name)
		asked, _, _ := types.LookupFieldOrMethod(object.Type(), false, f.pkg, method.Name())
		return object.Exported() && types.IsInterface(object.Type()) && asked != nil
	})
}
