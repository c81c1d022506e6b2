package ingest

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
)

// fromLevels gives the column that a factor of R makes under the options, or nil if no level is a number.
// It is typed as the same factor is from Stata or SPSS, whose value labels are its levels.
func (o Options) fromLevels(c *store.Column) *store.Column {
	var f factor
	for code, level := range c.Texts {
		f.labels = append(f.labels, labelledCode{float64(code), level})
	}
	if !slices.ContainsFunc(f.labels, labelledCode.isNumber) {
		return nil
	}

	s := o.NewSurvey(c.Name, c.Len())
	s.Verbatim = s.Verbatim || f.hasLookalikes()
	s.Missing.defaults = true
	return o.retype(c, s, func(row int) []byte { return []byte(c.Text(row)) })
}

// retype makes a column anew from the text of each row, as if that were a cell of a CSV file.
func (o Options) retype(c *store.Column, s *Survey, cell func(row int) []byte) *store.Column {
	for row := range c.Len() {
		s.Observe(cell(row))
	}

	s.Decide(GatherEvidence([]*Survey{s}, byte(o.Decimal), ','), c.Places)
	if s.NeedsFill() {
		for row := range c.Len() {
			s.Fill(cell(row))
		}
	}

	typed := s.Builder.Finish()
	typed.Label = c.Label
	return typed
}
