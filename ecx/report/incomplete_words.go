package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
)

// unitsOfBInWords says which mean outcome b compares, for a time to an event or a count.
func unitsOfBInWords(s ecx.Summary) string {
	outcome := naming.OutcomeOf(s)
	if !outcome.Timed() && !outcome.PerExposure() {
		return ""
	}
	outcome.Name, outcome.Exposure = quoted(outcome.Name), exposureOf(outcome)
	return " Here b is a difference in the " + outcome.OfB().Measure() + "."
}

// censoringInWords states what the results assume of the censored patients.
func censoringInWords(c *ecx.Comparison) string {
	f := c.Data.FollowUp
	censored, horizon := f.CensoredEarly.Total(), naming.OutcomeOf(c.Data).HorizonInWords()
	if censored == 0 {
		return fmt.Sprintf("Nobody was censored before %s, so the estimates assume nothing of censoring.", horizon)
	}

	text := fmt.Sprintf("Every estimator also makes an assumption about censoring, which ended the follow-up of "+
		"%d of the %d patients before %s. They are taken to have gone on to fare like the patients who were "+
		"still followed, in the same group",
		censored, c.Data.N.Total(), horizon)
	const untestable = " The data cannot test this. It fails if patients left for a reason that foretold the event"
	unadjusted := slices.IndexFunc(c.Results, func(r *ecx.Result) bool { return rowOf(r).Unadjusted })
	if f.CensoringModel == ecx.KMCensoring || (len(c.Results) == 1 && unadjusted == 0) {
		return text + ", whatever their covariates (Kaplan-Meier)." + untestable + ", even one in the covariates."
	}

	groupAlone := "The Kaplan-Meier curves"
	if unadjusted >= 0 {
		groupAlone += " and " + rowOf(c.Results[unadjusted]).Name
	}
	text += " and with the same covariates"
	if names := c.Results[0].Study.Columns().TimeToEvent.Covariates; len(names) > 0 {
		text += " " + naming.Covariates(c.Data, names)
	}
	if f.CensoringModel == ecx.SharedCoxCensoring {
		text += ", which are taken to bear on censoring alike in both arms"
	}
	if len(f.GroupOnly) > 0 {
		text += ", except that in the " + strings.Join(f.GroupOnly, " and the ") +
			" there were too few events and censorings to use the covariates"
	}
	return text + "." + untestable + " and that the covariates do not record. " +
		"Either the Cox models of the event or those of censoring must also be right. " +
		groupAlone + " assume more: that within a group, censoring has nothing to do with the risk of the event."
}

// missingInWords states what the results assume of the missing outcomes.
func missingInWords(s ecx.Summary) string {
	return fmt.Sprintf("The outcome is missing for %d of the %d patients, who are kept by weighting. Every "+
		"estimator also assumes that their outcomes are missing at random: like those of the observed patients in "+
		"the same group and with the same covariates. The data cannot test this, so weigh the tipping analysis. "+
		"Either the model of the outcome or that of being observed must also be right.",
		s.WeightedOutcomes.Total(), s.N.Total())
}
