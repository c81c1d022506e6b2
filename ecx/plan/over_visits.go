package plan

import "context"

// findVisits follows each result over the visits. Only the primary one's failure is the tool's.
func (a *Analysis) findVisits(ctx context.Context) error {
	for _, r := range a.Results {
		effects, err := r.Study.OverVisits(ctx, r.Options)
		switch {
		case err == nil:
			for _, atVisit := range effects.Results {
				atVisit.Label = r.Label // which may have been told apart from another's
			}
			a.Visits = append(a.Visits, effects)
			a.addOfTool(effects.Findings...)
		case r == a.Primary || ctx.Err() != nil:
			a.Visits = nil
			return err
		default:
			a.addOfTool(warning("part-left-out", "There is no %s for %s: %v.", OverVisits, r.Label, err))
		}
	}
	return nil
}
