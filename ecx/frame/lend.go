package frame

import (
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

func init() {
	bridge.Lend(bridge.Frames[*Frame, *Column]{
		Filterings:       func(f *Frame) []filterUse { return f.someFilterings(false) },
		JoinedFilterings: func(f *Frame) []filterUse { return f.someFilterings(true) },
		Append:           (*Frame).appended,
		With:             func(f *Frame, c *Column) (*Frame, error) { return f.with(new(c.data)) },
		IsFactor:         func(c *Column) bool { return c.data.Factor },
		JoinMany:         joinMany,
		Holding:          (*Frame).withOnly,
		Renamed: func(c *Column, name string) *Column {
			other := *c
			other.data.Name, other.data.Label = name, ""
			return &other
		},
		Revalued: func(c *Column, numbers []float64) *Column {
			d := c.data
			return &Column{store.Column{
				Name: d.Name, Label: d.Label, Kind: store.Numeric, Places: d.Places, Numbers: numbers,
			}}
		},
		Take: func(c *Column, rows []int) *Column {
			return &Column{*store.TakeRows([]*store.Column{&c.data}, rows)[0]}
		},
	})
}

// withOnly is a frame with the name and the history of f, and these very columns.
func (f *Frame) withOnly(columns []*Column) (*Frame, error) {
	made, err := New(columns...)
	if err == nil {
		made.name, made.notes, made.ignored, made.filterings = f.name, f.notes, f.ignored, f.filterings
	}
	return made, err
}
