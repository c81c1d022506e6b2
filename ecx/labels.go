package ecx

import (
	"cmp"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
)

// Names are what tables, figures and reports call the parts of a study.
type Names struct {
	// Outcome is the outcome's label, or else its column. It says which values are the event, unless that is a yes.
	Outcome string `json:"outcome"`
	// Competing names the competing event in the same way. It is "" if no patient has one.
	Competing string `json:"competing,omitempty"`
	// Trial is the label of the source's value in the trial, or else that value.
	Trial string `json:"trial"`
	// Treatment and Control are the same for the arm. They are "" for a bare code, such as 1 or yes.
	Treatment string `json:"treatment"`
	Control   string `json:"control"`
}

// WithArms is a copy of the comparison whose tables and figures call the arms by these
// names, as do those of any tool that is run on its results' study. An empty name changes nothing.
func (c *Comparison) WithArms(treatment, control string) *Comparison {
	rename := func(n *Names) { n.Treatment, n.Control = cmp.Or(treatment, n.Treatment), cmp.Or(control, n.Control) }

	named := *c
	named.Results = nil
	rename(&named.Data.Names)

	// Results that share a study go on doing so.
	studies := map[*Study]*Study{}
	for _, r := range c.Results {
		if r != nil && r.Study != nil {
			if studies[r.Study] == nil {
				studies[r.Study] = new(*r.Study)
				rename(&studies[r.Study].summary.Names)
			}

			r = new(*r)
			r.Study = studies[r.Study]
			if r.Posterior != nil {
				r.Posterior = new(*r.Posterior)
				r.Posterior.Study = r.Study
			}
		}
		named.Results = append(named.Results, r)
	}
	return &named
}

// addLabels gives the summary its labels, units and names.
func (s *Study) addLabels(selection *prepare.Selection, reading response.Reading) error {
	labels, err := selection.Labels(s.columns.Labels)
	if err != nil {
		return err
	}
	units, err := selection.Units(s.columns.Units)
	if err != nil {
		return err
	}

	names := Names{Trial: selection.TrialName(labels)}
	names.Treatment, names.Control = selection.ArmNames(labels)
	names.Outcome = cmp.Or(s.columns.TimeToEvent.Name, outcomeLabel(selection, selection.Outcome, reading, labels))
	if s.schedule != nil {
		for _, column := range s.schedule.Outcomes {
			s.outcomeNames = append(s.outcomeNames, outcomeLabel(selection, column, reading, labels))
		}
	}
	if reading.Competing != nil {
		names.Competing = prepare.EventName(selection.Status, reading.Competing, false, labels)
	}

	s.summary.Labels, s.summary.Units, s.summary.Names = labels, units, names
	s.summary.SourceColumn = s.columns.Source.Column
	return nil
}

func outcomeLabel(
	selection *prepare.Selection, column *frame.Column, reading response.Reading, labels map[string]string,
) string {
	switch {
	case reading.Events == nil:
		return cmp.Or(labels[column.Name()], column.Name())
	case selection.Status == nil:
		return prepare.EventName(column, reading.Events, reading.EventIsYes, labels)
	case reading.IsParameter:
		return cmp.Or(labels[selection.Optional("PARAMCD").Name()+"="+reading.Name], reading.Name)
	case selection.Columns.TimeToEvent.MarksCensored:
		// A label of a censoring flag describes the censored, and so cannot name the event.
		return cmp.Or(labels[reading.Name], reading.Name)
	}
	return prepare.EventName(selection.Status, reading.Events, reading.EventIsYes, labels)
}
