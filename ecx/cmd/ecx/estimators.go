package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
)

// standardEstimators are those that the library compares by default.
var standardEstimators = catalog.Names((*catalog.Estimator).IsStandard)

// estimatorUsage is the help for --estimator.
func estimatorUsage(defaults []string) string {
	usage := fmt.Sprintf("a `LIST` of these (default %s, where they exist)", strings.Join(defaults, ","))
	for _, row := range catalog.All {
		usage += fmt.Sprintf("\n  %-14s%s", row.Name, row.Title)
	}
	return usage
}

// An argumentFlag gives an estimator its argument.
type argumentFlag struct {
	name string
	// required says that the estimator cannot be listed without the flag.
	required bool
	// alwaysAdds says that the flag brings in its estimator even beside a list that leaves it out.
	alwaysAdds bool
}

var argumentFlags = map[catalog.Argument]argumentFlag{
	catalog.KnownValue: {name: "known-b", required: true},
	catalog.Covariates: {name: "bias-covariates"},
	catalog.Bound:      {name: "bound", required: true, alwaysAdds: true},
	catalog.Prior:      {name: "prior", required: true, alwaysAdds: true},
}

// estimator is the library's value for a row of the catalog, with any argument from its flag.
func (f *optionFlags) estimator(row *catalog.Estimator) ecx.Estimator {
	for _, bias := range []ecx.Bias{
		ecx.ZeroBias(), ecx.KnownBias(f.knownB), ecx.ConstantBias(), ecx.LinearBias(f.biasCovariates...),
		ecx.FreeBias(), ecx.BoundedBias(f.bound), ecx.PriorBias(f.prior.prior),
	} {
		if bias.Name() == row.Name {
			return bias
		}
	}
	return ecx.Comparator(row.Name)
}

func findEstimator(name string) (*catalog.Estimator, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if row := catalog.Find(name); row != nil {
		return row, nil
	}
	all := catalog.Names(func(*catalog.Estimator) bool { return true })
	return nil, usagef("unknown estimator %q; %s", name, fold.Choices(name, all))
}

// addPrimary brings in the primary estimator, unless it is listed, is a default, or comes with its own flag.
func (f *optionFlags) addPrimary(a *analysis, listed []*catalog.Estimator) ([]*catalog.Estimator, error) {
	if f.primary == "" {
		return listed, nil
	}
	row, err := findEstimator(f.primary)
	if err != nil {
		return nil, fmt.Errorf("--primary: %w", err)
	}

	flag, takesOne := argumentFlags[row.Needs.Argument]
	given := takesOne && f.flags.Changed(flag.name)
	switch {
	case listed != nil:
		return vec.Union(listed, row), nil
	case flag.required && !given:
		return nil, usagef("%s needs --%s", row.Name, flag.name)
	case !row.Standard && !given:
		a.added = append(a.added, f.estimator(row))
	}
	return nil, nil
}

func (f *optionFlags) chooseEstimators(a *analysis) error {
	var listed []*catalog.Estimator
	for _, name := range f.names {
		row, err := findEstimator(name)
		if err != nil {
			return err
		}
		listed = vec.Union(listed, row)
	}

	listed, err := f.addPrimary(a, listed)
	if err != nil {
		return err
	}

	for _, row := range listed {
		a.listed = append(a.listed, f.estimator(row))
	}
	for _, name := range f.defaults {
		if row := catalog.Find(name); !row.Needs.ATT || a.options.Estimand == ecx.ATT {
			a.defaults = append(a.defaults, f.estimator(row))
		}
	}
	return f.matchArguments(a, listed)
}

// matchArguments checks that each listed estimator has its flag, and that each such flag has its estimator.
func (f *optionFlags) matchArguments(a *analysis, listed []*catalog.Estimator) error {
	for _, row := range catalog.All {
		flag, takesOne := argumentFlags[row.Needs.Argument]
		if !takesOne {
			continue
		}

		isListed, given := slices.Contains(listed, row), f.flags.Changed(flag.name)
		switch {
		case isListed && !given && flag.required:
			return usagef("%s needs --%s", row.Name, flag.name)
		case isListed || !given:
		case listed == nil || flag.alwaysAdds:
			a.added = append(a.added, f.estimator(row))
		default:
			a.warnings = append(a.warnings,
				fmt.Sprintf("--%s was not used, since %s is not in --estimator.", flag.name, row.Name))
		}
	}
	return nil
}

// each gives the options of every estimator, taking the defaults if none is listed.
func (a *analysis) each() []ecx.Options {
	chosen := a.listed
	if chosen == nil {
		chosen = a.defaults
	}

	var all []ecx.Options
	for _, estimator := range slices.Concat(chosen, a.added) {
		all = append(all, a.options.With(estimator))
	}
	return all
}

// batches gives the lists to compare in turn. An empty one stands for the library's defaults.
func (a *analysis) batches() [][]ecx.Estimator {
	if a.listed == nil && a.added != nil {
		return [][]ecx.Estimator{nil, a.added}
	}
	return [][]ecx.Estimator{slices.Concat(a.listed, a.added)}
}
