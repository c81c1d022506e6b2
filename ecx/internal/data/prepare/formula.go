package prepare

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads covariates as they are written: a column, log(x), x^2 or a:b.

// A covariate is the product of its factors. Most have just one, which is a column as it stands.
type covariate []factor

// A factor is a column after some steps.
type factor struct {
	name   string
	column *frame.Column
	steps  []step
	// level is set in one of the encoded columns of an interaction with a category.
	level string
}

// A step takes the log, or else a power.
type step struct {
	log   bool
	power float64
}

func plain(column *frame.Column) covariate { return covariate{{name: column.Name(), column: column}} }

func (c covariate) names() (names []string) {
	for _, f := range c {
		if f.level != "" {
			f.name += "=" + f.level
		}
		names = append(names, f.name)
	}
	return names
}

// name spells the columns as the frame does.
func (c covariate) name() string { return strings.Join(c.names(), ":") }

// key is the same for a:b and b:a.
func (c covariate) key() string { return strings.Join(slices.Sorted(slices.Values(c.names())), "\n") }

func (c covariate) isPlain() bool { return len(c) == 1 && c[0].steps == nil }

func namesByKey(covariates []covariate) map[string]string {
	names := map[string]string{}
	for _, c := range covariates {
		names[c.key()] = c.name()
	}
	return names
}

// label words the covariate by the labels of its columns and levels, as in "log(Age) × Sex: F".
// It is "" if they have none.
func (c covariate) label(labels map[string]string) string {
	var parts []string
	isLabelled := false
	for _, f := range c {
		name := f.column.Name()
		ofColumn, ofLevel := labels[name], labels[name+"="+f.level]
		isLabelled = isLabelled || ofColumn+ofLevel != ""

		part := cmp.Or(ofColumn, name)
		for _, step := range f.steps {
			part = step.of(part)
		}
		if f.level != "" {
			part += ": " + cmp.Or(ofLevel, f.level)
		}
		parts = append(parts, part)
	}

	if !isLabelled {
		return ""
	}
	return strings.Join(parts, " × ")
}

// of writes the step around a name.
func (s step) of(name string) string {
	if s.log {
		return "log(" + name + ")"
	}
	return name + "^" + say.Exact(s.power)
}

func (f factor) then(s step) factor {
	f.name, f.steps = s.of(f.name), append(f.steps, s)
	return f
}

// parseCovariates reads a list, in which a covariate that is named twice counts once.
func parseCovariates(data *frame.Frame, texts []string) ([]covariate, error) {
	var covariates []covariate
	listed := map[string]bool{}
	for _, text := range texts {
		c, err := parseCovariate(data, text)
		if err != nil {
			return nil, err
		}
		if !listed[c.key()] {
			covariates, listed[c.key()] = append(covariates, c), true
		}
	}
	return covariates, nil
}

// parseCovariate splits at colons. A column's name may have one too, so each factor is as long as it can be.
func parseCovariate(data *frame.Frame, text string) (covariate, error) {
	const mostColons = 10

	var c covariate
	for parts := strings.SplitN(text, ":", mostColons); len(parts) > 0; {
		n := len(parts)
		f, err := parseFactor(data, strings.Join(parts, ":"))
		for err != nil && n > 1 {
			n--
			f, err = parseFactor(data, strings.Join(parts[:n], ":"))
		}

		switch {
		case err != nil && parts[0] == text && !strings.ContainsAny(text, "(^*"):
			return nil, err
		case err != nil:
			return nil, fmt.Errorf("covariate %s: %w", say.Quote(text), err)
		case slices.Contains(c.names(), f.name):
			return nil, fault.Options("covariate %s has %s twice; for its square write %s^2",
				say.Quote(text), say.Quote(f.name), f.name)
		}
		c, parts = append(c, f), parts[n:]
	}
	return c, nil
}

var (
	powerSyntax = regexp.MustCompile(`^(.+)\^\s*(-?[0-9]*\.?[0-9]+)$`)
	callSyntax  = regexp.MustCompile(`^([A-Za-z][\w.]*|)\((.+)\)$`)
)

const otherCovariates = "A covariate may be a column, log(x), a power such as x^2 or x^0.5, or a:b; " +
	"make any other a column first (Frame.Derive)"

// parseFactor reads a column, or the log or a power of a factor. A column with that very name comes first.
func parseFactor(data *frame.Frame, text string) (factor, error) {
	column, err := data.Column(text)
	if err == nil {
		return plain(column)[0], nil
	}
	text = strings.TrimSpace(text)

	if match := powerSyntax.FindStringSubmatch(text); match != nil {
		f, err := parseFactor(data, match[1])
		if n := len(f.steps); n > 0 && !f.steps[n-1].log {
			return f, fault.Options("it has a power of a power; write it with one")
		}

		power, _ := strconv.ParseFloat(match[2], 64) // one that is too large is infinite, and refused with its values
		return f.then(step{power: power}), err
	}

	if match := callSyntax.FindStringSubmatch(text); match != nil {
		f, innerErr := parseFactor(data, match[2])
		switch function := strings.ToLower(match[1]); {
		case function == "log":
			return f.then(step{log: true}), innerErr
		case function == "i" || function == "": // as in R's I(x^2)
			return f, innerErr
		case innerErr == nil && (function == "factor" || function == "as.factor"):
			return f, fault.Options("list %s itself, and declare it a category (Columns.Categorical, --categorical)",
				say.Quote(f.name))
		case innerErr == nil && function == "sqrt":
			return f, fault.Options("write it as %s^0.5", f.name)
		case innerErr == nil:
			return f, fault.Options("the function %s is not known. %s", say.Quote(match[1]), otherCovariates)
		}
	}

	switch {
	case strings.Contains(text, "*") && !strings.Contains(text, "**"):
		err = fmt.Errorf("%w. The product of a and b is a:b, and a*b in an R formula is the list a, b, a:b", err)
	case strings.ContainsAny(text, "(^*+/"):
		err = fmt.Errorf("%w. %s", err, otherCovariates)
	}
	return factor{}, err
}

// apply takes the factor's steps on the values of some of the frame's rows, in place.
func (f factor) apply(values []float64, rows []int) error {
	for _, step := range f.steps {
		first, failed := 0, 0
		for i, x := range values {
			if step.log {
				values[i] = math.Log(x)
			} else {
				values[i] = math.Pow(x, step.power)
			}

			switch {
			case math.IsNaN(x):
				values[i] = x
			case !vec.Finite(values[i]):
				if failed++; failed == 1 || rows[i] < first {
					first = rows[i]
				}
			}
		}

		if failed > 0 {
			why := "that power of it is not a finite number"
			if step.log {
				why = "a log needs a number above 0"
			}
			return fmt.Errorf("%s: covariate %q cannot be computed where %q is %s, since %s (%s in all); "+
				"correct the value if it is wrong, or else use the column as it is or on another scale (Frame.Derive)",
				f.column.Where(first), f.name, f.column.Name(), f.column.Text(first), why, say.Count(failed, "row"))
		}
	}
	return nil
}

// ColumnsBehind lists the columns that some covariates are made of, each once and as the frame spells it.
func ColumnsBehind(data *frame.Frame, covariates []string) (names []string, err error) {
	parsed, err := parseCovariates(data, covariates)
	for _, f := range slices.Concat(parsed...) {
		names = vec.Union(names, f.column.Name())
	}
	return names, err
}

// PickTerms finds the encoded columns of the named covariates, among those of a study. A name need not be spelled
// as the study's is.
func PickTerms(data *frame.Frame, covariates []string, terms []sample.Term, names []string) ([]int, error) {
	// A covariate may have lost all its columns, and one that an interaction brought in was never listed.
	covariates = slices.Clone(covariates)
	for _, t := range terms {
		covariates = vec.Union(covariates, t.Covariate)
	}
	known, err := parseCovariates(data, covariates)
	if err != nil {
		return nil, err
	}

	nameOf, wanted := namesByKey(known), map[string]bool{}
	for _, name := range names {
		c, err := parseCovariate(data, name)
		if err != nil || nameOf[c.key()] == "" {
			return nil, fault.Options("%s is not one of the study's covariates; %s",
				say.Quote(name), fold.Choices(name, covariates))
		}
		wanted[nameOf[c.key()]] = true
	}

	return slices.DeleteFunc(vec.Sequence(len(terms)), func(j int) bool {
		isWanted := func(name string) bool { return wanted[name] }
		return !wanted[terms[j].Covariate] && !slices.ContainsFunc(terms[j].PartOf, isWanted)
	}), nil
}
