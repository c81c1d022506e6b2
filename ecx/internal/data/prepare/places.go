package prepare

import (
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/suspect"
)

// Sites differ between sources by nature, and to recode them so that they agree would merge strangers.
const (
	leaveOutPlaces = "If its values are different sites or studies, " + asTrialCovariate +
		"; recode only one that has two names"
	poolPlaces = "if these are different sites or studies, pool them, or " + asTrialCovariate +
		"; recode only one that has two names"
)

// NamesSite reports whether a column's name is that of a site or a study. ADaM pools the sites in SITEGR1.
func NamesSite(column *frame.Column) bool {
	pooled, _, _ := strings.Cut(column.Name(), "GR")
	return suspect.SiteColumn(pooled) || suspect.SiteColumn(column.Name())
}

// namesPlaces reports whether a covariate seems to be a site or a study: by its name, or since there are several
// sources and no two share a value.
func (s *Selection) namesPlaces(column *frame.Column) bool {
	const severalSources = 4

	if NamesSite(column) {
		return true
	}

	// Measurements share no value either.
	if column.Kind() == frame.Numeric && countCodes(s.analysed(column), maxLevels) == nil {
		return false
	}
	levels, codes := s.LevelsOf(column)
	if 2*len(levels) > len(s.FrameRows) {
		return false
	}

	_, sources := s.LevelsOf(s.source)
	sourceOf, seen := map[int32]int32{}, map[int32]bool{}
	for _, row := range s.FrameRows {
		if source, met := sourceOf[codes[row]]; met && source != sources[row] && codes[row] >= 0 {
			return false
		}
		sourceOf[codes[row]], seen[sources[row]] = sources[row], true
	}
	return len(seen) >= severalSources
}
