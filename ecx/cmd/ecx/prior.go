package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// priorFlags give aug-prior its prior.
type priorFlags struct {
	spec  string
	prior ecx.Prior
	// limit is the cap on the type I error, for the commands that take one.
	limit float64
}

func (f *priorFlags) register(flags *pflag.FlagSet) {
	flags.StringVar(&f.spec, "prior", "",
		"give b the prior `normal:S|exchangeable:S`, with S on the outcome's scale, and add aug-prior")
	flags.Float64Var(&f.prior.VagueWeight, "vague-weight", 0,
		"make that prior robust, with a vague part of weight `W`")
	flags.Float64Var(&f.prior.VagueSD, "vague-sd", 0,
		"the vague part's SD `V` (default that of the controls' outcomes)")
}

func (f *priorFlags) registerCap(flags *pflag.FlagSet) {
	flags.Float64Var(&f.limit, "type-i-cap", 0,
		"choose the least vague weight that keeps the worst one-sided type I error under `P`")
}

// resolve reads --prior, and refuses the flags that mean nothing without it.
func (f *priorFlags) resolve(flags *pflag.FlagSet, a *analysis) error {
	if !flags.Changed("prior") {
		for _, name := range []string{"vague-weight", "vague-sd", "type-i-cap", "power-at"} {
			if flags.Changed(name) {
				return usagef("--%s needs --prior, as in --prior normal:0.1", name)
			}
		}
		return nil
	}

	family, number, _ := strings.Cut(strings.ToLower(f.spec), ":")
	scale, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if family = strings.TrimSpace(family); err != nil || (family != "normal" && family != "exchangeable") {
		return usagef("--prior is %q; use normal:S or exchangeable:S, with a number for S, and --vague-weight to "+
			"make either one robust", f.spec)
	}
	f.prior.Scale, f.prior.Exchangeable = scale, family == "exchangeable"

	// The library would take a zero for its default.
	for name, value := range map[string]float64{"vague-sd": f.prior.VagueSD, "type-i-cap": f.limit} {
		if flags.Changed(name) && value == 0 {
			return usagef("--vague-sd and --type-i-cap cannot be 0; give a positive number, or leave the flag out")
		}
	}

	switch {
	case flags.Changed("vague-weight") && f.limit != 0:
		return usagef("--type-i-cap chooses the vague weight; give it or --vague-weight, not both")
	case flags.Changed("power-at") && a.options.PowerAt == 0:
		return usagef("--power-at is 0; give an effect to detect, or leave it out, which for a margin means no effect")
	case flags.Changed("vague-sd") && !flags.Changed("vague-weight") && f.limit == 0:
		a.warnings = append(a.warnings, "--vague-sd was not used, since the prior has no --vague-weight.")
	}
	return nil
}

// applyCap gives aug-prior the vague weight that --type-i-cap asks for, and says so in a note.
func (f *priorFlags) applyCap(ctx context.Context, study *ecx.Study, a *analysis) (note string, err error) {
	prior := f.prior
	prior.VagueWeight, err = study.VagueWeight(ctx, a.options.With(ecx.PriorBias(prior)), f.limit)
	if err != nil {
		return "", err
	}

	capped := ecx.PriorBias(prior)
	for _, estimators := range [][]ecx.Estimator{a.listed, a.added} {
		if k := slices.IndexFunc(estimators, func(e ecx.Estimator) bool { return e.Name() == capped.Name() }); k >= 0 {
			estimators[k] = capped
		}
	}
	return fmt.Sprintf("A vague weight of %s is the least that keeps the worst type I error under %s.",
		say.Exact(prior.VagueWeight), say.Level(f.limit)), nil
}
