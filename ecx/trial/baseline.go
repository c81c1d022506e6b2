package trial

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// lent has the functions that plan keeps from its users.
var lent = bridge.Borrow[cohort.Lent[plan.Plan, plan.Runner, *plan.Results, *plan.Analysis]]()

// baseline gives the trial's patients as they can be seen blind: a row for each, with the baseline columns that
// the plan uses. An analysis with files of its own adds only the columns that the shared files have too.
// The cache may be nil.
func (p Plan) baseline(cache *plan.Cache) (*cohort.Baseline, error) {
	shared := p.shared()
	blinding := cohort.Blinding[plan.Plan]{Needs: p.sharedNeeds()}

	for k, a := range p.Analyses {
		whole := p.merged(a)
		apart := !sameFiles(whole, shared)
		for _, need := range p.analysisNeeds(k) {
			ownBaseline := need.Text == lent.BaselineColumn(whole) && need.Text != lent.BaselineColumn(shared)
			need.Optional = apart || ownBaseline || !slices.Equal(whole.Where, shared.Where)
			blinding.Needs = append(blinding.Needs, need)
		}
		blinding.Rules = vec.Union(blinding.Rules, slices.Concat(whole.Where, whole.WhereExternal)...)
	}
	return p.blindBy(cache, shared, blinding)
}

// blind reads some patients without the outcome or the arm of any analysis.
func (p Plan) blind(cache *plan.Cache, one plan.Plan, needs []cohort.Need) (*cohort.Baseline, error) {
	return p.blindBy(cache, one, cohort.Blinding[plan.Plan]{Needs: needs})
}

// blindBy keeps to the lock, if there is one, in which rules it leaves for the analysis. A flag that
// arrives with the outcomes then changes neither the baseline nor the selection.
func (p Plan) blindBy(cache *plan.Cache, one plan.Plan, blinding cohort.Blinding[plan.Plan]) (*cohort.Baseline, error) {
	file, err := p.readLock()
	if err != nil {
		return nil, err
	}

	blinding.Later, blinding.Analyses = file.last().Later, []plan.Plan{p.located(p.Common)}
	for _, a := range p.Analyses {
		blinding.Analyses = append(blinding.Analyses, p.located(p.merged(a)))
	}
	return lent.Baseline(plan.Runner{Cache: cache}, p.located(one), blinding)
}

// shared is Common, with each key that it lacks and on which all the analyses agree. So it is the same whether such
// a key is written once or in each. If it still has no file, the first analysis says who the patients are.
func (p Plan) shared() plan.Plan {
	shared := p.Common
	if len(p.Analyses) == 0 {
		return shared
	}

	var wholes []*plan.Plan
	for _, a := range p.Analyses {
		wholes = append(wholes, new(p.merged(a)))
	}
	for key, first := range fieldsOf(wholes[0]) {
		differs := func(whole *plan.Plan) bool {
			return !reflect.DeepEqual(fieldOf(whole, key).Interface(), first.Interface())
		}
		if !first.IsZero() && !states(shared, key) && !slices.ContainsFunc(wholes, differs) {
			fieldOf(&shared, key).Set(first)
		}
	}
	if shared.File != "" {
		return shared
	}

	// The first analysis lends its files, and not its choice of patients.
	first := lent.Reading(p.merged(p.Analyses[0]))
	first.Where, first.WhereExternal, first.ExternalIDs = nil, nil, ""
	return Plan{Common: shared}.merged(Analysis{Plan: first})
}

func sameFiles(a, b plan.Plan) bool {
	return a.File == b.File && slices.Equal(a.External, b.External) && slices.Equal(a.Join, b.Join) &&
		a.Sheet == b.Sheet && a.ExternalSheet == b.ExternalSheet && a.JoinSheet == b.JoinSheet &&
		a.ExternalIDs == b.ExternalIDs
}

// sharedNeeds lists the columns of the selection and of the report.
func (p Plan) sharedNeeds() []cohort.Need {
	return slices.Concat(p.selectionNeeds(), needsOf("report.baseline", p.Report.Baseline))
}

// selectionNeeds lists the columns that choose the external patients.
func (p Plan) selectionNeeds() []cohort.Need {
	s := p.Selecting
	if s == nil {
		return nil
	}

	needs := slices.Concat(
		needsOf("select.where", s.Where), needsOf("select.exact", s.Exact), needsOf("select.covariates", s.Covariates))
	if len(s.Covariates) == 0 {
		for _, need := range needsOf("common.covariates", p.shared().Covariates) {
			need.Optional = s.Method != Trim && s.Method != Match
			needs = append(needs, need)
		}
	}
	return needs
}

// analysisNeeds lists the baseline columns of analysis k, each under the key at which it was written.
func (p Plan) analysisNeeds(k int) []cohort.Need {
	a, own := p.Analyses[k], fmt.Sprintf("analyses.%d.", k)

	needs := columnNeeds(p.merged(a))
	for j, need := range needs {
		needs[j].Key = "common." + need.Key
		if slices.Contains(columnNeeds(a.Plan), need) || (need.Key == "baseline" && a.Baseline != "") {
			needs[j].Key = own + need.Key
		}
	}
	return append(needs, needsOf(own+"subgroups", a.Subgroups)...)
}

// columnNeeds lists what an analysis uses of a baseline, besides the id, the source and the columns of its rules.
func columnNeeds(one plan.Plan) []cohort.Need {
	return slices.Concat(
		needsOf("covariates", one.Covariates), needsOf("outcome-covariates", one.OutcomeCovariates),
		needsOf("source-covariates", one.SourceCovariates), needsOf("arm-covariates", one.ArmCovariates),
		needsOf("bias-covariates", one.BiasCovariates), needsOf("censoring-covariates", one.CensoringCovariates),
		needsOf("strata", one.Strata), needsOf("stratified-by", one.StratifiedBy),
		needsOf("trial-covariates", one.TrialCovariates), needsOf("common-slopes", one.CommonSlopes),
		needOf("cluster", one.Cluster), needOf("baseline", lent.BaselineColumn(one)))
}

// needOf lists none if the text is "".
func needOf(key, text string) []cohort.Need {
	if text == "" {
		return nil
	}
	return needsOf(key, []string{text})
}

func needsOf(key string, texts []string) (needs []cohort.Need) {
	for _, text := range texts {
		needs = append(needs, cohort.Need{Text: text, Key: key})
	}
	return needs
}
