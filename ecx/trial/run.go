package trial

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/plan"
)

// Run does all the plan's analyses.
func (p Plan) Run(ctx context.Context) (*Results, error) {
	results := &Results{Plan: p}
	for _, a := range p.Analyses {
		alone, err := plan.Run(ctx, p.located(p.merged(a)))
		if err != nil {
			return nil, fmt.Errorf("analysis %s: %w", a.Name, err)
		}
		results.Analyses = append(results.Analyses, &Result{
			Name: a.Name, Role: a.Role, SensitivityOf: a.SensitivityOf, Analysis: alone.Analyses[0], Alone: alone,
		})
	}
	return results, nil
}
