package plan

import (
	"maps"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx"
)

// Covariates mends a list that was split at a comma within the name of one of the patients' columns.
func (p Patients) Covariates(list []string) []string { return columnList(list, p.Data) }

// Names has the labels and the units that a plan, or else a file, gives the patients' columns.
// Any that are at fault are left for the analysis to refuse.
func (p Patients) Names(of Plan) ecx.Summary {
	in := &input{data: p.Data}
	read := func(flag string, items []string) map[string]string {
		isOfAnother := func(item string) bool { return !has(columnOf(item, p.Data), p.Data) }
		texts, _ := in.texts(flag, slices.DeleteFunc(slices.Clone(items), isOfAnother), flag == "label")
		return texts
	}

	labels := map[string]string{}
	for _, c := range p.Data.Columns() {
		labels[c.Name()] = strings.TrimSpace(c.Label())
	}
	maps.Copy(labels, read("label", of.Label))
	return ecx.Summary{Labels: labels, Units: read("units", of.Units)}
}
