package plan

import (
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
)

func init() {
	bridge.Lend(cohort.Lent[Plan, Runner, *Results, *Analysis]{
		Reading: Plan.reading, Baseline: Runner.baseline,
		ColumnList: columnList, ColumnOf: columnInHeader, Names: Plan.namesOf,
		CheckCovariates: Plan.checkCovariates, TryCovariates: Plan.tryCovariates, CheckSubgroup: Plan.checkSubgroup,
		HasArms: Runner.hasArms, CheckArms: Runner.checkArms,
		Doses: Runner.doses, Subgroup: Runner.subgroup,
	})
}
