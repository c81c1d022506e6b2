package plan

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/finding"
)

// A request is what a plan asks of a study.
type request struct {
	options ecx.Options
	prior   ecx.Prior

	// listed are the estimators named, and added those that other fields bring in.
	listed, added []*catalog.Estimator
	findings      []ecx.Finding
}

// An argument is a field that tells an estimator something of b.
type argument struct {
	// flag names it in an error, and both in a warning.
	flag, both string

	// required says that the estimator cannot be listed without it.
	// alwaysAdds says that it brings in its estimator even beside a list that leaves that out.
	given, required, alwaysAdds bool
}

func (p *Plan) argumentOf(row *catalog.Estimator) argument {
	return map[catalog.Argument]argument{
		catalog.KnownValue: {"known-b", "known b (Plan.KnownB, --known-b)", p.KnownB != nil, true, false},
		catalog.Covariates: {"bias-covariates", "choice of b's covariates (Plan.BiasCovariates, --bias-covariates)",
			p.BiasCovariates != nil, false, false},
		catalog.Bound: {"bound", "", p.Bound != nil, true, true},
		catalog.Prior: {"prior", "", p.Prior != "", true, true},
	}[row.Needs.Argument]
}

func findEstimator(name string) (*catalog.Estimator, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if row := catalog.Find(name); row != nil {
		return row, nil
	}
	all := catalog.Names(func(*catalog.Estimator) bool { return true })
	return nil, fault.Options("unknown estimator %q; %s", name, fold.Choices(name, all))
}

// request finds what is wrong with the plan's estimators and options, whatever the data.
func (p *Plan) request() (*request, error) {
	options, err := p.options()
	prior, priorErr := p.prior()
	if err := cmp.Or(err, priorErr); err != nil {
		return nil, err
	}

	q := &request{options: options, prior: prior}
	if p.VagueSD != 0 && p.VagueWeight == 0 && p.TypeICap == 0 {
		q.unused("vague SD (Plan.VagueSD, --vague-sd)", "the prior has no vague weight")
	}
	for _, name := range p.Estimator {
		row, err := findEstimator(name)
		if err != nil {
			return nil, err
		}
		q.listed = vec.Union(q.listed, row)
	}

	// The primary estimator is brought in, unless it is a standard one that every outcome has.
	if p.Primary != "" {
		switch row, err := findEstimator(p.Primary); {
		case err != nil:
			return nil, fmt.Errorf("--primary: %w", err)
		case q.listed != nil:
			q.listed = vec.Union(q.listed, row)
		case (!row.Standard || row.Needs.Visits) && !p.argumentOf(row).given:
			q.added = append(q.added, row)
		}
	}
	return q, p.matchArguments(q)
}

func (q *request) unused(what, why string) {
	q.findings = append(q.findings, warning(finding.UnusedOption, "The %s was not used, since %s.", what, why))
}

// matchArguments checks that each chosen estimator has its argument, and that each argument has its estimator.
func (p *Plan) matchArguments(q *request) error {
	for _, row := range catalog.All {
		a, isChosen := p.argumentOf(row), slices.Contains(q.listed, row) || slices.Contains(q.added, row)
		switch {
		case isChosen && !a.given && a.required:
			return fault.Options("%s needs --%s", row.Name, a.flag)
		case isChosen || !a.given:
		case q.listed == nil || a.alwaysAdds:
			q.added = append(q.added, row)
		default:
			q.unused(a.both, row.Name+" is not among the estimators")
		}
	}
	return nil
}

// estimators are the library's values for the request's, after the given ones if it lists none.
func (p *Plan) estimators(q *request, ifNone ...ecx.Estimator) []ecx.Estimator {
	var all []ecx.Estimator
	if q.listed == nil {
		all = ifNone
	}

	for _, row := range slices.Concat(q.listed, q.added) {
		all = append(all, p.estimator(row, q.prior))
	}
	return all
}

func (p *Plan) estimator(row *catalog.Estimator, prior ecx.Prior) ecx.Estimator {
	orZero := func(x *float64) float64 { return *cmp.Or(x, new(0.0)) }
	for _, bias := range []ecx.Bias{
		ecx.ZeroBias(), ecx.KnownBias(orZero(p.KnownB)), ecx.ConstantBias(), ecx.LinearBias(p.BiasCovariates...),
		ecx.FreeBias(), ecx.BoundedBias(orZero(p.Bound)), ecx.PriorBias(prior),
	} {
		if bias.Name() == row.Name {
			return bias
		}
	}
	return ecx.Comparator(row.Name)
}

// Analyses gives the options of each of the plan's estimators, as package sim takes them, and warns of
// any field that they leave unused. If the plan lists no estimator, those of ifNone that have its estimand stand in.
func (p Plan) Analyses(ifNone ...string) ([]ecx.Options, []ecx.Finding, error) {
	q, err := p.request()
	if err != nil {
		return nil, nil, inGo(err)
	}

	var defaults []ecx.Estimator
	for _, name := range ifNone {
		row, err := findEstimator(name)
		if err != nil {
			return nil, nil, err
		}
		if !row.Needs.ATT || cmp.Or(p.Estimand, ecx.ATT) == ecx.ATT {
			defaults = append(defaults, p.estimator(row, q.prior))
		}
	}

	var analyses []ecx.Options
	for _, estimator := range p.estimators(q, defaults...) {
		analyses = append(analyses, q.options.With(estimator))
	}
	return analyses, q.findings, nil
}
