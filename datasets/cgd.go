package datasets

import (
	_ "embed"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

//go:embed cgd_counts.csv
var cgd []byte

// CGD is a trial of gamma interferon against placebo in 128 patients with chronic granulomatous disease. It is
// real data, from Terry Therneau's R package survival, under the LGPL, version 2 or later. It has no external controls.
//
// Its column infections counts serious infections in days at risk, and treat is rIFN-g or placebo. The others
// are id, center, sex, age, height, weight, inherit, steroids, propylac and hos.cat.
func CGD() (*frame.Frame, error) { return read(cgd, "CGD") }

// CGDColumns analyses the rate of infections in [CGD], adjusting for age and sex.
func CGDColumns() ecx.Columns {
	return ecx.Columns{
		Arm: ecx.Level("treat", "rIFN-g"), Outcome: "infections", Exposure: "days",
		Covariates: []string{"age", "sex"}, Units: map[string]string{"days": "days"},
	}
}
