package prepare

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Coding turns a column into 1 and 0. See ecx.Coding.
type Coding struct {
	Column    string
	One, Zero []string
}

// A side is what a Coding makes of one value.
type side uint8

const (
	zeroSide side = iota
	oneSide
	// neitherSide is a value that the coding does not list, when it lists both sides.
	neitherSide
	missingSide
)

// A codedColumn is a column with each of its levels on one side of a Coding.
type codedColumn struct {
	*frame.Column
	levels []string
	// codes has each row's level, or a negative number if it is missing. sides has each level's side.
	codes []int32
	sides []side
}

// apply puts each of the column's levels on a side. A value that the column lacks is an error.
func (c Coding) apply(column *frame.Column) (*codedColumn, error) {
	coded := &codedColumn{Column: column}
	coded.levels, coded.codes = LevelsOf(column)

	unlisted := zeroSide
	if len(c.Zero) > 0 {
		unlisted = neitherSide
	}
	coded.sides = slices.Repeat([]side{unlisted}, len(coded.levels))

	for _, value := range c.One {
		level, err := LevelOf(column, coded.levels, value)
		if err != nil {
			return nil, err
		}
		coded.sides[level] = oneSide
	}

	for _, value := range c.Zero {
		level, err := LevelOf(column, coded.levels, value)
		if err != nil {
			return nil, err
		}
		if coded.sides[level] == oneSide {
			return nil, fault.Options("value %s of column %q is on both sides of the comparison; keep it on one",
				say.Quote(value), column.Name())
		}
		coded.sides[level] = zeroSide
	}
	return coded, nil
}

func (c *codedColumn) side(row int) side {
	if c.codes[row] < 0 {
		return missingSide
	}
	return c.sides[c.codes[row]]
}

// found lists, in order, the levels on one side that occur in the rows that within accepts.
func (c *codedColumn) found(wanted side, within func(row int) bool) []string {
	seen := make([]bool, len(c.levels))
	var levels []string
	for row, code := range c.codes {
		if code >= 0 && !seen[code] && c.sides[code] == wanted && within(row) {
			seen[code] = true
			levels = append(levels, c.levels[code])
		}
	}

	slices.Sort(levels)
	return levels
}

func everyRow(int) bool { return true }

// Values lists the column's values that mean 1 and those that mean 0, as the data spell them.
func (c Coding) Values(column *frame.Column) (one, zero []string, err error) {
	coded, err := c.apply(column)
	if err != nil {
		return nil, nil, err
	}
	return coded.found(oneSide, everyRow), coded.found(zeroSide, everyRow), nil
}
