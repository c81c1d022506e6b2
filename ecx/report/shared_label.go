package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
)

// sharedLabel warns, in a sentence, that a label such as that of arm=1 has named the treatments of several trials.
func sharedLabel(sections []*section) string {
	if !isCross(sections) {
		return ""
	}

	for k, s := range sections {
		name, columns := s.arms.Treatment, s.Primary.Study.Columns()
		if !slices.ContainsFunc(sections[:k], func(other *section) bool { return other.arms.Treatment == name }) {
			continue
		}
		for key, label := range columns.Labels {
			column, _, isOfValue := strings.Cut(key, "=")
			if label != "" && label == name && isOfValue && fold.Name(column) == fold.Name(columns.Arm.Column) {
				return fmt.Sprintf(" One label calls the treatment “%s” in more than one trial. "+
					"If they differ, name each with Options.Trials or --treatment-name TRIAL=NAME.", name)
			}
		}
	}
	return ""
}
