package prepare

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// MostSources is the number that may each have a b. More are likely to be sites, or a column of ids.
const MostSources = 30

// orderSources counts each source's external controls and, if each is to have its own b, puts their rows together.
func (s *Selection) orderSources() error {
	levels, codes := s.LevelsOf(s.source)
	external, counts := s.RowsOf(sample.ExternalControls), make([]int, len(levels))
	for _, row := range external {
		counts[codes[row]]++
	}

	codeOf := map[string]int{}
	for code, name := range levels {
		codeOf[name] = code
	}

	places := make([]int, len(levels))
	for place, name := range s.ValuesOf(s.source, external) {
		s.Sources = append(s.Sources, sample.SourceSize{Name: name, N: counts[codeOf[name]]})
		places[codeOf[name]] = place
	}

	if !s.Columns.BySource {
		return nil
	}
	slices.SortStableFunc(external, func(a, b int) int { return places[codes[a]] - places[codes[b]] })
	return s.checkBySource()
}

// checkBySource names a source that has too few patients for a b, or has lost them all.
func (s *Selection) checkBySource() error {
	if len(s.Sources) > MostSources {
		return fmt.Errorf("column %q has %d external sources, and at most %d can each have a b; merge some, "+
			"or pool them all (without Columns.BySource, --by-source)", s.source.Name(), len(s.Sources), MostSources)
	}

	for _, name := range s.externalValues {
		k := slices.IndexFunc(s.Sources, func(source sample.SourceSize) bool { return source.Name == name })
		switch {
		case k < 0:
			s.Record.Warn("empty-source",
				"Source %s has no control left to analyse, and so no b; check its arms and its "+
					"missing values.", say.Quote(name))
		case s.Sources[k].N < 2:
			return fmt.Errorf("source %s of column %q has only one control to analyse, too few for a b of its own. %s",
				say.Quote(name), s.source.Name(), say.SourceAdvice)
		}
	}

	if s.SeveralSources() != nil {
		s.Record.Describe("Each external source has its own b.")
	}
	return nil
}

// SeveralSources is what a sample is told of them: nothing, unless there are at least two with a b of their own.
func (s *Selection) SeveralSources() []sample.SourceSize {
	if !s.Columns.BySource || len(s.Sources) < 2 {
		return nil
	}
	return s.Sources
}

// SourcesWithTreated lists the source's values that have a treated row, as the data spell them.
func SourcesWithTreated(data *frame.Frame, source *frame.Column, arm Coding) ([]string, error) {
	column, err := data.Column(arm.Column)
	if err != nil {
		return nil, err
	}
	arms, err := arm.apply(column)
	if err != nil {
		return nil, err
	}
	sources, err := Coding{}.apply(source)
	if err != nil {
		return nil, err
	}
	return sources.found(zeroSide, func(row int) bool { return arms.side(row) == oneSide }), nil
}

// PlacesBySource gives, for each of several external sources, the places of its rows among those analysed.
func (s *Selection) PlacesBySource() map[string][]int {
	if len(s.Sources) < 2 {
		return nil
	}

	levels, codes := s.LevelsOf(s.source)
	places := map[string][]int{}
	for i := s.Sizes.Of(sample.Trial); i < len(s.FrameRows); i++ {
		name := levels[codes[s.FrameRows[i]]]
		places[name] = append(places[name], i)
	}
	return places
}
