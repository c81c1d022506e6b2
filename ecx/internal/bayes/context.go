package bayes

import "context"

type withoutPrice struct{}

// WithoutPrice marks the analyses of a simulation, which reads their intervals alone. A price
// takes longer than the rest of a small analysis, and the simulation measures the real one.
func WithoutPrice(ctx context.Context) context.Context {
	return context.WithValue(ctx, withoutPrice{}, true)
}

// WantsPrice is true unless the context came from [WithoutPrice].
func WantsPrice(ctx context.Context) bool { return ctx.Value(withoutPrice{}) == nil }
