package main

import (
	"maps"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// optionFlags choose the estimators and their options.
type optionFlags struct {
	flags           *pflag.FlagSet
	options         ecx.Options
	names, defaults []string
	primary         string
	biasCovariates  []string
	knownB, bound   float64
	prior           priorFlags
	varianceRatio   string
	models          [5]string
}

var modelFlags = [5]string{"outcome", "source", "arm", "u", "v"}

var learners = map[string]learn.Learner{
	"linear": learn.Linear{}, "logistic": learn.Logistic{}, "spline": learn.Spline{},
	"lasso": learn.Lasso{}, "elastic-net": learn.ElasticNet{}, "boost": learn.Boost{},
}

// register adds the flags. defaults names the estimators to use if none is listed.
func (f *optionFlags) register(flags *pflag.FlagSet, defaults []string, replicatesFlag string) {
	f.flags, f.defaults = flags, defaults
	f.registerEstimators()
	f.registerModels()
	f.registerIntervals(replicatesFlag)
}

func (f *optionFlags) registerEstimators() {
	flags, o := f.flags, &f.options
	flags.StringSliceVar(&f.names, "estimator", nil, estimatorUsage(f.defaults))
	flags.StringVar((*string)(&o.Estimand), "estimand", "att", "the target population: `att|ate|atc|ato`")
	flags.StringVar((*string)(&o.Scale), "scale", "difference",
		"`difference|ratio|odds-ratio`; average hazards are compared by their ratio unless it is given")
	flags.StringVar((*string)(&o.Fit), "fit", "",
		"how b(X) is estimated: `joint|fwl` (default joint for linear and logistic models)")
	flags.Float64Var(&f.knownB, "known-b", 0, "the `X` that aug-known assumes for b")
	flags.Float64Var(&f.bound, "bound", 0, "assume |b| <= `DELTA`, and add aug-bounded")
	f.prior.register(flags)
	flags.StringSliceVar(&f.biasCovariates, "bias-covariates", nil, "the `COLS` in aug-linear's b(X) (default all)")
	flags.StringVar(&f.varianceRatio, "variance-ratio", "",
		"use the paper's formula, with trial over external controls' variance a number `X`, or estimate\n"+
			"(default: the randomization formula for the ATT with b estimated, otherwise 1)")
}

func (f *optionFlags) registerModels() {
	flags, o := f.flags, &f.options
	flags.StringVar(&f.models[0], "outcome-model", "",
		"the `LEARNER`: linear, logistic, spline, lasso, elastic-net or boost (default by outcome type)")
	flags.StringVar(&f.models[1], "source-model", "", "the `LEARNER` for being in the trial (default logistic)")
	flags.StringVar(&f.models[2], "arm-model", "",
		"the `LEARNER` for being treated, or share (default share in the randomization formula, otherwise logistic)")
	flags.StringVar(&f.models[3], "u-model", "", "the `LEARNER` for the FWL residual U (default the outcome's)")
	flags.StringVar(&f.models[4], "v-model", "", "the `LEARNER` for the FWL residual V (default the source's)")

	flags.StringSliceVar(&o.OutcomeModel.Covariates, "outcome-covariates", nil,
		"the `COLS` in the outcome model (default all)")
	flags.StringSliceVar(&o.SourceModel.Covariates, "source-covariates", nil,
		"the `COLS` in the source model (default all)")
	flags.StringSliceVar(&o.ArmModel.Covariates, "arm-covariates", nil, "the `COLS` in the arm model (default all)")
	flags.Float64Var(&o.Allocation, "allocation", 0, "a known probability `P` of treatment, in place of the arm model")
	flags.IntVar(&o.Folds, "folds", 5, "cross-fit adaptive learners in `N` folds")
}

func (f *optionFlags) registerIntervals(replicatesFlag string) {
	flags, o := f.flags, &f.options
	flags.StringVar((*string)(&o.SE), "se", "corrected", "`corrected|sandwich|bootstrap|plugin`")
	flags.Float64Var(&o.Level, "level", 0.95, "the intervals' level `P`")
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
	// defaults are those of the command's own that have the estimand.
	defaults []ecx.Estimator
	warnings []string
}

// asksForRatio reports whether the scale is a ratio, as it is by default for an average hazard.
func (f *optionFlags) asksForRatio() bool {
	if f.flags.Changed("scale") {
		return f.options.Scale != ecx.Difference
	}
	summary := f.flags.Lookup("summary")
	return summary != nil && summary.Value.String() == string(ecx.AverageHazard)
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
	if f.flags.Changed("null") && o.Null == 0 && f.asksForRatio() {
		return nil, usagef("--null is 0, which no ratio can be; give a margin such as 1.3, or leave it out for 1")
	}

	if !f.flags.Changed("scale") {
		o.Scale = "" // the library's default depends on the outcome
	}

	o.EstimateVarianceRatio = f.varianceRatio == "estimate"
	if f.flags.Changed("variance-ratio") && !o.EstimateVarianceRatio {
		ratio, err := strconv.ParseFloat(f.varianceRatio, 64)
		if err != nil || !(ratio > 0) {
			return nil, usagef("--variance-ratio is %q; give a positive number, or estimate", f.varianceRatio)
		}
		o.VarianceRatio = ratio
	}

	for k, model := range []*ecx.Model{&o.OutcomeModel, &o.SourceModel, &o.ArmModel, &o.UModel, &o.VModel} {
		name := f.models[k]
		model.Learner, model.InterceptOnly = learners[name], name == "share" && model == &o.ArmModel
		if name != "" && model.Learner == nil && !model.InterceptOnly {
			return nil, usagef("--%s-model is %q; use one of %s",
				modelFlags[k], name, say.List(slices.Sorted(maps.Keys(learners))))
		}
	}
	if err := f.prior.resolve(f.flags, a); err != nil {
		return nil, err
	}
	return a, f.chooseEstimators(a)
}
