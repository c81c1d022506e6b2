package trial

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

func (c *checker) checkReport() {
	within := func(key string, decimals *int, least int) {
		if decimals != nil && (*decimals < least || *decimals > say.MostDecimals) {
			c.refuse(key, "%s is %d; give a number from %d to %d", lastOf(key), *decimals, least, say.MostDecimals)
		}
	}
	within("report.estimate-decimals", c.Report.EstimateDecimals, 0)
	within("report.percent-decimals", c.Report.PercentDecimals, 0)
	within("report.baseline-decimals", c.Report.BaselineDecimals, 0)
	within("report.p-decimals", c.Report.PDecimals, 1) // with none, every p-value would be "<1"
	for k, a := range c.Analyses {
		within(own(k, "estimate-decimals"), a.EstimateDecimals, 0)
	}

	c.checkList(none, keyOfBaseline, c.Report.Baseline, fold.Name)
	for j, name := range c.Report.Categorical {
		isIt := func(listed string) bool { return fold.Name(listed) == fold.Name(name) }
		if !slices.ContainsFunc(c.Report.Baseline, isIt) {
			c.refuse(item("report.categorical", j),
				"report has %s under categorical but not under baseline; list it there too", say.Quote(name))
		}
	}
}
