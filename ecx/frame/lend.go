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
		Take: func(c *Column, rows []int) *Column {
			return &Column{*store.TakeRows([]*store.Column{&c.data}, rows)[0]}
		},
	})
}
