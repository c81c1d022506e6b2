package show

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file says what results assume of dropout and of a crossover.

// assuming ends a title with what is assumed of dropout, if anything is.
func assuming(assumption string) string {
	if assumption == "" {
		return ""
	}
	return ", dropout: " + assumption
}

// dropoutCode is the assumption as it is stated, for CSV.
func dropoutCode(r *ecx.Result) ecx.DropoutAssumption {
	return cmp.Or(r.Options.Dropout, ecx.MissingAtRandom)
}

// dropoutNote says what a result assumes of the patients who lack an outcome at its visit.
func dropoutNote(r *ecx.Result) string {
	s := summaryOf(r.Study)
	if n := naming.Analysed(s).SetAside.Total(); n > 0 {
		return fmt.Sprintf("%s An intercurrent event counts as dropout, which sets aside %s at %s.",
			assumptionNote(r), say.Count(n, "recorded outcome"), naming.Visit(s, s.Attendance.At))
	}
	return assumptionNote(r)
}

// assumptionNote is that note, without the count of the outcomes that are set aside.
func assumptionNote(r *ecx.Result) string {
	s := summaryOf(r.Study)
	if naming.Unseen(s).Total() == 0 {
		return ""
	}

	if what, isStated := naming.ReferenceBased[r.Options.Dropout]; isStated {
		return upperFirst(naming.Dropout(r)) + ": treated patients who drop out " + what +
			". The controls' missing outcomes are taken to be missing at random."
	}

	given := "the group, the covariates and the earlier outcomes"
	if len(s.Covariates) == 0 {
		given = "the group and the earlier outcomes"
	}
	return "Patients who drop out stay in the analysis. Their outcomes are taken to be missing at random given " +
		given + "."
}

// crossoverNote says what the estimates after a crossover rest on.
func crossoverNote(s ecx.Summary, drift float64) string {
	note := fmt.Sprintf("The trial's controls take the treatment after %s. A later estimate is not protected by "+
		"randomization: it assumes that b stays ", naming.Visit(s, s.Attendance.Crossover))
	if drift > 0 {
		return note + "within " + say.Exact(drift) + " of its mean up to then, which the data cannot test."
	}
	return note + "at its mean up to then, which the data cannot test."
}

// visitNotes say what the results assume of dropout and of a crossover, and how any mixed model was fitted.
func visitNotes(results []*ecx.Result) []string {
	afterCrossover := func(r *ecx.Result) string {
		if r.Crossover == nil {
			return ""
		}
		note := crossoverNote(r.Study.Summary(), r.Crossover.Drift) + " The b here is that mean."
		return strings.Join(append([]string{note}, naming.OfDrift(r.Crossover, say.Short)...), " ")
	}

	// Several studies, as in a cross-augmentation, have their own counts, which are in their tables of patients.
	ofDropout := dropoutNote
	setAside := func(r *ecx.Result) ecx.Sizes { return naming.Analysed(summaryOf(r.Study)).SetAside }
	if slices.ContainsFunc(results, func(r *ecx.Result) bool { return setAside(r) != setAside(results[0]) }) {
		ofDropout = assumptionNote
	}
	return attributed(results, slices.Concat(
		remarks(results, ofDropout), remarks(results, afterCrossover), remarks(results, mixedModelNote)))
}

func anyVisits(results []*ecx.Result) bool {
	return slices.ContainsFunc(results, func(r *ecx.Result) bool { return summaryOf(r.Study).Attendance != nil })
}

// appendVisits adds the columns that say what was estimated of an outcome at several visits.
func appendVisits(t *Table, results []*ecx.Result) {
	added := NewTable("", "visit", "change", "dropout", "crossover", "drift")
	for _, r := range results {
		if a := summaryOf(r.Study).Attendance; a != nil {
			added.Add(a.At, a.Change, dropoutCode(r), a.Crossover, r.Options.Drift)
		} else {
			added.Add()
		}
	}
	t.addColumns(added)
}
