package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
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

// intercurrent reads the list of intercurrent events, or gives nil if there is none.
func (r Runner) intercurrent(p *Plan) (*frame.Frame, error) {
	switch p.IntercurrentFile {
	case "":
		return nil, nil
	case "-":
		return nil, fault.Options("--intercurrent-file cannot be standard input; name a file")
	}

	list, err := r.Cache.readFile(p.IntercurrentFile, frame.ReadOptions{Encoding: p.Encoding})
	if err != nil {
		return nil, fmt.Errorf("--intercurrent-file: %w", err)
	}
	return list, nil
}
