package report

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/text/naming"
)

// DesignAssumptions say what is assumed of the clusters or the strata, and what the trial's own covariates are in.
func (s *section) DesignAssumptions() (paragraphs []string) {
	d := s.Data
	switch n := d.Sampling; {
	case n.Cluster != "":
		paragraphs = append(paragraphs, fmt.Sprintf("The standard errors take the clusters of %s to be independent "+
			"of one another, and like a random sample of such clusters. The patients of one may be alike in any way.",
			naming.Covariates(d, []string{n.Cluster})))
	case n.Strata > 0:
		paragraphs = append(paragraphs, fmt.Sprintf("A standard error that allows for the strata of %s assumes that "+
			"the arms were balanced in blocks within them, with one treated share. Otherwise it may be too small.",
			naming.Covariates(d, n.StratifiedBy)))
	}

	if len(d.TrialCovariates) > 0 && d.N.External > 0 {
		paragraphs = append(paragraphs, fmt.Sprintf("Only the trial has %s. The model of the source, the balance "+
			"table and b compare the sources at the shared covariates alone. The warnings name any adjusted "+
			"estimator that leaves out the trial's own.", naming.Covariates(d, d.TrialCovariates)))
	}
	return paragraphs
}
