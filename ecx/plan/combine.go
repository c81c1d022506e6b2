package plan

import (
	"fmt"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// sources are the files of one study.
type sources struct {
	// trial is the main file, which holds the external controls too if there are no externals.
	trial     *dataFile
	externals []*dataFile
	// joined is the file to join, or nil.
	joined *dataFile
}

// patients lists the files whose rows are analysed.
func (s sources) patients() []*dataFile { return append([]*dataFile{s.trial}, s.externals...) }

func (s sources) all() []*dataFile {
	if s.joined == nil {
		return s.patients()
	}
	return append(s.patients(), s.joined)
}

// fed lists the files that take columns from the joined one: the trial's, and the external ones without an outcome.
func (s sources) fed(outcome string) []*dataFile {
	if s.joined == nil {
		return nil
	}
	hasOutcome := func(file *dataFile) bool { return file != s.trial && has(outcome, file.data) }
	return slices.DeleteFunc(s.patients(), hasOutcome)
}

// combine filters, joins and stacks the files into the input's data.
func (p *Plan) combine(in *input, s sources) error {
	frames := framesOf(s.all())
	fed := s.fed(p.outcomeColumn(frames...))

	// A patient whom a rule removes still has a row in the joined file, so the ids are checked first.
	if len(fed) > 1 {
		if err := checkDistinctIDs(fed, s.joined, p.ID); err != nil {
			return err
		}
	}

	unfiltered := framesOf(s.patients())
	rules, err := p.filter(s.all())
	if err != nil {
		return err
	}
	if s.trial.data.Len() == 0 && len(s.all()) > 1 {
		return p.errNoRows(s.trial.data)
	}

	in.add(notesOf(rules)...)
	for _, r := range rules {
		s.warnOfUnfiltered(in, r, fed, columnOf(p.Arm, frames...))
		p.warnOfUnlikeSources(in, r, unfiltered)
	}

	for _, file := range fed {
		if file.data, err = frame.Join(file.data, s.joined.data, p.ID); err != nil {
			return err
		}
		if err := p.fillUnlisted(in, file, s.joined.data); err != nil {
			return err
		}
	}

	if len(s.externals) == 0 {
		in.data = s.trial.data
		return nil
	}
	return p.stack(in, s.trial.data, framesOf(s.externals))
}

// fillUnlisted applies --blank to the patients whom the joined file leaves out, if it lists only those with a yes.
// If it has a no as well, those left out are not known to have either.
func (p *Plan) fillUnlisted(in *input, file *dataFile, joined *frame.Frame) (err error) {
	for _, flag := range p.Blank {
		name, no := splitFlag(flag, joined)
		if !has(name, joined) || !has(name, file.data) || !hasOneValue(columnsNamed(name, joined)[0]) {
			continue
		}

		column := columnsNamed(name, file.data)[0]
		file.data, err = file.data.DeriveText(column.Name(), func(row frame.Row) string {
			if row.Missing(name) {
				return no
			}
			return labelsOf(column).Show(row.Text(name))
		})
		if err != nil {
			return err
		}
		in.add(note("unlisted-patients", "Patients who are not in %s have %s in column %s.",
			joined.Name(), say.Quote(no), say.Quote(column.Name())))
	}
	return nil
}

// hasOneValue reports whether every row of a column has the same value.
func hasOneValue(column *frame.Column) bool {
	levels, codes := column.Levels()
	return len(levels) == 1 && slices.Min(codes) == 0
}

// checkDistinctIDs refuses to give one row of the joined file to patients of two sources.
func checkDistinctIDs(fed []*dataFile, joined *dataFile, id string) error {
	joinedIDs, err := joined.data.Column(id)
	if err != nil {
		return err
	}

	// Each joined id is owned by the first row to have it.
	type owner struct {
		ids *frame.Column
		row int
	}
	owners := make(map[string]owner, joinedIDs.Len())
	for row := range joinedIDs.Len() {
		owners[fold.Value(joinedIDs.Text(row))] = owner{}
	}

	for _, file := range fed {
		ids, err := file.data.Column(id)
		if err != nil {
			return err
		}

		for row := range ids.Len() {
			key := fold.Value(ids.Text(row))
			switch first, isJoined := owners[key]; {
			case !isJoined || ids.Missing(row) || first.ids == ids:
			case first.ids == nil:
				owners[key] = owner{ids, row}
			default:
				return fmt.Errorf("%s and %s both have %s %s, so both would take that patient's values from %s; "+
					"put the external patients' outcome in their own file, or give each source its own ids",
					first.ids.Where(first.row), ids.Where(row), ids.Name(), say.Quote(ids.Text(row)),
					joined.data.Name())
			}
		}
	}
	return nil
}

// warnOfUnfiltered warns of each source that a rule passed over, though it filtered another.
func (s sources) warnOfUnfiltered(in *input, r *rule, fed []*dataFile, arm string) {
	// A rule on the joined file alone picks a visit or an endpoint, and external files need no arm.
	if !has(r.column, framesOf(s.patients())...) || fold.Name(r.column) == fold.Name(arm) {
		return
	}

	for _, file := range s.patients() {
		throughJoin := slices.Contains(fed, file) && has(r.column, s.joined.data)
		if !has(r.column, file.data) && !throughJoin {
			in.add(warning("unfiltered-file",
				"%s has no column %s, so the rule %q (Plan.Where, --where) did not filter it. "+
					"If the rule is meant for them too, give the column one name in every file.",
				file.data.Name(), say.Quote(r.column), r.text))
		}
	}
}
