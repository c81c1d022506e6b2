package ecx

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/design"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
)

// jointDesign is the way in which the patients of all the results were sampled.
func jointDesign(results []*Result, patients *patientNumbers) (design.Design, error) {
	var parts []design.Part
	for _, r := range results {
		if first := results[0]; r.Study.samplingKey() != first.Study.samplingKey() {
			return nil, fault.Options("%s and %s differ in their strata or clusters, and so have no covariance; give "+
				"them the same strata (Columns.StratifiedBy, --stratified-by) and clusters "+
				"(Columns.Cluster, --cluster)", first.Label, r.Label)
		}

		c := r.Study.columns
		parts = append(parts, design.Part{
			Sample: r.Study.sample, Patients: patients.of[r.Study], Trial: keyOf(c.Source.One, fold.Value),
			Treated: keyOf(c.Arm.One, fold.Value), Control: keyOf(c.Arm.Zero, fold.Value),
		})
	}
	return design.Joint(parts, patients.count, fold.Value), nil
}

// samplingKey is the same for studies whose variances are found alike.
func (s *Study) samplingKey() string {
	if s.sample.Cluster != nil {
		return fold.Name(s.columns.Cluster)
	}
	return keyOf(s.columns.StratifiedBy, fold.Name)
}

func keyOf(names []string, key func(string) string) string {
	keys := slices.Clone(names)
	for k, name := range keys {
		keys[k] = key(name)
	}
	return fmt.Sprintf("%q", keys)
}

// keepOwnVariances scales each effect to the variance that it has in its own study. Among the
// patients of other doses or subgroups it has much the same, but a small stratum may count differently.
func (j *Joined) keepOwnVariances() {
	for k, r := range j.Results {
		if design.IsIndependent(r.Study.sample) {
			return
		}

		own := design.Of(r.Study.sample).Cov(r.kept.Effect, r.kept.Effect) + floats.Dot(r.kept.Unseen, r.kept.Unseen)
		if joint := j.design.Cov(j.effects[k], j.effects[k]); joint > 0 {
			floats.Scale(math.Sqrt(own/joint), j.effects[k].Total)
		}
	}
}
