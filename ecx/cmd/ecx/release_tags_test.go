package main

import (
	"go/types"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/tools/go/packages"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// tagsOf gives the JSON key and options of each field of each exported struct of the module in dir.
func tagsOf(t *testing.T, dir string) []section {
	config := &packages.Config{Context: t.Context(), Dir: dir, Mode: packages.NeedName | packages.NeedTypes}
	loaded := kit.Must(packages.Load(config, "./..."))

	var structs []section
	for _, p := range loaded {
		if p.Name == "main" || strings.Contains(p.PkgPath+"/", "/internal/") {
			continue
		}
		if len(p.Errors) > 0 {
			t.Fatal(p.Errors)
		}

		for _, name := range p.Types.Scope().Names() {
			object, isType := p.Types.Scope().Lookup(name).(*types.TypeName)
			if !isType || !object.Exported() {
				continue
			}

			fields := facts{}
			addFields(fields, object.Type())
			if len(fields) > 0 {
				structs = append(structs, section{p.Name + "." + name, fields})
			}
		}
	}
	return structs
}

// structOf is the struct that t is or points to, or nil.
func structOf(t types.Type) *types.Struct {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	s, _ := t.Underlying().(*types.Struct)
	return s
}

// addFields follows encoding/json: a field without a key in its tag goes by its name, but
// an embedded struct then gives its own fields instead.
func addFields(fields facts, t types.Type) {
	s := structOf(t)
	if s == nil {
		return
	}

	for i := range s.NumFields() {
		field, tag := s.Field(i), reflect.StructTag(s.Tag(i)).Get("json")
		keyless := tag == "" || strings.HasPrefix(tag, ",")

		switch {
		case keyless && field.Embedded() && structOf(field.Type()) != nil:
			addFields(fields, field.Type())
		case !field.Exported():
		case keyless:
			fields["field "+field.Name()] = field.Name() + tag
		default:
			fields["field "+field.Name()] = tag
		}
	}
}
