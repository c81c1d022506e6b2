package plan

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file makes one frame of the baseline's files, and says where each patient is from.

// collapse leaves each file with one row for each patient and only its baseline columns, and drops
// the joined files that have none.
func (b *blinded) collapse() error {
	s, id := &b.sources, b.files[b.sources.trial].id.Name()
	isID := func(name string) bool { return fold.Name(name) == fold.Name(id) }
	names := slices.DeleteFunc(slices.Clone(b.Columns), isID)
	if b.plan.Source != "" {
		if !has(b.source, framesOf(s.all())...) {
			need := cohort.Need{Text: b.plan.Source, Key: "source"}
			return &cohort.NeedError{Need: need, Err: b.errNoBaseline(b.source)}
		}
		names = vec.Union(names, b.spelling(b.source))
	}

	columns, needy := map[*dataFile][]*frame.Column{}, []*dataFile{}
	for _, name := range names {
		if has(name, framesOf(s.joined)...) {
			needy = append(needy, b.fed(name)...)
		}
		for _, file := range b.suppliers(name) {
			own, err := b.ownValues(file, name)
			if err != nil {
				return err
			}
			columns[file] = append(columns[file], own)
		}
	}

	s.joined = slices.DeleteFunc(s.joined, func(file *dataFile) bool { return columns[file] == nil })
	s.complete = slices.DeleteFunc(s.patients(), func(file *dataFile) bool { return slices.Contains(needy, file) })
	for _, file := range s.all() {
		f := b.files[file]
		ids, err := f.ownValues(f.id, nil)
		if err := cmp.Or(err, f.checkSites(file.data)); err != nil {
			return err
		}

		data, err := frame.New(append([]*frame.Column{ids}, columns[file]...)...)
		if err != nil {
			return err
		}
		if file.data, err = data.Named(file.data.Name()).Rename(ids.Name(), id); err != nil {
			return err
		}
	}
	b.plan.ID = id
	return nil
}

// checkSites refuses an id that two sites have, which a study takes for two patients.
func (f *blindFile) checkSites(data *frame.Frame) error {
	for _, site := range data.Columns() {
		if len(f.patients) < site.Len() && suspect.SiteColumn(site.Name()) && !suspect.UniqueID(f.id.Name()) {
			if _, err := f.ownValues(site, nil); err != nil {
				return fmt.Errorf("%s has an id of column %s under several values of %s; "+
					"give each patient an id of their own", data.Name(), say.Quote(f.id.Name()), say.Quote(site.Name()))
			}
		}
	}
	return nil
}

// combine filters, joins and stacks copies of the collapsed files, as an analysis does its own.
func (b *blinded) combine(p Plan, lists []*frame.Frame) (cohort.Patients, []ecx.Finding, error) {
	copies := map[*dataFile]*dataFile{}
	copyAll := func(files ...*dataFile) (copied []*dataFile) {
		for _, file := range files {
			copies[file] = cmp.Or(copies[file], new(*file))
			copied = append(copied, copies[file])
		}
		return copied
	}
	s := sources{
		trial: copyAll(b.sources.trial)[0], externals: copyAll(b.sources.externals...),
		joined: copyAll(b.sources.joined...), complete: copyAll(b.sources.complete...), lists: lists,
	}

	in := &input{}
	ofTrial := slices.Concat(b.whole.TrialCovariates, b.whole.StratifiedBy, []string{b.whole.Cluster})
	p.Covariates = slices.DeleteFunc(slices.Clone(b.Columns), func(name string) bool {
		return slices.ContainsFunc(ofTrial, func(own string) bool { return fold.Name(own) == fold.Name(name) })
	})
	if err := p.combine(in, s); err != nil {
		return cohort.Patients{}, nil, in.explain(err)
	}
	if in.data.Len() == 0 {
		return cohort.Patients{}, nil, fault.WithNotes(p.errNoRows(in.data), in.data.Notes()...)
	}

	source := in.columns.Source
	if p.Source != "" {
		if source = coding(in.data, p.Source, p.ExternalValue); len(source.One) == 0 {
			return cohort.Patients{}, nil, errNoSourceValue(p.Source)
		}
		if b.revealsArm() {
			source.One = source.One[:1]
		}
	}
	standing, err := standingOf(in.data, source)
	return cohort.Patients{Data: in.data, ID: p.ID, Source: source.Column, Standing: standing}, in.findings, err
}

// standingOf gives that of each row.
func standingOf(data *frame.Frame, source ecx.Coding) ([]cohort.Standing, error) {
	standing := slices.Repeat([]cohort.Standing{cohort.InTrial}, data.Len())
	if source.Column == "" {
		return standing, nil
	}

	column, err := data.Column(source.Column)
	if err != nil {
		return nil, err
	}
	trial, external, err := prepare.Coding{Column: source.Column, One: source.One, Zero: source.Zero}.Values(column)
	if err != nil {
		return nil, err
	}

	levels, codes := prepare.LevelsOf(column)
	for row, code := range codes {
		switch {
		case code >= 0 && slices.Contains(trial, levels[code]):
		case code >= 0 && slices.Contains(external, levels[code]):
			standing[row] = cohort.IsExternal
		default:
			standing[row] = cohort.InNeither
		}
	}
	return standing, nil
}
