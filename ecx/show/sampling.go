package show

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// samplingNote says how a result's variance allows for strata or clusters. It is "" if there are none.
func samplingNote(r *ecx.Result) string {
	s := summaryOf(r.Study)
	switch n := s.Sampling; {
	case r.SEMethod == ecx.NoSE:
	case n.Cluster != "":
		method := "are from the jackknife, which leaves out each of"
		if r.SEMethod == ecx.Bootstrap {
			method = "are from resampling"
		}
		return fmt.Sprintf("Standard errors %s the %d clusters of %s. The trial has %d, so t has at most "+
			"%s of freedom.", method, n.Clusters, columnNames(s, n.Cluster), n.TrialClusters,
			say.Count(n.TrialClusters-1, "degree"))
	case n.Strata > 0 && r.Estimator != ecx.MMRM.Name():
		return fmt.Sprintf("Standard errors allow for randomization in blocks within %s of %s.",
			say.Strata(n.Strata), columnNames(s, n.StratifiedBy...))
	}
	return ""
}

func columnNames(s ecx.Summary, names ...string) string {
	labels := make([]string, len(names))
	for k, name := range names {
		labels[k] = naming.Column(s, name)
	}
	return say.List(labels)
}

// ignoresClusters is the note of a table whose limits do not allow for a study's clusters.
func ignoresClusters(study *ecx.Study) []string {
	if summaryOf(study).Sampling.Cluster == "" {
		return nil
	}
	return []string{"This table takes the patients as independent, and does not allow for the clusters."}
}

// permutedWithin names the rows among which a randomization test permutes the arms.
func permutedWithin(r *ecx.Result) string {
	strata := r.Options.Strata
	if len(strata) == 0 {
		strata = summaryOf(r.Study).Sampling.StratifiedBy
	}
	if len(strata) == 0 {
		return "the trial"
	}
	return "strata of " + say.List(strata)
}
