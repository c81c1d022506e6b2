package ecx

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Sampling counts a study's strata of randomization, and its clusters. It is zero if neither was stated.
type Sampling struct {
	// StratifiedBy and Cluster are those of [Columns].
	StratifiedBy []string `json:"stratified_by,omitempty"`
	Cluster      string   `json:"cluster,omitempty"`

	Strata int `json:"strata,omitempty"`
	// Clusters counts them all, and TrialClusters those with a patient of the trial.
	Clusters      int `json:"clusters,omitempty"`
	TrialClusters int `json:"trial_clusters,omitempty"`
	// ClusterRandomized says that each of the trial's clusters is all in one arm.
	ClusterRandomized bool `json:"cluster_randomized,omitempty"`
}

// readSampling gives the study's new sample its strata and clusters.
func (s *Study) readSampling(selection *prepare.Selection) error {
	sampling, used, err := selection.Sampling()
	s.sample.Sampling, s.used = sampling, vec.Union(slices.Clone(s.used), used...)
	return err
}

func (s *Study) countSampling() Sampling {
	clusters := s.sample.ClusterSizes()
	return Sampling{
		StratifiedBy: s.columns.StratifiedBy, Cluster: s.columns.Cluster,
		Strata:   sample.CountWith(s.sample.StratumSizes(), sample.Trial),
		Clusters: sample.CountWith(clusters, sample.Everyone), TrialClusters: sample.CountWith(clusters, sample.Trial),
		ClusterRandomized: sample.ClusterRandomized(clusters),
	}
}

func (s *Study) samplingSettings() (settings []Setting) {
	if s == nil {
		return nil
	}
	if names := s.columns.StratifiedBy; len(names) > 0 {
		settings = append(settings, Setting{"stratified by", say.ListUpTo(names, prepare.MaxTerms)})
	}
	if name := s.columns.Cluster; name != "" {
		settings = append(settings, Setting{"cluster", say.Quote(name)})
	}
	return settings
}
