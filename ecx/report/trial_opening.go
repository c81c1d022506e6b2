package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

func sectionsOf(parts []*part) (sections []*section) {
	for _, p := range parts {
		sections = append(sections, p.section)
	}
	return sections
}

// Title is the plan's, or else that of its primary results.
func (t *trialReport) Title() string {
	for _, title := range []string{t.Plan.Common.Title, t.primary[0].Options.Title} {
		if title = strings.TrimSpace(title); title != "" {
			return title
		}
	}

	differs := func(p *part) bool { return p.Data.Names.Outcome != t.primary[0].Data.Names.Outcome }
	if slices.ContainsFunc(t.primary, differs) {
		return "Effects on the trial's primary outcomes"
	}
	return defaultTitle(sectionsOf(t.primary))
}

// Opening is that of the primary results. The doubts about the whole plan come before theirs.
func (t *trialReport) Opening() opening {
	o := newOpening(sectionsOf(t.primary))
	o.Setting = t.primaryInWords() + " " + o.Setting + " " + t.lockInWords() + t.selectionInWords()
	o.Doubts = slices.Concat(t.doubtLock(), t.doubtAdjustment(), o.Doubts, t.doubtFindings())
	return o
}

// primaryInWords says which of the plan's analyses the opening has.
func (t *trialReport) primaryInWords() string {
	first, all := t.primary[0].Result, len(t.byAnalysis())
	switch {
	case all == 1:
		return "The plan has one analysis."
	case first.Role == trial.Primary:
		var names []string
		for _, p := range t.primary {
			names = vec.Union(names, quoted(p.Result.AnalysisName()))
		}
		return fmt.Sprintf("The plan has %d analyses, and marks as primary %s.", all, strings.Join(names, " and "))
	}

	which := "the first"
	if t.Testing != nil {
		which += " that it tests"
	}
	return fmt.Sprintf("The plan marks none of its %d analyses as primary, so the report takes %s, %s.",
		all, which, quoted(first.AnalysisName()))
}

// selectionInWords is a sentence, after a space, if the plan chose among the external patients.
func (t *trialReport) selectionInWords() string {
	s := t.Selection
	if s == nil {
		return ""
	}
	return fmt.Sprintf(" It chose %d of %d external patients, from their baseline data.", len(s.IDs), s.External)
}

func (t *trialReport) lockInWords() string {
	switch {
	case t.Lock == nil:
		return "The plan has no lock."
	case len(t.Lock.Amendments) == 0:
		return "The plan ran as locked."
	}
	return "The plan ran as locked, with " + say.Count(len(t.Lock.Amendments), "amendment") + "."
}

// doubtLock is for whatever leaves room to have chosen the analyses by their results.
func (t *trialReport) doubtLock() (doubts []jointDoubt) {
	if t.Lock == nil {
		return []jointDoubt{{"The plan was not locked.",
			"Nothing here shows that its analyses and patients were chosen before the outcomes were known."}}
	}

	if len(t.Lock.Outcomes) > 0 {
		doubts = append(doubts, jointDoubt{"The outcomes were in the files when the plan was locked.",
			"The lock does not read them, but cannot show that nobody had."})
	}

	var facts []string
	for k, a := range t.Lock.Amendments {
		when := ""
		if len(a.Outcomes) > 0 {
			when = ", with the outcomes in the files"
		}
		facts = append(facts, fmt.Sprintf("Amendment %d%s: %s.", k+1, when, quoted(a.Reason)))
	}
	if facts != nil {
		doubts = append(doubts, jointDoubt{"The plan was amended after it was locked.", strings.Join(facts, " ") +
			" A change that the results prompted would bias them."})
	}
	return doubts
}

// doubtAdjustment names the primary results that are among several tests, and in no family.
func (t *trialReport) doubtAdjustment() []jointDoubt {
	var names []string
	for _, p := range t.primary {
		if p.standing.isOneOfSeveral() && !p.standing.isAdjusted() {
			names = append(names, quoted(p.Heading))
		}
	}
	if names == nil {
		return nil
	}

	fact := "The plan's family of tests leaves out " + strings.Join(names, ", ") + "."
	if t.Testing == nil {
		fact = fmt.Sprintf("The plan has %d results, and adjusts none for the others.", len(t.Analyses))
	}
	return []jointDoubt{{"No allowance is made for there being several tests.",
		fact + " The more tests there are, the likelier it is that one succeeds by chance."}}
}

// doubtFindings quotes the warnings about the plan as a whole and its choice of patients, less those of doubtLock.
func (t *trialReport) doubtFindings() []jointDoubt {
	var warnings []string
	for _, f := range t.Findings {
		if f.Severity != ecx.Note && f.Code != "lock-not-blind" {
			warnings = vec.Union(warnings, finding.InReport.Word(f.String()))
		}
	}
	if warnings == nil {
		return nil
	}
	return []jointDoubt{{"There are warnings about the plan as a whole.", firstFew(warnings)}}
}
