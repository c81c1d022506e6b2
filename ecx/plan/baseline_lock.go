package plan

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file finds what a lock must know besides each patient's values, to be sure that the analyses see the same.

// findUses sets what an analysis makes of the patients' columns. The same values may be used otherwise, if their
// type changes or the codes behind their labels.
func (b *blinded) findUses(p Plan, subgroups []string) {
	data := b.Everyone.Data
	b.Verdicts = map[string][]string{}

	declared := columnList(p.Categorical, data)
	covariates := columnList(slices.Concat(p.Covariates, p.TrialCovariates, []string{p.baselineColumn()}), data)
	behind, _ := prepare.ColumnsBehind(data, covariates) // they were needed, and so are there
	for _, name := range behind {
		column, err := data.Column(name)
		isDeclared := func(other string) bool { return fold.Name(other) == fold.Name(name) }
		if err != nil || slices.ContainsFunc(declared, isDeclared) || prepare.IsCategory(data, column) {
			continue
		}

		// Two numbers span what two levels do.
		if levels, _ := column.Levels(); len(levels) > 2 {
			b.Numbers = append(b.Numbers, column)
		}
	}

	for _, by := range subgroups {
		if d, err := p.divide(data, by, ecx.Summary{}); err == nil && d.isRule {
			sides := make([]string, data.Len())
			for row, code := range d.codes {
				sides[row] = strconv.Itoa(int(code) + 1)
			}
			b.Verdicts["subgroup "+by] = sides
		}
	}

	ids, _ := data.Column(b.Everyone.ID) // a baseline has it
	for rule, meeting := range b.meeting {
		meets := make([]string, data.Len())
		for row := range meets {
			meets[row] = strconv.FormatBool(meeting[fold.Value(ids.Text(row))])
		}
		b.Verdicts["rule "+rule] = meets
	}
}

// hold keeps what a rule reads, though it is left for the analysis, if that is one value for each patient. Such are
// a flag in a joined file, and the week or the wave in which a patient entered. It reports whether it could.
func (b *blinded) hold(rule string) bool {
	name, isSeen := b.columnOfRule(rule)
	varies := func(column *frame.Column) bool {
		levels, _ := column.Levels()
		return len(levels) > 1
	}

	switch columns := columnsNamed(name, framesOf(b.sources.all())...); {
	case !isSeen || b.isOutcomeOrArm(name) || suspect.NeverOfPatient(name) || suspect.RecordFlag(name),
		b.isVisit(name), b.splitsPatients(name):
		return false
	case suspect.OccasionColumn(name) && !slices.ContainsFunc(columns, varies):
		return false // the later visits may be yet to come
	case has(name, framesOf(b.sources.patients())...):
		b.Columns = vec.Union(b.Columns, b.spelling(name))
		return true
	}

	meeting := map[string]bool{}
	for _, file := range b.sources.joined {
		for row, meets := range b.rowsMeeting(file, rule, false) {
			id := fold.Value(b.files[file].id.Text(row))
			meeting[id] = meeting[id] || meets
		}
	}
	b.meeting[rule] = meeting
	return true
}

// rowsMeeting marks the rows of a file that a rule keeps. It is nil if the rule cannot be applied to that file,
// as when it names a visit that is yet to come.
func (b *blinded) rowsMeeting(file *dataFile, text string, externalOnly bool) []bool {
	if name, _ := b.columnOfRule(text); !has(name, file.data) {
		return nil
	}

	rows, p, s := &dataFile{data: file.data}, b.plan, sources{}
	if slices.Contains(b.sources.externals, file) {
		s.externals = []*dataFile{rows}
	}
	r := &rule{text: text, externalOnly: externalOnly, dateOrder: p.DateOrder, century: p.Century}
	if r.parse([]*frame.Frame{file.data}) != nil || p.filter(r, s, []*dataFile{rows}) != nil {
		return nil
	}

	filterings, meets := prepare.Frames.Filterings(rows.data), make([]bool, file.data.Len())
	for _, row := range filterings[len(filterings)-1].Kept {
		meets[row] = true
	}
	return meets
}

// findConflicts finds the rows that would give an analysis something other than their patient's baseline.
// The plan has all its rules.
func (b *blinded) findConflicts(whole Plan) {
	for _, file := range b.sources.all() {
		isJoined := slices.Contains(b.sources.joined, file)
		if !isJoined && len(b.files[file].patients) == file.data.Len() {
			continue
		}

		// Until some rule picks among a patient's rows, it is not known which will be analysed.
		analysed, isPicked := slices.Repeat([]bool{true}, file.data.Len()), false
		for k, rule := range slices.Concat(whole.Where, whole.WhereExternal) {
			if slices.Contains(b.Later, rule) {
				for row, meets := range b.rowsMeeting(file, rule, k >= len(whole.Where)) {
					analysed[row], isPicked = analysed[row] && meets, isPicked || !meets
				}
			}
		}

		for _, name := range b.Columns {
			if isPicked && slices.Contains(b.suppliers(name), file) {
				b.findBlank(file, name, analysed)
			}
		}
		for _, rule := range b.plan.Where {
			if isJoined {
				b.findFailure(file, rule, analysed)
			}
		}
	}
}

// findBlank finds an analysed row that lacks a value which another of its patient's has.
func (b *blinded) findBlank(file *dataFile, name string, analysed []bool) {
	f, column := b.files[file], columnsNamed(name, file.data)[0]
	own, err := b.ownValues(file, name)
	for k := 0; err == nil && k < len(f.patients); k++ {
		// With visits, a patient's rows are read together.
		hasIt := func(row int) bool { return analysed[row] && !column.Missing(row) }
		if b.whole.Visit != "" && (slices.ContainsFunc(f.patients[k], hasIt) || name == b.whole.baselineColumn()) {
			continue
		}

		for _, row := range f.patients[k] {
			if analysed[row] && column.Missing(row) && !own.Missing(k) {
				b.Conflicts = append(b.Conflicts, fmt.Sprintf("column %s is blank at %s, which the rules keep, "+
					"but not at %s, which is the same patient's; fill it in",
					say.Quote(name), column.Where(row), own.Where(k)))
				return
			}
		}
	}
}

// findFailure finds a row of a joined file that fails a rule which its patient meets.
func (b *blinded) findFailure(joined *dataFile, rule string, analysed []bool) {
	ids, failing := b.files[joined].id, map[string]int{}
	for row, meets := range b.rowsMeeting(joined, rule, false) {
		if analysed[row] && !meets {
			failing[fold.Value(ids.Text(row))] = row
		}
	}

	for _, file := range b.sources.patients() {
		if len(failing) == 0 || (file != b.sources.trial && b.files[file].hasOutcome) {
			continue
		}
		own := b.files[file].id
		for row, meets := range b.rowsMeeting(file, rule, false) {
			if at, fails := failing[fold.Value(own.Text(row))]; meets && fails {
				b.Conflicts = append(b.Conflicts, fmt.Sprintf("the rule %s is failed at %s, but met at %s, which is "+
					"the same patient's; make them agree", say.Quote(rule), ids.Where(at), own.Where(row)))
				return
			}
		}
	}
}
