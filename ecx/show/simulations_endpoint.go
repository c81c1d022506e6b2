package show

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/family"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

// withEndpoint adds a simulated time to an event's summary to a title.
func withEndpoint(title string, e *sim.Endpoint) string {
	if e == nil {
		return title
	}
	return title + ", " + e.String()
}

// endpointNote says how many simulated patients have the event, and how many are censored.
func endpointNote(e *sim.Endpoint) string {
	return fmt.Sprintf("The trial's risk by time %s is %s%% with treatment and %s%% without. Before then %s%% of "+
		"trial controls and %s%% of external controls are censored. The censoring model is %s.",
		say.Exact(e.Horizon), percent(e.TreatedRisk), percent(e.ControlRisk),
		percent(e.Censored), percent(e.ExternalCensored), e.CensoringModel)
}

// unitsNote says what a design's effect and b are, for a time to an event.
func unitsNote(e *sim.Endpoint, scale ecx.Scale) string {
	kind := family.OfTime(e.Summary, e.Horizon)
	compared, b := kind.Words.Means, "risks by the horizon"
	if !kind.IsRisk() {
		b = compared + ", in " + kind.Words.Units
	}

	contrast := "difference in"
	switch scale {
	case ecx.RiskRatio:
		contrast = "ratio of"
	case ecx.OddsRatio:
		contrast, compared = "ratio of", "odds"
	}

	note := fmt.Sprintf("The effect is a %s %s, and b a difference in %s.", contrast, compared, b)
	if scale != ecx.Difference {
		note += " Lengths are those of the ratio's logarithm."
	}
	return note
}

// endpointHeader names the columns that a CSV file gains for a time to an event, and endpointCells fills them.
var endpointHeader = []string{"summary", "horizon", "censoring_model", "censored", "external_censored"}

func endpointCells(e *sim.Endpoint) []any {
	return []any{e.Summary, e.Horizon, e.CensoringModel, e.Censored, e.ExternalCensored}
}
