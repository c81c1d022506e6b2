package ecx_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// censoredCases are the analyses of testdata/censored_cases.csv, on the bundled data.
func censoredCases(t *testing.T) map[string]referenceCase {
	t.Helper()
	coding := func(spec string) ecx.Coding {
		column, value, _ := strings.Cut(spec, "=")
		return ecx.Level(column, value)
	}

	cases := map[string]referenceCase{}
	for _, c := range kit.Records(t, filepath.Join("testdata", "censored_cases.csv")) {
		cases[c["case"]] = referenceCase{
			kit.Must(frame.ReadFile(filepath.Join(kit.Root(t), "datasets", c["file"]))),
			ecx.Columns{
				Source: coding(c["source"]), Arm: coding(c["arm"]),
				TimeToEvent: ecx.TimeToEvent{
					Time: c["time"], Event: coding(c["event"]), Competing: strings.Fields(c["competing"]),
					Horizon: c.Float("horizon"),
				},
				Covariates: strings.Fields(c["covariates"]), DropExternalTreated: true,
			},
		}
	}
	return cases
}

func (c referenceCase) summarised(summary ecx.TimeSummary, model ecx.CensoringModel) referenceCase {
	c.columns.TimeToEvent.Summary, c.columns.TimeToEvent.CensoringModel = summary, model
	return c
}

// testdata/censored.csv comes from an independent R implementation of the method.
func TestCensoredReference(t *testing.T) {
	cases := censoredCases(t)
	estimators := map[string]ecx.Estimator{"md": ecx.MD, "aug-me": ecx.ZeroBias(), "aug-const": ecx.ConstantBias()}

	for _, want := range kit.Records(t, filepath.Join("testdata", "censored.csv")) {
		c := cases[want["case"]].summarised(ecx.TimeSummary(want["summary"]), ecx.CensoringModel(want["censoring_model"]))
		options := ecx.Options{Estimand: ecx.Estimand(want["estimand"]), SE: ecx.Sandwich}
		got := c.estimate(options.With(estimators[want["estimator"]]))

		kit.Near(t, fmt.Sprint(want, " estimate"), got.Estimate, want.Float("estimate"), 1e-6)
		kit.Near(t, fmt.Sprint(want, " SE"), got.SE, want.Float("se"), 1e-6)
	}
}
