package ecx

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/glm"
	"github.com/ecxstats/go-ecx/ecx/internal/lists"
)

// A Study is a trial and its external controls, checked and encoded. It never
// changes, and may be used from several goroutines.
type Study struct {
	data    *frame.Frame
	columns Columns
	summary Summary
	sample  *sample
	// frameRows gives the frame's row for each of the sample's.
	frameRows []int
	// terms describes each column of the sample's covariates.
	terms []term
	// used lists the frame's columns that were read.
	used []*frame.Column
	// canonical is an order of the sample's rows that does not depend on the frame's.
	canonical func() []int
}

// A term is one encoded column: a numeric covariate, a level's indicator, or a missing indicator.
type term struct {
	name, covariate string
	// level and reference are set for a category's indicator.
	level, reference string
	indicator        bool
	glm.Scaling
}

// studyBuilder holds what the steps of NewStudy pass along.
type studyBuilder struct {
	*Study
	source, arm, outcome *frame.Column
	covariates           []*frame.Column
	// groups has each of the frame's rows.
	groups []group
	// categories describes each categorical covariate.
	categories []string
}

var errNoStudy = errors.New("the study is empty; make it with NewStudy and check the error")

// NewStudy checks the data, accounts for every row, and encodes the covariates
// once for all three groups. See [Study.Summary] for what it decided.
func NewStudy(data *frame.Frame, columns Columns) (*Study, error) {
	columns.Missing = cmp.Or(columns.Missing, DropMissing)
	if err := oneOf("missing-value policy", columns.Missing, DropMissing, RefuseMissing, IndicateMissing); err != nil {
		return nil, err
	}
	b := &studyBuilder{Study: &Study{data: data, columns: columns.clone()}}
	for _, step := range []func() error{b.findColumns, b.assignGroups, b.handleMissing, b.orderRows, b.encodeOutcome, b.encodeCovariates} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	b.canonical = sync.OnceValue(b.sample.canonicalOrder)
	return b.Study, nil
}

func (c Columns) clone() Columns {
	c.Source = Level(c.Source.Column, c.Source.One...).Versus(c.Source.Zero...)
	c.Arm = Level(c.Arm.Column, c.Arm.One...).Versus(c.Arm.Zero...)
	c.Covariates, c.Categorical = slices.Clone(c.Covariates), slices.Clone(c.Categorical)
	return c
}

func (b *studyBuilder) warn(format string, args ...any) {
	b.summary.Warnings = append(b.summary.Warnings, fmt.Sprintf(format, args...))
}

func (b *studyBuilder) describe(format string, args ...any) {
	b.summary.Coding = append(b.summary.Coding, fmt.Sprintf(format, args...))
}

func (b *studyBuilder) findColumns() (err error) {
	c := b.columns
	switch {
	case c.Source.Column == "" || len(c.Source.One) == 0:
		return badOptions("the source needs a column and the value that marks the trial, as in ecx.Level(\"study\", \"A\")")
	case c.Arm.Column == "" || len(c.Arm.One) == 0:
		return badOptions("the arm needs a column and the value that marks the treated, as in ecx.Level(\"arm\", \"active\")")
	case c.Outcome == "":
		return badOptions("no outcome was named; give its column")
	}
	for _, name := range append([]string{c.Source.Column, c.Arm.Column, c.Outcome}, c.Covariates...) {
		column, err := b.data.Column(name)
		if err != nil {
			return err
		}
		b.used = append(b.used, column)
	}
	b.source, b.arm, b.outcome, b.covariates = b.used[0], b.used[1], b.used[2], lists.Add(nil, b.used[3:]...)
	b.used = lists.Add(nil, b.used...)
	if b.outcome == b.source || b.outcome == b.arm {
		return fmt.Errorf("column %q cannot be both the outcome and the source or arm; name another outcome", b.outcome.Name())
	}
	for i, column := range []*frame.Column{b.outcome, b.source, b.arm} {
		if slices.Contains(b.covariates, column) {
			return fmt.Errorf("column %q is the %s and cannot also be a covariate; remove it from the covariates", column.Name(), [...]string{"outcome", "source", "arm"}[i])
		}
	}
	b.summary = Summary{Name: b.data.Name(), Rows: b.data.Len(), Outcome: b.outcome.Name(), Notes: b.data.Notes()}
	return nil
}

// orderRows puts the groups in runs, so that every model's rows are one slice.
func (b *studyBuilder) orderRows() error {
	b.frameRows = make([]int, 0, len(b.groups))
	var kept Count
	for _, want := range []group{treatedGroup, controlGroup, externalGroup} {
		for row, g := range b.groups {
			if g == want {
				b.frameRows = append(b.frameRows, row)
				kept.add(g)
			}
		}
	}
	b.summary.N = kept.Sizes
	switch {
	case kept.Treated == 0:
		return errors.New("no treated trial patient is left to analyse; check the arm's coding and the missing values")
	case kept.Control+kept.External == 0:
		return errors.New("there are no trial controls and no external controls; add external controls, or check the coding of source and arm")
	}
	b.sample = newSample(kept.Sizes)
	return nil
}

// Summary accounts for the study's rows and says how its columns were read.
func (s *Study) Summary() Summary { return s.summary.clone() }

// Columns returns the columns that the study was made with.
func (s *Study) Columns() Columns { return s.columns.clone() }

// Hash is the SHA-256, in hexadecimal, of the values in the columns that the
// study uses. It does not depend on the format of the file that held them.
func (s *Study) Hash() string {
	hash := sha256.New()
	var field []byte
	for _, c := range s.used {
		for row := range c.Len() {
			text := c.Text(row)
			field = fmt.Appendf(field[:0], "%d:%s", len(text), text)
			hash.Write(field)
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// DesignMatrix returns the covariates as the models see them, by column and in their
// own units: a category is one indicator for each level but the commonest. Rows
// are those analysed, in the frame's order, as in [Result.Fitted].
func (s *Study) DesignMatrix() (names []string, columns [][]float64) {
	order := s.frameOrder()
	for j, t := range s.terms {
		column := gather(make([]float64, len(order)), s.sample.x[j], order)
		for i, v := range column {
			column[i] = t.restore(v)
		}
		names, columns = append(names, t.name), append(columns, column)
	}
	return names, columns
}

func (t term) restore(v float64) float64 {
	if t.indicator {
		return indicate(v > 0)
	}
	return t.Restore(v)
}

// frameOrder lists the sample's rows as the frame had them.
func (s *Study) frameOrder() []int {
	order := sequence(len(s.frameRows))
	slices.SortFunc(order, func(i, j int) int { return s.frameRows[i] - s.frameRows[j] })
	return order
}
