package show_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func asText(item any) string {
	var text strings.Builder
	kit.Must(0, show.Write(&text, show.Text, item))
	return text.String()
}

func TestThePartsOfAResultCanBeShown(t *testing.T) {
	study := kit.Must(ecx.NewStudy(kit.Must(datasets.PBC()), datasets.PBCColumns()))
	low := kit.Must(study.Estimate(ecx.Options{Bias: ecx.KnownBias(0.01)}))
	high := kit.Must(study.Estimate(ecx.Options{Bias: ecx.KnownBias(0.02), Replicates: 500}))

	kit.Contains(t, asText(ecx.Interval{Estimate: 1.5, SE: 0.25, Lower: 1, Upper: 2, P: 0.5}), "1.50", "0.25", "2.00")
	kit.Contains(t, asText(low.Settings()), "estimand", "att")
	kit.Contains(t, asText(high.Findings), "unused-option", "Options.Replicates")
	kit.Contains(t, asText(0.125), "0.125")
	kit.Contains(t, asText(kit.Must(ecx.Join(low, high))), "With 2", "1.000", "For result 2: The number of replicates")

	// A warning of one result alone says which.
	both := asText([]*ecx.Result{low, high})
	kit.Contains(t, both, "b(X) = 0.01", "For aug-known, b(X) = 0.02: The number of replicates")
}
