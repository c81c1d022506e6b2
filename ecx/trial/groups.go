package trial

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file sorts a roster's patients into the columns of the tables.

// A grouping has the groups in order, and each one's patients by their places in the roster.
type grouping struct {
	groups  []Group
	members [][]int
}

func (g *grouping) add(group Group, ro *roster, has func(patient) bool) {
	members := slices.DeleteFunc(vec.Sequence(len(ro.patients)), func(k int) bool { return !has(ro.patients[k]) })
	if len(members) > 0 {
		g.groups, g.members = append(g.groups, group), append(g.members, members)
	}
}

// among keeps some of the patients, and the groups that then have any.
func (g grouping) among(keeps func(number int) bool) (kept grouping) {
	for k, members := range g.members {
		if members = slices.DeleteFunc(slices.Clone(members), func(n int) bool { return !keeps(n) }); len(members) > 0 {
			kept.groups, kept.members = append(kept.groups, g.groups[k]), append(kept.members, members)
		}
	}
	return kept
}

// count counts some of each group's patients.
func (g grouping) count(counts func(number int) bool) []int {
	n := make([]int, len(g.groups))
	for k, members := range g.members {
		for _, number := range members {
			if counts(number) {
				n[k]++
			}
		}
	}
	return n
}

// armValues are the values of the arm that some analysis takes for a treatment, in the plan's order, or for a control.
type armValues struct{ treated, controls []string }

func (r *Results) armValues() (v armValues) {
	for _, result := range r.Analyses {
		data, _ := result.Primary.Study.Patients()
		treated, controls := sidesOf(data, result.Primary.Study.Columns().Arm)
		v.treated, v.controls = vec.Union(v.treated, treated...), vec.Union(v.controls, controls...)
	}
	return v
}

// grouping has the treated arms, any others, the controls, the whole trial, and then each external source.
func (r *Results) grouping(ro *roster, arms armValues) (g grouping) {
	var others, sources []string
	for _, p := range ro.patients {
		if p.standing == cohort.InTrial && p.arm != "" && !slices.Contains(arms.controls, p.arm) {
			others = vec.Union(others, p.arm)
		} else if p.standing == cohort.IsExternal {
			sources = vec.Union(sources, p.source)
		}
	}
	slices.Sort(others)
	files := ro.externalFiles()
	slices.SortFunc(sources, func(a, b string) int {
		return cmp.Or(slices.Index(files, a)-slices.Index(files, b), strings.Compare(a, b))
	})

	for _, arm := range vec.Union(nil, slices.Concat(arms.treated, others, arms.controls, []string{""})...) {
		g.add(Group{r.armName(arm, arms), TrialArm}, ro, func(p patient) bool {
			return p.standing == cohort.InTrial && p.arm == arm
		})
	}
	if len(g.groups) > 1 {
		g.add(Group{"Trial total", WholeTrial}, ro, func(p patient) bool { return p.standing == cohort.InTrial })
	}

	for _, source := range sources {
		g.add(Group{r.sourceName(ro, source, sources), ExternalSource}, ro, func(p patient) bool {
			return p.standing == cohort.IsExternal && p.source == source
		})
	}
	g.add(Group{"Other or no source", NoSource}, ro, func(p patient) bool { return p.standing == cohort.InNeither })
	return g
}

// armName is the name that an analysis gives an arm, or else its label. A bare code is shown with its column.
func (r *Results) armName(value string, arms armValues) string {
	if value == "" {
		return "Arm not known"
	}

	for _, result := range r.Analyses {
		data, _ := result.Primary.Study.Patients()
		treated, controls := sidesOf(data, result.Primary.Study.Columns().Arm)
		switch names := result.Data.Names; {
		case slices.Equal(treated, []string{value}) && names.Treatment != "":
			return names.Treatment
		case slices.Equal(controls, []string{value}) && names.Control != "":
			return names.Control
		}
	}

	columns := r.Analyses[0].Primary.Study.Columns()
	name, isCode := r.labelOf(columns.Arm.Column+"="+value), store.IsCode(value)
	switch {
	case name != "":
		return name
	case slices.Equal(arms.treated, []string{value}) && (isCode || columns.Arm.Column == columns.Source.Column):
		return "Treated"
	case slices.Equal(arms.controls, []string{value}) && isCode:
		return "Control"
	case isCode:
		return columns.Arm.Column + "=" + value
	}
	return value
}

// sourceName has no name for a lone source, unless that has a label. A file goes by its place among the plan's.
func (r *Results) sourceName(ro *roster, source string, all []string) string {
	label := r.labelOf(cmp.Or(ro.readings[0].Source, "source") + "=" + source)
	if label == "" && len(all) == 1 {
		return "External"
	}
	if k := slices.Index(ro.externalFiles(), source); k >= 0 {
		source = fmt.Sprint("file ", k+1)
	}
	return "External: " + cmp.Or(label, source)
}

// externalFiles are in the plan's order.
func (ro *roster) externalFiles() (paths []string) {
	for _, re := range ro.readings {
		paths = vec.Union(paths, re.plan.External...)
	}
	return paths
}

// labelOf is the first that any analysis has for COLUMN or COLUMN=VALUE.
func (r *Results) labelOf(key string) string {
	return r.firstText(key, func(result *Result) map[string]string { return result.Data.Labels })
}

func (r *Results) firstText(key string, texts func(*Result) map[string]string) string {
	for _, result := range r.Analyses {
		for own, text := range texts(result) {
			if fold.Value(own) == fold.Value(key) {
				return text
			}
		}
	}
	return ""
}
