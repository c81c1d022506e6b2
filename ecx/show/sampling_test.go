package show_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func TestTablesSayHowStrataAndClustersCount(t *testing.T) {
	data := kit.Must(kit.Must(datasets.PBCFollowUp()).Derive("decade", func(r frame.Row) float64 {
		return float64(int(min(max(r.Float("age"), 30), 69) / 10))
	}))
	text := func(item any) string {
		var b strings.Builder
		kit.Must(0, show.Write(&b, show.Text, item))
		return b.String()
	}

	c := datasets.PBCFollowUpColumns()
	c.StratifiedBy = []string{"decade"}
	kit.Contains(t, text(kit.Must(kit.Must(ecx.NewStudy(data, c)).Estimate(ecx.Options{RandomizationTest: 50}))),
		`in blocks within 4 strata of "decade"`, `arms within strata of "decade"`)

	c.StratifiedBy, c.Cluster = nil, "decade"
	study := kit.Must(ecx.NewStudy(data, c))
	kit.Contains(t, text(kit.Must(study.Estimate(ecx.Options{}))), "jackknife", "at most 3 degrees of freedom")
	kit.Contains(t, text(kit.Must(study.KaplanMeier(0))), "does not allow for the clusters")
}
