package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// LevelsOf is the column's Levels as users see them: a value label stands for its code.
func LevelsOf(column *frame.Column) (levels []string, codes []int32) {
	levels, codes = column.Levels()
	if labels := store.Labels(column.ValueLabels()); labels != nil {
		levels = labels.ShowAll(levels)
	}
	return levels, codes
}

// LevelOf finds a value among those of [LevelsOf], whatever its case and padding. It may be a code or a label.
func LevelOf(column *frame.Column, levels []string, value string) (int, error) {
	labels := store.Labels(column.ValueLabels())
	code, err := labels.Code(value)
	if err != nil {
		return 0, fmt.Errorf("in column %q, %w", column.Name(), err)
	}

	level := store.FindLevel(levels, labels.Show(code))
	if level < 0 {
		return 0, fmt.Errorf("column %q has no value %s; %s",
			column.Name(), say.Quote(value), fold.Choices(value, slices.Sorted(slices.Values(levels))))
	}
	return level, nil
}

// CodeOf is the code behind one of [LevelsOf], which is the level itself if it has no label.
func CodeOf(column *frame.Column, level string) string {
	// A level as shown stands for just one code.
	code, _ := store.Labels(column.ValueLabels()).Code(level)
	return code
}

// codedLevels are a column's distinct values, and each row's place among them.
type codedLevels struct {
	levels []string
	codes  []int32
}

// LevelsOf is [LevelsOf], found once for each column. What it gives is shared, and must not be changed.
func (s *Selection) LevelsOf(column *frame.Column) (levels []string, codes []int32) {
	found, known := s.levels[column]
	if !known {
		found.levels, found.codes = LevelsOf(column)
		s.levels[column] = found
	}
	return found.levels, found.codes
}

// ValuesOf lists, in order, the values that a column has in some of the frame's rows.
func (s *Selection) ValuesOf(column *frame.Column, rows []int) []string {
	levels, codes := s.LevelsOf(column)
	seen := make([]bool, len(levels))

	var values []string
	for _, row := range rows {
		if code := codes[row]; code >= 0 && !seen[code] {
			seen[code] = true
			values = append(values, levels[code])
		}
	}
	slices.Sort(values)
	return values
}
