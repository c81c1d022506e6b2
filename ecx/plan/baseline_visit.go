package plan

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file tells a baseline visit's outcome, which is baseline data, from the later ones, which are hidden.

// baselineColumn is what the outcome at the baseline visit is called, or "" if the plan has none.
func (p Plan) baselineColumn() string {
	if p.Visit == "" || p.Baseline == "" {
		return p.Baseline
	}
	return prepare.AtVisit(columnOf(p.Outcome), p.Baseline)
}

// laterColumns lists a wide file's outcomes, less the baseline's.
func (p *Plan) laterColumns(frames ...*frame.Frame) []string {
	columns, _ := p.visitColumns(frames...)
	return slices.DeleteFunc(columns, func(name string) bool { return fold.Name(name) == fold.Name(p.Baseline) })
}

// addBaselineVisit gives each long file a column that has the outcome on the baseline's rows alone.
func (b *blinded) addBaselineVisit(p Plan) error {
	if p.Visit == "" || p.Baseline == "" {
		return nil
	}

	b.absentVisit = fmt.Errorf("no file has an outcome in %s where %s is %s",
		say.Quote(columnOf(p.Outcome)), say.Quote(p.Visit), say.Quote(p.Baseline))
	for _, file := range b.sources.all() {
		outcome, err := file.data.Column(p.outcomeColumn(file.data))
		if err != nil || !p.isLong(file.data) {
			continue
		}

		visit := columnsNamed(p.Visit, file.data)[0]
		levels, codes := prepare.LevelsOf(visit)
		baseline, err := prepare.LevelOf(visit, levels, p.Baseline)
		if err != nil {
			continue
		}

		rows := slices.Repeat([]int{-1}, len(codes))
		for row, isKept := range b.recordsKept(file, p) {
			if isKept && int(codes[row]) == baseline {
				rows[row] = row
			}
		}
		own := prepare.Frames.Renamed(prepare.Frames.Take(outcome, rows), p.baselineColumn())
		if file.data, err = prepare.Frames.With(file.data, own); err != nil {
			return err
		}
	}
	return nil
}

// recordsKept marks the rows of a file that meet the plan's rules on parameters, visits and records' flags.
func (b *blinded) recordsKept(file *dataFile, p Plan) []bool {
	kept := slices.Repeat([]bool{true}, file.data.Len())
	for k, rule := range slices.Concat(p.Where, p.WhereExternal) {
		if name, _ := b.columnOfRule(rule); suspect.OccasionColumn(name) || suspect.RecordFlag(name) {
			for row, meets := range b.rowsMeeting(file, rule, k >= len(p.Where)) {
				kept[row] = kept[row] && meets
			}
		}
	}
	return kept
}

// hasOnlyBaseline reports whether an analysis's long outcome is there, but for no visit after treatment began.
func (p *Plan) hasOnlyBaseline(frames ...*frame.Frame) bool {
	return p.Visit != "" && !slices.ContainsFunc(frames, func(data *frame.Frame) bool {
		outcome, err := data.Column(p.outcomeColumn(data))
		if err != nil || !p.isLong(data) {
			return err == nil
		}

		visit := columnsNamed(p.Visit, data)[0]
		levels, codes := prepare.LevelsOf(visit)
		isEarly := make([]bool, len(levels))
		for code, level := range levels {
			isEarly[code] = prepare.NamesBaseline(level)
		}
		if baseline, err := prepare.LevelOf(visit, levels, p.Baseline); err == nil {
			isEarly[baseline] = true
		}

		for row, code := range codes {
			if !outcome.Missing(row) && (code < 0 || !isEarly[code]) {
				return true
			}
		}
		return false
	})
}
