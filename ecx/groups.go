package ecx

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
)

type group uint8

const (
	treatedGroup group = iota
	controlGroup
	externalGroup
	// ungrouped rows lack their source or arm, and leftOut rows are not analysed.
	ungrouped
	leftOut
)

func (g group) String() string {
	return [...]string{"treated", "trial controls", "external controls"}[g]
}

type side uint8

const (
	zeroSide side = iota
	oneSide
	neitherSide
	missingSide
)

// A codedColumn is a column with each of its levels on one side of a Coding.
type codedColumn struct {
	*frame.Column
	levels []string
	codes  []int32
	sides  []side
}

func applyCoding(column *frame.Column, c Coding) (*codedColumn, error) {
	coded := &codedColumn{Column: column}
	coded.levels, coded.codes = column.Levels()
	coded.sides = make([]side, len(coded.levels))
	if len(c.Zero) > 0 {
		coded.sides = slices.Repeat([]side{neitherSide}, len(coded.levels))
	}
	for i, value := range slices.Concat(c.One, c.Zero) {
		folded := words.FoldValue(value)
		level := slices.IndexFunc(coded.levels, func(l string) bool { return words.FoldValue(l) == folded })
		switch {
		case level < 0:
			return nil, fmt.Errorf("column %q has no value %s; %s", column.Name(), words.Quote(value), words.Choices(value, slices.Sorted(slices.Values(coded.levels))))
		case i < len(c.One):
			coded.sides[level] = oneSide
		case coded.sides[level] == oneSide:
			return nil, badOptions("value %s of column %q is on both sides of the comparison; keep it on one", words.Quote(value), column.Name())
		default:
			coded.sides[level] = zeroSide
		}
	}
	return coded, nil
}

func (c *codedColumn) side(row int) side {
	if c.codes[row] < 0 {
		return missingSide
	}
	return c.sides[c.codes[row]]
}

// found lists the levels on one side that occur in the rows that within accepts.
func (c *codedColumn) found(want side, within func(row int) bool) []string {
	seen := make([]bool, len(c.levels))
	var levels []string
	for row, code := range c.codes {
		if code >= 0 && !seen[code] && c.sides[code] == want && within(row) {
			seen[code], levels = true, append(levels, c.levels[code])
		}
	}
	slices.Sort(levels)
	return levels
}

func everyRow(int) bool { return true }

func (b *studyBuilder) assignGroups() error {
	source, err := applyCoding(b.source, b.columns.Source)
	if err != nil {
		return err
	}
	arm, err := applyCoding(b.arm, b.columns.Arm)
	if err != nil {
		return err
	}
	if b.arm == b.source && len(b.columns.Arm.Zero) == 0 {
		b.columns.Arm.Zero = arm.found(zeroSide, everyRow)
	}
	externals := source.found(zeroSide, everyRow)
	b.describe("Source %q: trial is %s; external is %s.", source.Name(), words.List(source.found(oneSide, everyRow)), words.List(externals))
	if len(externals) > 1 && len(b.columns.Source.Zero) == 0 {
		if err := refuseLookalikes(source.Name(), b.columns.Source.One, externals); err != nil {
			return err
		}
		b.warn("Column %q has several values besides the trial's, pooled as one external source: %s. To choose among them, name the external values (Coding.Versus, --external-value).", source.Name(), words.List(externals))
	}
	externalsHaveArms, err := b.checkArms(source, arm)
	if err != nil {
		return err
	}
	otherSource, otherArm, treatedExternal := Count{What: "another source"}, Count{What: "another arm"}, Count{What: "treated external"}
	b.groups = make([]group, len(source.codes))
	for row := range b.groups {
		z, a := source.side(row), arm.side(row)
		switch b.groups[row] = leftOut; {
		case z == neitherSide:
			otherSource.Ungrouped++
		case z == zeroSide && (a == zeroSide || !externalsHaveArms):
			b.groups[row] = externalGroup
		case z == missingSide || a == missingSide:
			b.groups[row] = ungrouped
		case a == neitherSide:
			otherArm.Ungrouped++
		case z == oneSide && a == oneSide:
			b.groups[row] = treatedGroup
		case z == oneSide:
			b.groups[row] = controlGroup
		case !b.columns.DropExternalTreated:
			return fmt.Errorf("%s: an external row is treated (%q is %s), and external data can supply only controls; leave such rows out (Columns.DropExternalTreated, --drop-external-treated)",
				arm.Where(row), arm.Name(), words.Quote(arm.Text(row)))
		default:
			treatedExternal.External++
		}
	}
	for _, count := range []Count{otherSource, otherArm, treatedExternal} {
		if count.Total() > 0 {
			b.summary.Dropped = append(b.summary.Dropped, count)
		}
	}
	return nil
}

// refuseLookalikes keeps a trial row with a mistyped source from passing as external.
func refuseLookalikes(column string, trial, externals []string) error {
	for _, value := range externals {
		if slices.ContainsFunc(trial, func(t string) bool { return words.Skeleton(t) == words.Skeleton(value) }) {
			return fmt.Errorf("column %q holds %s, which is nearly the trial's value; correct it, or name the external values (Coding.Versus, --external-value)", column, words.Quote(value))
		}
	}
	return nil
}

// checkArms refuses to guess which of several values is the control arm.
func (b *studyBuilder) checkArms(source, arm *codedColumn) (externalsHaveArms bool, err error) {
	const remedy = "name the control value or values (Coding.Versus, --control)"
	inTrial := func(row int) bool { return source.side(row) == oneSide }
	isExternal := func(row int) bool { return source.side(row) == zeroSide }
	controls, externals := arm.found(zeroSide, inTrial), arm.found(zeroSide, isExternal)
	externalsHaveArms = externals != nil || arm.found(oneSide, isExternal) != nil || arm.found(neitherSide, isExternal) != nil
	switch {
	case arm.found(oneSide, inTrial) == nil:
		return false, fmt.Errorf("the treated group is empty: no trial row has %q equal to %s, only %s; check the values given for source and arm",
			arm.Name(), words.List(b.columns.Arm.One), words.List(controls))
	case len(b.columns.Arm.Zero) > 0:
		if others := arm.found(neitherSide, isExternal); others != nil && externals == nil {
			return false, fmt.Errorf("no external row is a control: %q is %s there; %s of both sources", arm.Name(), words.List(others), remedy)
		}
	case len(controls) > 1:
		return false, fmt.Errorf("the trial has more than two arms: besides the treated, column %q holds %s; %s", arm.Name(), words.List(controls), remedy)
	case len(externals) > 1:
		return false, fmt.Errorf("the external rows have several arms: column %q holds %s; %s", arm.Name(), words.List(externals), remedy)
	case controls != nil && externals != nil && controls[0] != externals[0]:
		b.warn("Column %q is %s for the trial's controls and %s for the external rows; check that both mean the control treatment.", arm.Name(), words.List(controls), words.List(externals))
	}
	description := fmt.Sprintf("Arm %q: treated is %s; control is %s", arm.Name(), words.List(arm.found(oneSide, inTrial)), words.List(lists.Add(controls, externals...)))
	if !externalsHaveArms && source.found(zeroSide, everyRow) != nil {
		description += "; the external rows have no arm and are taken as untreated"
	}
	b.describe("%s.", description)
	return externalsHaveArms, nil
}
