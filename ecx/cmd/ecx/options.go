package main

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/words"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// optionFlags choose the estimators and their options.
type optionFlags struct {
	flags                 *pflag.FlagSet
	options               ecx.Options
	names, biasCovariates []string
	knownB, bound         float64
	varianceRatio         string
	models                [5]string
}

var modelFlags = [5]string{"outcome", "source", "arm", "u", "v"}

var learners = map[string]learn.Learner{
	"linear": learn.Linear{}, "logistic": learn.Logistic{}, "spline": learn.Spline{},
	"lasso": learn.Lasso{}, "elastic-net": learn.ElasticNet{}, "boost": learn.Boost{},
}

func (f *optionFlags) register(flags *pflag.FlagSet, defaultEstimators, replicatesFlag string) {
	o := &f.options
	f.flags = flags
	flags.StringSliceVar(&f.names, "estimator", nil,
		"a `LIST` from md, mdp, ancova, ps, dr, ancova-me, ancova-const, aug-me, aug-known,\n"+
			"aug-const, aug-linear, aug-flex, aug-bounded (default "+defaultEstimators+")")
	flags.StringVar((*string)(&o.Estimand), "estimand", "att", "the target population: `att|ate|atc|ato`")
	flags.StringVar((*string)(&o.Scale), "scale", "difference", "`difference|ratio|odds-ratio`")
	flags.StringVar((*string)(&o.Fit), "fit", "", "how b(X) is estimated: `joint|fwl` (default joint for linear and logistic models)")
	flags.Float64Var(&f.knownB, "known-b", 0, "the `X` that aug-known assumes for b")
	flags.Float64Var(&f.bound, "bound", 0, "assume |b| <= `DELTA`, and add aug-bounded")
	flags.StringSliceVar(&f.biasCovariates, "bias-covariates", nil, "the `COLS` in aug-linear's b(X) (default all)")
	flags.StringVar(&f.varianceRatio, "variance-ratio", "",
		"use the paper's formula, with trial over external controls' variance a number `X`, or estimate\n"+
			"(default: the randomization formula for the ATT with b estimated, otherwise 1)")
	flags.StringVar(&f.models[0], "outcome-model", "", "the `LEARNER`: linear, logistic, spline, lasso, elastic-net or boost (default by outcome type)")
	flags.StringVar(&f.models[1], "source-model", "", "the `LEARNER` for being in the trial (default logistic)")
	flags.StringVar(&f.models[2], "arm-model", "",
		"the `LEARNER` for being treated, or share (default share in the randomization formula, otherwise logistic)")
	flags.StringVar(&f.models[3], "u-model", "", "the `LEARNER` for the FWL residual U (default the outcome's)")
	flags.StringVar(&f.models[4], "v-model", "", "the `LEARNER` for the FWL residual V (default the source's)")
	flags.StringSliceVar(&o.OutcomeModel.Covariates, "outcome-covariates", nil, "the `COLS` in the outcome model (default all)")
	flags.StringSliceVar(&o.SourceModel.Covariates, "source-covariates", nil, "the `COLS` in the source model (default all)")
	flags.StringSliceVar(&o.ArmModel.Covariates, "arm-covariates", nil, "the `COLS` in the arm model (default all)")
	flags.Float64Var(&o.Allocation, "allocation", 0, "a known probability `P` of treatment, in place of the arm model")
	flags.IntVar(&o.Folds, "folds", 5, "cross-fit adaptive learners in `N` folds")
	flags.StringVar((*string)(&o.SE), "se", "corrected", "`corrected|sandwich|bootstrap|plugin`")
	flags.Float64Var(&o.Level, "level", 0.95, "the confidence level `P`")
	flags.IntVar(&o.Replicates, replicatesFlag, 2000, "draw `N` bootstrap replicates")
	flags.BoolVar(&o.BCa, "bca", false, "give BCa bootstrap intervals, not percentile ones")
	flags.BoolVar(&o.Fractional, "fractional", false, "bootstrap by fractional weights, for rare events or levels")
}

// registerHypothesis adds the flags that say what is tested.
func (f *optionFlags) registerHypothesis() {
	f.flags.Float64Var(&f.options.Null, "null", 0,
		"the effect `X` to test, such as a non-inferiority margin, on the --scale (default no effect)")
	f.flags.StringVar((*string)(&f.options.Alternative), "alternative", string(ecx.TwoSided),
		"the side of the null value to be shown: `two-sided|less|greater`")
}

// An analysis is what the option flags ask for.
type analysis struct {
	options ecx.Options
	// listed are the estimators named, and added those that other flags bring in.
	listed, added []ecx.Estimator
	warnings      []string
}

func (f *optionFlags) resolve() (*analysis, error) {
	a := &analysis{options: f.options}
	o := &a.options
	if o.SE == ecx.NoSE {
		return nil, usagef("--se is %q; use corrected, sandwich, bootstrap or plugin", o.SE)
	}
	// The library would take a zero for its default.
	if o.Replicates == 0 || o.Level == 0 || o.Folds == 0 {
		return nil, usagef("the replicates, the level and the folds cannot be 0")
	}
	if f.flags.Changed("null") && o.Null == 0 && o.Scale != ecx.Difference {
		return nil, usagef("--null is 0, which no ratio can be; give a margin such as 1.3, or leave it out for 1")
	}
	o.EstimateVarianceRatio = f.varianceRatio == "estimate"
	if f.flags.Changed("variance-ratio") && !o.EstimateVarianceRatio {
		var err error
		if o.VarianceRatio, err = strconv.ParseFloat(f.varianceRatio, 64); err != nil || !(o.VarianceRatio > 0) {
			return nil, usagef("--variance-ratio is %q; give a positive number, or estimate", f.varianceRatio)
		}
	}
	for k, model := range []*ecx.Model{&o.OutcomeModel, &o.SourceModel, &o.ArmModel, &o.UModel, &o.VModel} {
		name := f.models[k]
		model.Learner, model.InterceptOnly = learners[name], name == "share" && model == &o.ArmModel
		if name != "" && model.Learner == nil && !model.InterceptOnly {
			return nil, usagef("--%s-model is %q; use one of %s", modelFlags[k], name, words.List(slices.Sorted(maps.Keys(learners))))
		}
	}
	return a, f.chooseEstimators(a)
}

func (f *optionFlags) chooseEstimators(a *analysis) error {
	known, bounded := ecx.KnownBias(f.knownB), ecx.BoundedBias(f.bound)
	all := []ecx.Estimator{
		ecx.MD, ecx.MDP, ecx.ANCOVA, ecx.PS, ecx.DR, ecx.ANCOVAME, ecx.ANCOVAConst,
		ecx.ZeroBias(), known, ecx.ConstantBias(), ecx.LinearBias(f.biasCovariates...), ecx.FreeBias(), bounded,
	}
	names := make([]string, len(all))
	for i, estimator := range all {
		names[i] = estimator.Name()
	}
	listed := map[string]bool{}
	for _, name := range f.names {
		name = strings.ToLower(strings.TrimSpace(name))
		i := slices.Index(names, name)
		if i < 0 {
			return usagef("unknown estimator %q; %s", name, words.Choices(name, names))
		}
		if !listed[name] {
			a.listed, listed[name] = append(a.listed, all[i]), true
		}
	}
	for _, pair := range []struct {
		flag      string
		estimator ecx.Estimator
	}{{"known-b", known}, {"bias-covariates", ecx.LinearBias(f.biasCovariates...)}, {"bound", bounded}} {
		switch name, given := pair.estimator.Name(), f.flags.Changed(pair.flag); {
		case listed[name] && !given && pair.flag != "bias-covariates":
			return usagef("%s needs --%s", name, pair.flag)
		case listed[name] || !given:
		case a.listed == nil || pair.flag == "bound":
			a.added = append(a.added, pair.estimator)
		default:
			a.warnings = append(a.warnings, "--"+pair.flag+" was not used, since "+name+" is not in --estimator.")
		}
	}
	return nil
}

// each gives the options of every estimator, taking the defaults if none is listed.
func (a *analysis) each(defaults ...ecx.Estimator) []ecx.Options {
	if a.listed != nil {
		defaults = a.listed
	}
	var all []ecx.Options
	for _, estimator := range slices.Concat(defaults, a.added) {
		if _, comparator := estimator.(ecx.Comparator); a.listed != nil || !comparator || a.options.Estimand == ecx.ATT {
			all = append(all, a.options.With(estimator))
		}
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
