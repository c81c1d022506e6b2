package featured

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx"
)

// A call is one tool with its arguments, on the comparison that has a result.
type call struct {
	tool string
	of   *ecx.Result
}

type memoryKey struct{}

// Remember gives a context under which each tool runs once, though the command and its report both ask for it.
// It is for one goroutine.
func Remember(ctx context.Context) context.Context {
	return context.WithValue(ctx, memoryKey{}, map[call]any{})
}

func once[T any](ctx context.Context, c call, run func() (*T, error)) (*T, error) {
	memory, _ := ctx.Value(memoryKey{}).(map[call]any)
	if earlier, found := memory[c].(*T); found {
		return earlier, nil
	}

	value, err := run()
	if err == nil && memory != nil {
		memory[c] = value
	}
	return value, err
}

// Diagnostics are those of the last result.
func (a Analysis) Diagnostics(ctx context.Context) (*ecx.Diagnostics, error) {
	r := a.Last()
	return once(ctx, call{"diagnostics", r}, func() (*ecx.Diagnostics, error) {
		return r.Study.Diagnose(ctx, r.Options)
	})
}

// BiasCurve is b(X) along a covariate.
func (a Analysis) BiasCurve(ctx context.Context, covariate string) (*ecx.BiasCurve, error) {
	r := a.Last()
	return once(ctx, call{"b along " + covariate, r}, func() (*ecx.BiasCurve, error) {
		return r.Study.BiasCurve(ctx, r.Options, covariate)
	})
}

// Sensitivity is the estimate across assumed values of b.
func (a Analysis) Sensitivity(ctx context.Context, values []float64) (*ecx.Sensitivity, error) {
	r := a.Last()
	return once(ctx, call{fmt.Sprint("sensitivity", values), r}, func() (*ecx.Sensitivity, error) {
		return r.Study.Sensitivity(ctx, r.Options, values...)
	})
}

// Borrowing is aug-bounded across bounds on b.
func (a Analysis) Borrowing(ctx context.Context) (*ecx.Borrowing, error) {
	r := a.Last()
	return once(ctx, call{"borrowing", r}, func() (*ecx.Borrowing, error) {
		return r.Study.Borrowing(ctx, r.Options)
	})
}

// Sources compares the external sources, and leaves each out in turn.
func (a Analysis) Sources(ctx context.Context) (*ecx.Sources, error) {
	return once(ctx, call{"sources", a.Primary}, func() (*ecx.Sources, error) {
		return a.Primary.Study.Sources(ctx, a.forSources())
	})
}

// Curves are the primary result's over time, if it can have any.
func (a Analysis) Curves(ctx context.Context, times []float64) (*ecx.Curves, error) {
	return once(ctx, call{fmt.Sprint("curves", times), a.Primary}, func() (*ecx.Curves, error) {
		return a.Primary.Study.Curves(ctx, a.forCurves(), times...)
	})
}

// MissingSensitivity shifts the missing outcomes under the primary result.
func (a Analysis) MissingSensitivity(ctx context.Context, shifts []float64) (*ecx.MissingSensitivity, error) {
	return once(ctx, call{fmt.Sprint("missing outcomes", shifts), a.Primary}, func() (*ecx.MissingSensitivity, error) {
		return a.Primary.Study.MissingSensitivity(ctx, a.Primary.Options, shifts...)
	})
}

// PriorSensitivity varies the prior of a result of aug-prior.
func PriorSensitivity(ctx context.Context, r *ecx.Result) (*ecx.PriorSensitivity, error) {
	return once(ctx, call{"prior", r}, func() (*ecx.PriorSensitivity, error) {
		return r.Study.PriorSensitivity(ctx, r.Options)
	})
}
