package trial

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/catalog"
)

// family names the results that are tested together. An analysis with doses stands for them all, in their order.
func (p Plan) family() (names []string) {
	if p.Testing == nil {
		return nil
	}

	for _, name := range p.Testing.Family {
		_, members := p.membersOf(name)
		names = append(names, members...)
	}
	return names
}

// membersOf gives the results that a name in a family stands for, and the analysis that they are of.
func (p Plan) membersOf(name string) (k int, members []string) {
	for k, a := range p.Analyses {
		switch {
		case a.Name == name:
			return k, a.names()
		case slices.Contains(a.names(), name):
			return k, []string{name}
		}
	}
	return none, nil
}

// test adjusts the family's primary results for one another.
func (r *Results) test(family []string) error {
	if r.Plan.Testing == nil {
		return nil
	}

	// Errors and findings call a result by its label.
	var named []*ecx.Result
	for _, name := range family {
		result := *r.Named(name).Primary
		result.Label = name
		named, r.Findings = append(named, &result), append(r.Findings, r.Named(name).untested()...)
	}

	adjusted, err := ecx.Adjust(ecx.Adjustment(r.Plan.Testing.Method), named...)
	if err != nil {
		return Faults{r.Plan.faultf("testing", "testing: %s", inKeys(err))}
	}
	r.Findings = append(r.Findings, adjusted.Findings...)

	t := &Tests{
		Method: r.Plan.Testing.Method, Alpha: adjusted.Alpha, OneSided: adjusted.OneSided, Family: family,
		AdjustedP: map[string]float64{}, Correlation: adjusted.Correlation,
	}
	for k, test := range adjusted.Tests {
		result := r.Named(family[k]).Primary
		h := Hypothesis{
			Name: family[k], Result: result, Null: result.Null, Alternative: result.Alternative,
			P: test.P, AdjustedP: test.AdjustedP, Rejected: test.Rejected,
		}
		if i := test.Simultaneous; i != nil {
			h.Simultaneous = &Limits{i.Lower, i.Upper}
		}
		t.Hypotheses, t.AdjustedP[h.Name] = append(t.Hypotheses, h), h.AdjustedP
	}

	// The other methods need no correlation, so they do without one that cannot be found.
	if t.Correlation == nil {
		if joined, err := ecx.Join(named...); err == nil {
			t.Correlation = joined.Correlation
			for _, f := range joined.Findings {
				if f.Code == "no-shared-patients" {
					r.Findings = append(r.Findings, ecx.NewFinding(f.Code, ecx.Note, "Of the family's correlation, "+
						"which "+string(t.Method)+" does not use: "+f.String()))
				}
			}
		} else {
			r.Findings = append(r.Findings, note("part-left-out",
				"The family's correlation is left out, and %s does not use it: %v.", t.Method, err))
		}
	}
	r.Testing = t
	return nil
}

// untested warns of an estimator that was given something about b, if the default is tested in its place.
func (r *Result) untested() (found []ecx.Finding) {
	for _, other := range r.Results {
		argument := catalog.Find(other.Estimator).Needs.Argument
		if other != r.Primary && r.Alone.Plan.Primary == "" && argument != catalog.NoArgument {
			found = append(found, warning("default-tested", "%s is tested by %s, which is the default, and not by %s; "+
				"name the one that is meant (Plan.Primary, --primary).", r.Name, r.Primary.Label, other.Label))
		}
	}
	return found
}
