package trial

import (
	"cmp"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file makes the disposition. Each patient is followed by id, so the counts add up.

// An account is a disposition on its way.
type account struct {
	grouping
	steps []Tally

	// remains marks the roster's patients who have come so far.
	remains []bool
}

// reach records how many remain.
func (a *account) reach(what string) {
	a.steps = append(a.steps, Tally{What: what, N: a.count(func(k int) bool { return a.remains[k] })})
}

// leaveOut takes those who remain and have a reason, and reports whether there were any.
// The reasons come in the order given, and then in that of the alphabet.
func (a *account) leaveOut(reasonOf func(number int) string, order ...string) bool {
	reasons, found := make([]string, len(a.remains)), []string{}
	for k, remains := range a.remains {
		if remains {
			reasons[k] = reasonOf(k)
		}
		if reasons[k] != "" {
			a.remains[k], found = false, vec.Union(found, reasons[k])
		}
	}
	slices.Sort(found)

	for _, reason := range vec.Union(slices.Clone(order), found...) {
		if slices.Contains(found, reason) {
			n := a.count(func(k int) bool { return reasons[k] == reason })
			a.steps = append(a.steps, Tally{What: reason, LeftOut: true, N: n})
		}
	}
	return len(found) > 0
}

// The reasons that do not name a rule or a column.
const (
	otherSource     = "from another source, or none"
	otherArm        = "in another arm"
	treatedExternal = "external, but not a control"
	notInFiles      = "not in this analysis's data"
)

func failing(rule string) string {
	if rule == "" {
		return ""
	}
	return "fails " + rule
}

// beforeAnalysis leads from the files to the patients whom the baseline table describes.
func (r *Results) beforeAnalysis(ro *roster) *account {
	arms := r.armValues()
	a := &account{grouping: r.grouping(ro, arms), remains: slices.Repeat([]bool{true}, len(ro.patients))}
	reasonIf := func(reason string, applies func(patient) bool) func(int) string {
		return func(k int) string {
			if applies(ro.patients[k]) {
				return reason
			}
			return ""
		}
	}

	a.reach("In the data")
	a.leaveOut(reasonIf(otherSource, func(p patient) bool { return p.standing == cohort.InNeither }))
	a.leaveOut(func(k int) string { return failing(ro.patients[k].fails) }, ro.readings[0].rules...)
	r.leaveOutUnchosen(a, ro, true)
	a.reach(r.entered(ro))

	if r.Selection != nil && r.Selection.Method != KeepEligible {
		r.leaveOutUnchosen(a, ro, false)
		a.reach("Selected")
	}

	// The selection is blind to arms, so it may have chosen these.
	if a.leaveOut(reasonIf(treatedExternal, func(p patient) bool {
		return p.standing == cohort.IsExternal && p.arm != "" && !slices.Contains(arms.controls, p.arm)
	})) {
		a.reach("Available for analysis")
	}
	return a
}

// leaveOutUnchosen takes those whom the selection's entry criteria removed, or else its other steps.
func (r *Results) leaveOutUnchosen(a *account, ro *roster, criteria bool) {
	if r.Selection == nil {
		return
	}

	var order []string
	for _, step := range r.Selection.Attrition {
		order = append(order, step.Reason)
	}
	a.leaveOut(func(k int) string {
		step := ro.patients[k].removedBy
		if step != nil && criteria == (step.Criterion || r.Selection.Method == KeepEligible) {
			return step.Reason
		}
		return ""
	}, order...)
}

// entered names those who pass the rules. They are not called the randomized if a rule took some of those,
// or if some have no arm.
func (r *Results) entered(ro *roster) string {
	word := "Enrolled"
	if slices.ContainsFunc(r.Analyses, func(result *Result) bool { return result.N.Control > 0 }) {
		word = "Randomized"
	}
	if slices.ContainsFunc(ro.patients, func(p patient) bool { return p.standing == cohort.InTrial && p.arm == "" }) {
		word = "In the trial"
	}

	isRuledOut := func(p patient) bool { return p.standing == cohort.InTrial && p.fails != "" }
	switch {
	case slices.ContainsFunc(ro.patients, isRuledOut):
		return "Meeting the plan's rules"
	case slices.ContainsFunc(ro.patients, func(p patient) bool { return p.standing == cohort.IsExternal }):
		return word + ", or external and eligible"
	}
	return word
}

// through goes on into one analysis, whose results are those of its doses.
func (a account) through(ro *roster, doses []*Result) ([]Tally, error) {
	a.steps, a.remains = nil, slices.Clone(a.remains)

	// A patient is in another arm only if that is so for every dose.
	reasons := slices.Repeat([]string{otherArm}, len(ro.patients))
	for _, dose := range doses {
		own, err := ro.reasonsIn(dose)
		if err != nil {
			return nil, err
		}
		for k, reason := range own {
			if reason == "" || reasons[k] == otherArm {
				reasons[k] = reason
			}
		}
	}

	isAdded := func(k int) bool { return reasons[k] == "" && !a.remains[k] }
	if n := a.count(isAdded); slices.Max(n) > 0 {
		a.steps = append(a.steps, Tally{What: "left out above, but not from this analysis", Added: true, N: n})
	}

	data, _ := doses[0].Primary.Study.Patients()
	order := slices.Concat([]string{otherArm}, rulesOf(data), []string{notInFiles, otherSource})
	a.leaveOut(func(k int) string { return reasons[k] }, order...)
	return append(a.steps, Tally{What: "Analysed", N: a.count(func(k int) bool { return reasons[k] == "" })}), nil
}

// reasonsIn says why one result is without each patient, with "" for those whom it analysed.
func (ro *roster) reasonsIn(result *Result) ([]string, error) {
	rows, err := ro.rowsIn(result)
	if err != nil {
		return nil, err
	}
	data, _ := result.Primary.Study.Patients()
	ofRow := reasonsOfRows(result)

	reasons := slices.Repeat([]string{notInFiles}, len(rows))
	for key, rule := range ro.readingFor(result).failedRules(data) {
		if k, known := ro.numbers[key]; known {
			reasons[k] = cmp.Or(failing(rule), notInFiles)
		}
	}

	// What a rule did to a patient of another arm is beside the point.
	arm := result.Primary.Study.Columns().Arm
	treated, controls := sidesOf(data, arm)
	compared, isRosters := slices.Concat(treated, controls, []string{""}), ro.readingFor(result).arm == arm.Column

	for k, row := range rows {
		if p := ro.patients[k]; row >= 0 {
			reasons[k] = ofRow[row]
		} else if isRosters && p.standing == cohort.InTrial && !slices.Contains(compared, p.arm) {
			reasons[k] = otherArm
		}
	}
	return reasons, nil
}

// reasonsOfRows is the same for each row of the result's own frame. They come in the order in which a study tries them.
func reasonsOfRows(result *Result) []string {
	data, analysed := result.Primary.Study.Patients()
	c := result.Primary.Study.Columns()

	sources, arms := valuesOf(data, c.Source.Column), valuesOf(data, c.Arm.Column)
	trial, external := sidesOf(data, c.Source)
	treated, controls := sidesOf(data, c.Arm)
	lacking := firstLacking(result)

	reasons := make([]string, data.Len())
	for row := range reasons {
		isExternal, isTreated := slices.Contains(external, sources[row]), slices.Contains(treated, arms[row])
		switch {
		case sources[row] != "" && !isExternal && !slices.Contains(trial, sources[row]):
			reasons[row] = otherSource
		case arms[row] != "" && !isTreated && !slices.Contains(controls, arms[row]):
			reasons[row] = otherArm
		case isExternal && isTreated:
			reasons[row] = treatedExternal
		default:
			reasons[row] = lacking(row)
		}
	}

	for _, row := range analysed {
		reasons[row] = ""
	}
	return reasons
}

// firstLacking names the first column for want of which a row was dropped.
func firstLacking(result *Result) func(row int) string {
	data, analysed := result.Primary.Study.Patients()

	var reasons []string
	var lacks []func(row int) bool
	for _, missing := range result.Data.Missing {
		column, err := data.Column(missing.What)
		if err != nil {
			continue
		}

		// If an analysed patient lacks it too, it is filled or weighted for, or is the arm of an external patient.
		reason := "missing " + cmp.Or(result.Data.Labels[column.Name()], column.Name())
		if slices.ContainsFunc(analysed, column.Missing) {
			continue
		}
		reasons, lacks = append(reasons, reason), append(lacks, column.Missing)
	}

	return func(row int) string {
		if k := slices.IndexFunc(lacks, func(lacks func(int) bool) bool { return lacks(row) }); k >= 0 {
			return reasons[k]
		}
		return "a " + prepare.MissingValue
	}
}
