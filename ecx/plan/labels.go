package plan

import (
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// texts reads each COL=TEXT of a flag, or COL=VALUE=TEXT if values may have one.
func (in *input) texts(flag string, items []string, ofValues bool) (map[string]string, error) {
	texts := map[string]string{}
	for _, item := range items {
		splits := splitsOf(item, "=")
		if splits == nil {
			return nil, fault.Options("--%s is %s; give a column and its text, as in --%s 'COL=TEXT'",
				flag, say.Quote(item), flag)
		}

		s, _ := chooseSplit(splits, in.data)
		key, text := s.column, s.value
		if value, rest, found := in.cutValue(s.column, s.value); found && ofValues {
			key, text = key+"="+value, rest
		}
		if earlier, repeated := texts[key]; repeated && earlier != text {
			return nil, fault.Options("--%s is given twice for %s; give it once", flag, say.Quote(key))
		}
		texts[key] = text
	}
	return texts, nil
}

// cutValue splits VALUE=TEXT if it starts with one of the column's values. Any other text may hold an equals sign,
// as "Sex (1=male)" does, except for the source and the arm, where a mistyped value is the likelier.
func (in *input) cutValue(column, text string) (value, rest string, found bool) {
	for _, s := range splitsOf(text, "=") {
		if holds(column, s.column, in.data) {
			return s.column, s.value, true
		}
	}

	isColumn := func(c ecx.Coding) bool { return fold.Name(c.Column) == fold.Name(column) }
	if slices.ContainsFunc([]ecx.Coding{in.columns.Source, in.columns.Arm}, isColumn) {
		return strings.Cut(text, "=")
	}
	return "", "", false
}
