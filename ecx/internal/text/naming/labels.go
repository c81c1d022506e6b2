package naming

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// lookUp finds the text under a key whose column may be spelled as the user did, and not as the frame does.
func lookUp(texts map[string]string, key string) string {
	if text, found := texts[key]; found {
		return text
	}
	for _, other := range slices.Sorted(maps.Keys(texts)) {
		if fold.Name(other) == fold.Name(key) {
			return texts[other]
		}
	}
	return ""
}

// Column is a column's label or else its name, with any units.
func Column(s ecx.Summary, name string) string {
	return say.WithUnits(cmp.Or(lookUp(s.Labels, name), name), lookUp(s.Units, name))
}

// Value is the label of one of a column's values, or else that value.
func Value(s ecx.Summary, column, value string) string {
	return cmp.Or(s.Labels[column+"="+value], value)
}

// Term labels a covariate, or a term such as "sex=f".
func Term(s ecx.Summary, term string) string {
	if slices.Contains(s.Covariates, term) {
		return Column(s, term)
	}

	// The columns of an interaction, such as "sex=f:age", are labelled as its values.
	for _, covariate := range s.Covariates {
		if label := s.Labels[covariate+"="+term]; label != "" {
			return label
		}
	}

	for _, covariate := range s.Covariates {
		if level, isLevel := strings.CutPrefix(term, covariate+"="); isLevel {
			if label := s.Labels[covariate]; label != "" {
				return label + ": " + Value(s, covariate, level)
			}
			return covariate + "=" + Value(s, covariate, level)
		}
	}
	return term
}

// Source is [SourceIn] for a study, which may be nil.
func Source(study *ecx.Study, name string) string {
	if study == nil {
		return name
	}
	return SourceIn(study.Summary(), name)
}

// SourceIn is the label of one of a study's sources, or else its name. That of pooled sources joins theirs by " + ".
func SourceIn(s ecx.Summary, name string) string {
	for key, label := range s.Labels {
		column, isValue := strings.CutSuffix(key, "="+name)
		if isValue && fold.Name(column) == fold.Name(s.SourceColumn) {
			return label
		}
	}

	if first, rest, isPooled := strings.Cut(name, " + "); isPooled {
		return SourceIn(s, first) + " + " + SourceIn(s, rest)
	}
	return name
}

// WithSources puts the sources' labels into a text that quotes their names, as the name of a test may.
func WithSources(s ecx.Summary, text string) string {
	var pairs []string
	for _, source := range s.Sources {
		pairs = append(pairs, say.Quote(source.Name), say.Quote(SourceIn(s, source.Name)))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// Covariates lists some of a study's covariates by their labels.
func Covariates(s ecx.Summary, names []string) string {
	labels := make([]string, len(names))
	for k, name := range names {
		labels[k] = cmp.Or(lookUp(s.Labels, name), name)
	}
	return say.List(labels)
}

// SharedCovariates are those that the external controls have too.
func SharedCovariates(s ecx.Summary) []string {
	isOwn := func(name string) bool { return slices.Contains(s.TrialCovariates, name) }
	return slices.DeleteFunc(slices.Clone(s.Covariates), isOwn)
}

// AllCovariates words a study's covariates by list, with the trial's own apart.
func AllCovariates(s ecx.Summary, list func([]string) string) string {
	switch shared := SharedCovariates(s); {
	case len(s.TrialCovariates) == 0:
		return list(shared)
	case len(shared) == 0:
		return list(s.TrialCovariates) + ", in the trial alone"
	default:
		return list(shared) + "; and in the trial alone, " + list(s.TrialCovariates)
	}
}

// Time heads a column of times, with any units.
func Time(s ecx.Summary) string { return say.WithUnits("Time", OutcomeOf(s).Units) }

// Trial heads one trial's part of a cross-augmentation, as "Trial 27" does. A name that has the word stands alone.
func Trial(name string) string {
	if slices.Contains(strings.Fields(strings.ToLower(name)), "trial") {
		return name
	}
	return "Trial " + name
}

// Title is the short plain title of the estimator with a code. It is "" for a label of the user's own.
func Title(code string) string {
	if row := catalog.Find(code); row != nil {
		return cmp.Or(row.Short, row.Title)
	}
	return ""
}

// Titled puts an estimator's code beside its title, as in "Trial only, adjusted (mdp)".
func Titled(code string) string {
	if title := Title(code); title != "" {
		return title + " (" + code + ")"
	}
	return code
}
