package main

import (
	"go/types"
	"strings"
)

// A stub is a module's exported declarations, and the hidden ones that they mention.
type stub struct {
	module string
	// files has one file for each package, by import path.
	files map[string]*file
}

func (s *stub) fileOf(p *types.Package) *file {
	if s.files[p.Path()] == nil {
		s.files[p.Path()] = &file{stub: s, pkg: p, imports: map[string]string{}, declarations: map[string]string{}}
	}
	return s.files[p.Path()]
}

func (s *stub) addPackage(p *types.Package) {
	// Nothing can import a command, so the promise is only that it is there.
	if f := s.fileOf(p); p.Name() == "main" {
		f.declarations["main"] = "func main() {}"
		return
	}

	for _, name := range p.Scope().Names() {
		if object := p.Scope().Lookup(name); object.Exported() {
			s.add(object)
		}
	}
}

// add declares an object, unless it is another module's or is declared already.
func (s *stub) add(object types.Object) {
	if object.Pkg() == nil || !strings.HasPrefix(object.Pkg().Path()+"/", s.module+"/") {
		return
	}
	f := s.fileOf(object.Pkg())
	if _, declared := f.declarations[object.Name()]; declared {
		return
	}

	f.declarations[object.Name()] = "" // a type may mention itself
	f.declarations[object.Name()] = f.declare(object)
}

// addMentioned declares the named types that t is made of.
func (s *stub) addMentioned(t types.Type) {
	switch t := t.(type) {
	case interface {
		Obj() *types.TypeName
		TypeArgs() *types.TypeList
	}: // a defined type or an alias
		s.add(t.Obj())
		for argument := range t.TypeArgs().Types() {
			s.addMentioned(argument)
		}
	case *types.Map:
		s.addMentioned(t.Key())
		s.addMentioned(t.Elem())
	case interface{ Elem() types.Type }: // a pointer, slice, array or channel
		s.addMentioned(t.Elem())
	case *types.Signature:
		for parameter := range t.TypeParams().TypeParams() {
			s.addMentioned(parameter.Constraint())
		}
		s.addMentioned(t.Params())
		s.addMentioned(t.Results())
	case *types.Tuple:
		for v := range t.Variables() {
			s.addMentioned(v.Type())
		}
	case *types.Struct:
		for field := range t.Fields() {
			s.addMentioned(field.Type())
		}
	case *types.Interface:
		for method := range t.ExplicitMethods() {
			s.addMentioned(method.Type())
		}
		for embedded := range t.EmbeddedTypes() {
			s.addMentioned(embedded)
		}
	}
}
