package plan

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// This file reads the files of an outcome at several visits.

// visitColumns lists those of a wide file. The last may end in the event's values, as in r1,r2,r3=CR,PR.
func (p *Plan) visitColumns(frames ...*frame.Frame) (columns []string, events string) {
	last := slices.IndexFunc(p.VisitColumns, func(item string) bool {
		return strings.Contains(item, "=") && !has(item, frames...)
	})
	if last < 0 {
		return columnList(p.VisitColumns, frames...), ""
	}

	column, events := splitFlag(strings.Join(p.VisitColumns[last:], ","), frames...)
	return append(columnList(p.VisitColumns[:last], frames...), column), events
}
