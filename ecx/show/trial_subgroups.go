package show

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// subgroupsTable has the primary result of an analysis and of each level. It is nil if there are no subgroups.
func subgroupsTable(results *trial.Results, a *trial.Result) *Table {
	if len(a.Subgroups) == 0 {
		return nil
	}

	whole, s := a.Primary, statedFor(results, a)
	title := fmt.Sprintf("Subgroups of %s: %s, by %s", a.Name, effectOf(a), whole.Label)
	t := NewTable(title+assuming(naming.Dropout(whole)), "Subgroup", "Level",
		"Patients", "Estimate", say.Level(whole.Level)+" "+naming.Interval(whole), "Interaction p", "Remarks")
	t.Add("All", nil, patientsCell(a.N), s.effect(whole.Estimate), s.interval(whole.Lower, whole.Upper), nil, nil)
	t.Notes = []string{patientsNote + " Nothing here is adjusted for the number of subgroups."}
	if note := samplingNote(whole); note != "" {
		t.Notes = append(t.Notes, note+" Each level has those of its own patients.")
	}

	for _, g := range a.Subgroups {
		name, p := g.Label, cell{text: "none", aligned: true}
		if g.PInteraction != nil {
			p = s.p(*g.PInteraction)
		}

		for _, l := range g.Levels {
			estimate, interval := cell{}, cell{}
			if r := l.Primary; r != nil {
				estimate, interval = s.effect(r.Estimate), s.interval(r.Lower, r.Upper)
			}
			t.Add(name, labelled(l.Level, l.Label), patientsCell(l.N), estimate, interval, p, remarksOn(l, whole))
			name, p = "", cell{}
		}

		if g.NoValue.Total() > 0 {
			t.Add(nil, "(no value)", patientsCell(g.NoValue), nil, nil, nil, "in no level")
		}
		if g.ExternalOnly > 0 {
			t.Add(nil, "(others)", patientsCell(ecx.Sizes{External: g.ExternalOnly}), nil, nil, nil, "not in the trial")
		}
		t.Notes = append(t.Notes, subgroupNotes(g)...)
	}
	if slices.ContainsFunc(a.Subgroups, setsAside) {
		t.Notes[0] += " A covariate that is constant or collinear in a level is set aside there."
	}
	t.dropEmpty("Remarks")
	return t
}

func setsAside(g trial.Subgroup) bool {
	return slices.ContainsFunc(g.Findings, func(f ecx.Finding) bool { return f.Code == "dropped-covariate" })
}

// longestReason is the most letters of a level's reason that fit in its row. A longer one is put under the table.
const longestReason = 45

// remarksOn says why a level has no result, or gives the codes of its warnings.
func remarksOn(l trial.Level, whole *ecx.Result) string {
	switch {
	case len(l.NotAnalysed) > longestReason:
		return "not analysed: see below"
	case l.Primary == nil:
		return "not analysed: " + l.NotAnalysed
	}

	var remarks []string
	if l.Primary.Estimator != whole.Estimator {
		remarks = append(remarks, "no-externals (by "+l.Primary.Label+")")
	}
	for _, f := range l.Findings {
		if f.Severity != ecx.Note && f.Code != "no-externals" {
			remarks = vec.Union(remarks, f.Code)
		}
	}
	return strings.Join(remarks, ", ")
}

// subgroupNotes say what the test of interaction lacks, and give the reasons that are too long for a row.
func subgroupNotes(g trial.Subgroup) (notes []string) {
	for _, f := range g.Findings {
		if slices.Contains([]string{"no-interaction-test", "level-left-out"}, f.Code) {
			notes = append(notes, g.Label+": "+f.String())
		}
	}
	for _, l := range g.Levels {
		if len(l.NotAnalysed) > longestReason {
			notes = append(notes, fmt.Sprintf("%s, %s was not analysed: %s.", g.Label, l.Label, l.NotAnalysed))
		}
	}
	return notes
}

// levelWarnings has every alert of a level, and one example of each kind of warning. The tables say which have it.
func levelWarnings(results *trial.Results) []string {
	var kinds []string
	examples, counts := map[string]string{}, map[string]int{}
	for _, a := range results.Analyses {
		for _, g := range a.Subgroups {
			for _, l := range g.Levels {
				for _, f := range l.Findings {
					sentence, kind := fmt.Sprintf("%s, %s %s (%s): %s", a.Name, g.Label, l.Label, f.Code, f), f.Code
					if f.Severity == ecx.Alert {
						kind = sentence
					}
					if counts[kind]++; f.Severity != ecx.Note && examples[kind] == "" {
						kinds, examples[kind] = append(kinds, kind), sentence
					}
				}
			}
		}
	}

	warnings := make([]string, len(kinds))
	for k, kind := range kinds {
		if warnings[k] = examples[kind]; counts[kind] > 1 {
			warnings[k] += " The same goes for each level that the tables mark so."
		}
	}
	return warnings
}
