package ecx_test

import (
	"strings"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/sim"
)

func pbc() referenceCase { return referenceCase{kit.Must(datasets.PBC()), datasets.PBCColumns()} }

// albumin treats a baseline measurement of the PBC trial as a continuous outcome.
func albumin() referenceCase {
	c := pbc()
	c.columns.Outcome, c.columns.Covariates = "albumin", []string{"age", "bili"}
	return c
}

func drawn(setting sim.Setting, b, m float64, seed uint64) referenceCase {
	d := kit.Must(kit.Must(setting.Scenario(b, m)).Draw(seed))
	return referenceCase{
		kit.Must(d.Frame()),
		ecx.Columns{Source: ecx.Level("z", "1"), Arm: ecx.Level("a", "1"), Outcome: "y", Covariates: d.Names},
	}
}

func (c referenceCase) estimate(options ecx.Options) *ecx.Result {
	return kit.Must(c.study().Estimate(options))
}

func (c referenceCase) refusal(options ecx.Options) error {
	study, err := ecx.NewStudy(c.data, c.columns)
	if err == nil {
		_, err = study.Estimate(options)
	}
	return err
}

func (c referenceCase) derive(name string, value func(frame.Row) float64) referenceCase {
	c.data = kit.Must(c.data.Derive(name, value))
	return c
}

func (c referenceCase) deriveText(name string, value func(frame.Row) string) referenceCase {
	c.data = kit.Must(c.data.DeriveText(name, value))
	return c
}

func (c referenceCase) filter(keep func(frame.Row) bool) referenceCase {
	c.data = kit.Must(c.data.Filter(keep))
	return c
}

func (c referenceCase) adjusting(covariates ...string) referenceCase {
	c.columns.Covariates = append(append([]string{}, c.columns.Covariates...), covariates...)
	return c
}

func floatsOf(f *frame.Frame, name string) []float64 {
	return kit.Must(kit.Must(f.Column(name)).Floats())
}

func joined(warnings []string) string { return strings.Join(warnings, "\n") }

// counter numbers the rows that a Derive or Filter visits, from 1.
func counter() func() int {
	n := 0
	return func() int { n++; return n }
}
