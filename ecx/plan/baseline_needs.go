package plan

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds the baseline columns behind a plan's covariates and rules.

// meet adds the columns behind some needs.
func (b *blinded) meet(needs []cohort.Need) error {
	met := map[string]bool{}
	for len(needs) > 0 {
		if met[needs[0].Text] {
			needs = needs[1:]
			continue
		}

		// A list may have been split at a comma within a name.
		need, taken := needs[0], 1
		for n, text := 2, need.Text; n <= len(needs) && !b.canMeet(need.Text); n++ {
			if text += "," + needs[n-1].Text; b.canMeet(text) {
				need.Text, taken = text, n
			}
		}
		needs = needs[taken:]

		names, err := b.behind(need.Text)
		for _, name := range names {
			err = cmp.Or(err, b.checkBaseline(name))
		}
		switch {
		case err == nil:
			b.Columns, met[need.Text] = vec.Union(b.Columns, names...), true
		case !need.Optional:
			return &cohort.NeedError{Need: need, Err: err}
		}
	}
	return nil
}

func (b *blinded) canMeet(text string) bool {
	_, err := b.behind(text)
	return err == nil
}

// behind lists the columns of a covariate or a rule.
func (b *blinded) behind(text string) ([]string, error) {
	if isBlank(text) {
		return nil, nil
	}

	// One frame has every name, since the factors of a:b may come from two files.
	var header []*frame.Column
	for _, name := range b.Header {
		header = append(header, frame.Texts(name, nil))
	}
	for _, name := range slices.Sorted(maps.Keys(b.hidden)) {
		if !slices.ContainsFunc(b.Header, func(seen string) bool { return fold.Name(seen) == name }) {
			header = append(header, frame.Texts(name, nil))
		}
	}
	all, err := frame.New(header...)
	if err != nil {
		return nil, err
	}

	names := columnsBehind(text, all)
	ruled, isSeen := b.columnOfRule(text)
	if names == nil && (isSeen || b.isHidden(ruled)) {
		names = []string{ruled}
	}
	if names == nil {
		return nil, b.errNoBaseline(ruled)
	}

	for k, name := range names {
		what := b.hidden[fold.Name(name)]
		if b.revealsArm() && fold.Name(name) == fold.Name(b.source) {
			what = "the arm"
		}
		if what != "" {
			return nil, fmt.Errorf("column %s is %s, and only a baseline column can stand here; "+
				"remove it, or give its baseline value a column of its own", say.Quote(name), what)
		}
		names[k] = b.spelling(name)
	}
	return names, nil
}

func (b *blinded) errNoBaseline(text string) error {
	frames := framesOf(b.sources.all())
	err := errNoColumn(text, frames...)
	if strings.ContainsAny(text, "(^:*") {
		_, err = prepare.ColumnsBehind(frames[0], []string{text})
	}
	if b.absentVisit != nil && text == b.whole.baselineColumn() {
		err = b.absentVisit
	}
	if b.Awaited != nil {
		return fmt.Errorf("%w. If it is in %s, that file holds baseline data and must exist by now", err, b.Awaited[0])
	}
	return err
}
