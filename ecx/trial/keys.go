package trial

import (
	"iter"
	"reflect"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file reaches an analysis's fields by their keys in a plan file, so that a new option needs no code here.

// allKeys are in the order of the fields.
var allKeys = func() (names []string) {
	for field := range reflect.TypeFor[plan.Plan]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names
}()

// fieldsOf gives each key with its field, which can be set.
func fieldsOf(one *plan.Plan) iter.Seq2[string, reflect.Value] {
	return func(yield func(string, reflect.Value) bool) {
		for k, key := range allKeys {
			if !yield(key, reflect.ValueOf(one).Elem().Field(k)) {
				return
			}
		}
	}
}

// fieldOf is that of one key. It holds false for a key that no analysis has.
func fieldOf(one *plan.Plan, key string) reflect.Value {
	if k := slices.Index(allKeys, key); k >= 0 {
		return reflect.ValueOf(one).Elem().Field(k)
	}
	return reflect.ValueOf(false)
}

// states reports whether a key has a value that is not zero.
func states(one plan.Plan, key string) bool { return !fieldOf(&one, key).IsZero() }
