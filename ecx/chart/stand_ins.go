package chart

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/plot"

	"github.com/ecxstats/go-ecx/ecx/internal/publish/lettering"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// lettersOf is the handler that [newPlot] gave all of a figure's text.
func lettersOf(p *plot.Plot) *lettering.Handler { return p.TextHandler.(*lettering.Handler) }

// lendNames says what a PNG or PDF may call each part of the study if it cannot draw its label:
// by its name in the data, or else by its role.
func (a about) lendNames(p *plot.Plot) {
	const longestStandIn = 24
	s, letters := a.summary, lettersOf(p)
	var taken []string
	name := func(label string, others ...string) {
		for k, other := range others {
			others[k] = shorten(other, longestStandIn)
		}
		letters.Name(label, others...)
		taken = append(taken, label)
	}

	name(say.Files(s.Name), "the data")
	name(s.Names.Outcome, s.Outcome, "the outcome")
	name(s.Names.Competing, a.competing, "the other event")
	name(s.Names.Treatment, "treated")
	name(s.Names.Control, "control")
	for _, group := range groupNames {
		name(naming.Group(s, group), group)
	}
	for _, units := range s.Units {
		name(units, "units")
	}

	for k, covariate := range s.Covariates {
		name(cmp.Or(s.Labels[covariate], covariate), covariate, fmt.Sprint("covariate ", k+1))
	}
	for k, source := range s.Sources {
		name(naming.SourceIn(s, source.Name), source.Name, fmt.Sprint("source ", k+1))
	}

	for _, key := range slices.Sorted(maps.Keys(s.Labels)) {
		if label := s.Labels[key]; !slices.Contains(taken, label) {
			letters.Name(label, shorten(key[strings.Index(key, "=")+1:], longestStandIn))
		}
	}
}
