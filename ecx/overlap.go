package ecx

import "fmt"

const (
	// A patient has few counterparts in a source whose odds, given the covariates,
	// are below its overall odds by this factor.
	rareOdds = 20
	// poorOverlap is the share of the target population that may have few counterparts.
	poorOverlap = 0.1
	// unevenWeights is the effective share of the trial below which aug-flex was seen to undercover.
	unevenWeights = 0.45
)

// unmatched returns the shares of the target population with few counterparts in each source.
func (e *engine) unmatched(tilt Tilt, eZ []float64) (inTrial, inExternal float64) {
	odds := float64(e.trial) / float64(e.n-e.trial)
	low, high := odds/(odds+rareOdds), odds*rareOdds/(odds*rareOdds+1)
	total := 0.0
	for _, p := range eZ {
		h := tilt.Weight(p)
		if total += h; p < low {
			inTrial += h
		} else if p > high {
			inExternal += h
		}
	}
	return inTrial / total, inExternal / total
}

// overlapWarnings are for a target population that reaches beyond the trial.
func (e *engine) overlapWarnings(p *plan, eZ []float64) []string {
	if p.Estimand == ATT {
		return nil
	}
	inTrial, _ := e.unmatched(p.tilt, eZ)
	var warnings []string
	if inTrial > poorOverlap {
		remedy := "use the ATT or ATO"
		if p.Estimand == ATO {
			remedy = "use the ATT"
		}
		warnings = append(warnings, fmt.Sprintf("Poor overlap for the %s: %.0f%% of its target population has few or no counterparts in the trial, so it rests on extrapolation; %s.", p.Estimand.label(), 100*inTrial, remedy))
	}
	if share := e.effectiveTrialShare(p.tilt, eZ); warnings == nil && p.Bias.kind == freeBias && p.Estimand != ATO && share < unevenWeights {
		warnings = append(warnings, fmt.Sprintf("The %s of aug-flex leans on a few trial patients (their effective size is %.0f%% of their number), so its interval may not cover at quite its stated level; the ATT and ATO are safer.", p.Estimand.label(), 100*share))
	}
	return warnings
}

// effectiveTrialShare is Kish's effective size of the trial, weighted to the target population, over its size.
func (e *engine) effectiveTrialShare(tilt Tilt, eZ []float64) float64 {
	var sum, squares float64
	for _, p := range eZ[:e.trial] {
		w := tilt.Weight(p) / p
		sum, squares = sum+w, squares+w*w
	}
	return sum * sum / squares / float64(e.trial)
}
