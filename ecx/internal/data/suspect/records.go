package suspect

import (
	"regexp"
	"slices"
	"strconv"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
)

// This file has the names of the columns that tell a patient's records apart, or say how one was made.

var (
	parameterName  = regexp.MustCompile(`^(param(cd|n|eter)?|parcat\d|[a-z]{2}test(cd)?|endpoint)$`)
	elapsedName    = regexp.MustCompile(`^((study|visit|rel|followup|fu)?(day|week|month)s?|ady|[a-z]{2}dy|a?period)$`)
	seriesName     = regexp.MustCompile(`^(t|time|obs(ervation)?|measurement|assessment|session|rep(licate)?|seq)$`)
	recordFlagName = regexp.MustCompile(`^(anl\d\d(fl|fn)|ablfl)$`)
	derivationName = regexp.MustCompile(`^(dtype|(is|was|outcome|aval|chg)?imputed|imputation|[lwb]ocf(flag|fl)?|` +
		`(outcome|aval)?imp(ute|uted|utation)?(flag|fl|method|type))(left|right)?$`)
)

// ParameterColumn reports whether a column's name says that it holds what a row measures, as ADaM's PARAMCD does.
func ParameterColumn(name string) bool { return parameterName.MatchString(fold.Skeleton(name)) }

// OccasionColumn reports whether a column's name is that of a visit, a parameter, or the time since entry.
func OccasionColumn(name string) bool {
	return VisitColumn(name) || ParameterColumn(name) || elapsedName.MatchString(fold.Skeleton(name))
}

// SeriesColumn reports whether a column's name may be that of a place in a patient's series of rows.
// One such as time may as well be that of follow-up, so only its values can tell.
func SeriesColumn(name string) bool {
	return OccasionColumn(name) || seriesName.MatchString(fold.Skeleton(name))
}

// NeverOfPatient reports whether a column's name is surely that of a visit or a parameter.
// One such as week or wave may say when the patient entered.
func NeverOfPatient(name string) bool {
	return VisitColumn(name) && !slices.Contains([]string{"week", "wave", "cycle"}, fold.Skeleton(name))
}

// RecordFlag reports whether a column's name is one that describes a record and never a patient, as ANL01FL does.
func RecordFlag(name string) bool {
	return recordFlagName.MatchString(fold.Skeleton(name)) || DerivationColumn(name)
}

// DerivationColumn reports whether a column's name says that it marks records which were not observed: ADaM's DTYPE.
func DerivationColumn(name string) bool { return derivationName.MatchString(fold.Skeleton(name)) }

var notImputed = regexp.MustCompile(`^(|0|no?|f|false|none|obs(erved)?|oc|` +
	`average|avg|mean|median|min(imum)?|max(imum)?|sum|total|copy|phantom)$`)

// MeansImputed reports whether a value of such a column, such as LOCF, says that the record stands in for one
// that was not observed. An average of a visit's readings does not, nor does a number but 1, which is no flag.
func MeansImputed(value string) bool {
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return x == 1
	}
	return !notImputed.MatchString(fold.Skeleton(value))
}
