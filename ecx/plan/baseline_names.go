package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
)

// namesOf has the labels and the units that a plan, or else a file, gives the patients' columns.
// Any that are at fault are left for the analysis to refuse.
func (p Plan) namesOf(patients cohort.Patients) ecx.Summary {
	in := &input{data: patients.Data}
	read := func(flag string, items []string) map[string]string {
		isOfAnother := func(item string) bool { return !has(columnOf(item, patients.Data), patients.Data) }
		texts, _ := in.texts(flag, slices.DeleteFunc(slices.Clone(items), isOfAnother), flag == "label")
		return texts
	}

	labels := map[string]string{}
	for _, c := range patients.Data.Columns() {
		labels[c.Name()] = strings.TrimSpace(c.Label())
	}
	maps.Copy(labels, read("label", p.Label))
	return ecx.Summary{Labels: labels, Units: read("units", p.Units)}
}
