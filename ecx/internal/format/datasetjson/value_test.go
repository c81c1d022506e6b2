package datasetjson

import (
	"bytes"
	"encoding/json"
	"slices"
	"testing"
)

// FuzzElements holds the splitting of a row to what encoding/json finds in it.
func FuzzElements(f *testing.F) {
	for _, seed := range []string{`[]`, "[ \n]", `[1, "a,]\"\\" ,null]`, `[[1,2],{"a":[3,"}"]},""]`} {
		f.Add([]byte(seed))
	}

	f.Fuzz(func(t *testing.T, text []byte) {
		var want []json.RawMessage
		if json.Unmarshal(text, &want) != nil {
			return
		}

		got := slices.Collect(elements(bytes.TrimSpace(text)))
		if !slices.EqualFunc(got, want, func(a Value, b json.RawMessage) bool { return bytes.Equal(a, b) }) {
			t.Errorf("%s has the elements %q, want %q", text, got, want)
		}
	})
}
