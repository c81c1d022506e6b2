package words

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Contrast names an effect's scale, such as "Risk ratio of death".
func Contrast(scale, outcome string, binary bool) string {
	switch {
	case outcome == "":
		return "Effect (" + scale + ")"
	case scale == "ratio":
		return "Risk ratio of " + outcome
	case scale == "odds-ratio":
		return "Odds ratio of " + outcome
	case binary:
		return "Difference in risk of " + outcome
	}
	return "Difference in mean " + outcome
}

// Estimand writes an estimand's short name as tables do.
func Estimand(name string) string {
	if len(name) == 3 {
		return strings.ToUpper(name)
	}
	return name
}

// Level writes a confidence level, such as "95%".
func Level(level float64) string { return fmt.Sprintf("%.4g%%", 100*level) }

// Source shortens a frame's name for a title, by leaving out its files' folders.
func Source(name string) string {
	files := strings.Split(name, " + ")
	for i, file := range files {
		if filepath.Ext(file) != "" {
			files[i] = filepath.Base(file)
		}
	}
	return strings.Join(files, " + ")
}

// NullValue names what a test rejects: "no effect", or a margin.
func NullValue(null, noEffect float64) string {
	if null == noEffect {
		return "no effect"
	}
	return "the margin of " + Exact(null)
}

// Sizes writes the three groups' sizes as treated/control/external.
func Sizes(treated, control, external int) string {
	return fmt.Sprintf("%d/%d/%d", treated, control, external)
}
