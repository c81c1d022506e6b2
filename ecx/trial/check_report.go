package trial

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/plan"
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
	within("report.time-decimals", c.Report.TimeDecimals, 0)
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

// warnOfBaselineTable tries to describe each column that the report lists.
func (c *checker) warnOfBaselineTable(cache *plan.Cache) {
	b, err := c.rows(cache, c.shared(), needsOf(keyOfBaseline, c.Report.Baseline))
	if err != nil {
		return
	}

	declared := c.Report.Categorical
	for k, a := range c.Analyses {
		declared = slices.Concat(declared, c.wholes[k].Categorical, a.Subgroups)
	}
	var rows []int
	for row, standing := range b.Standing {
		if standing != cohort.InNeither {
			rows = append(rows, row)
		}
	}

	for j, name := range c.Report.Baseline {
		column, err := b.Data.Column(name)
		if err == nil {
			isIt := func(other string) bool { return fold.Name(other) == fold.Name(name) }
			_, err = describeColumn(column, [][]int{rows}, slices.ContainsFunc(declared, isIt), nil)
		}
		if err != nil {
			c.add(warning("unfit-baseline", "As the files stand, the baseline table would fail: %s.", inKeys(err)),
				none, item(keyOfBaseline, j))
		}
	}
}
