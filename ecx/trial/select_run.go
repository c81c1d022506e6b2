package trial

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// This file holds a plan's analyses to its selection.

// useSelection has the runner keep just the chosen external patients. A nil selection changes nothing.
func (r *Results) useSelection(s *Selection, runner *plan.Runner) error {
	if s == nil {
		return nil
	}
	r.Selection, runner.ExternalIDs = s, s.List()

	// Once the arms are known, the run says how many were treated.
	for _, f := range s.Findings {
		if f.Code != "chosen-may-be-treated" {
			r.Findings = append(r.Findings, f)
		}
	}

	var faults Faults
	for k, a := range r.Plan.Analyses {
		if err := s.checkOwnFiles(*runner, a); err != nil {
			faults = append(faults, r.Plan.faultf(fmt.Sprint("analyses.", k), "analysis %s: %s", a.Name, err))
		}
	}
	return faults.Err()
}

// checkOwnFiles refuses an analysis whose own files have a chosen id for someone else, as another registry that
// numbers its patients from 1 would. A patient is known by the columns of the selection that those files have too.
func (s *Selection) checkOwnFiles(runner plan.Runner, a Analysis) error {
	p, own := s.Plan, s.Plan.merged(a)
	if shared := p.shared(); sameFiles(own, shared) && own.Source == shared.Source {
		return nil
	}

	needs := p.selectionNeeds()
	for k := range needs {
		needs[k].Optional = true
	}
	b, err := lent.Baseline(runner, p.located(own), cohort.Blinding[plan.Plan]{Needs: needs})
	if err != nil {
		return nil //nolint:nilerr // the analysis will say what is wrong with its files
	}

	// Several sources may have one id, and any of those patients will do.
	ids, _ := b.Data.Column(b.ID)
	chosen := map[string][]int{}
	for k, id := range s.IDs {
		chosen[fold.Spelling(id)] = append(chosen[fold.Spelling(id)], s.rows[k])
	}

	var pairs [][2]*frame.Column
	for _, here := range b.Data.Columns() {
		// ADaM's BASE is that of each file's own parameter.
		there, err := s.patients.Data.Column(here.Name())
		if err == nil && here.Name() != b.ID && here.Name() != b.Source && !strings.EqualFold(here.Name(), "BASE") {
			pairs = append(pairs, [2]*frame.Column{here, there})
		}
	}

	for row, standing := range b.Standing {
		candidates := chosen[fold.Spelling(ids.Text(row))]
		if standing != cohort.IsExternal || candidates == nil {
			continue
		}
		differs := func(seen int) bool { return firstDifference(pairs, row, seen) >= 0 }
		if countIf(candidates, differs) < len(candidates) {
			continue
		}

		seen := candidates[0]
		pair := pairs[firstDifference(pairs, row, seen)]
		return fmt.Errorf("the external patient %s has %s in column %s (%s), where the selection saw %s (%s), "+
			"and so is not the one who was chosen; make the files agree, or give these patients a plan of their own",
			say.Quote(ids.Text(row)), say.Quote(pair[0].Text(row)), say.Quote(pair[0].Name()), ids.Where(row),
			say.Quote(pair[1].Text(seen)), pair[1].Where(seen))
	}
	return nil
}

// firstDifference finds a pair of columns that both have a value at their rows, but not the same one. It gives −1
// if there is none. Formats keep different digits, and some keep codes in place of labels.
func firstDifference(pairs [][2]*frame.Column, here, there int) int {
	return slices.IndexFunc(pairs, func(pair [2]*frame.Column) bool {
		a, b := pair[0], pair[1]
		if a.Missing(here) || b.Missing(there) {
			return false
		}

		if a.IsDate() && b.IsDate() {
			dateA, errA := a.Date(here)
			dateB, errB := b.Date(there)
			return errA == nil && errB == nil && math.Floor(float64(dateA)) != math.Floor(float64(dateB))
		}

		const singlePrecision = 1e-6
		x, errX := a.Float(here)
		y, errY := b.Float(there)
		if errX == nil && errY == nil {
			return !scalar.EqualWithinRel(x, y, singlePrecision)
		}

		shown := func(c *frame.Column, row int) string {
			return fold.Value(store.Labels(c.ValueLabels()).Show(c.Text(row)))
		}
		return shown(a, here) != shown(b, there)
	})
}

// countChosenTreated says how many of the chosen patients each analysis left out for having been treated.
func (r *Results) countChosenTreated() {
	if r.Selection == nil {
		return
	}

	var counts []int
	names := map[int][]string{}
	for _, a := range r.Analyses {
		isTreated := func(c ecx.Count) bool { return c.What == "treated external" }
		if k := slices.IndexFunc(a.Data.Dropped, isTreated); k >= 0 {
			n := a.Data.Dropped[k].Total()
			counts, names[n] = vec.Union(counts, n), append(names[n], a.Name)
		}
	}

	for _, n := range counts {
		r.Findings = append(r.Findings, warning("chosen-treated",
			"Of the %d chosen external patients, %d were treated and are left out of %s. The selection's balance "+
				"and sizes count them; each analysis's diagnostics do not.",
			len(r.Selection.IDs), n, say.List(names[n])))
	}
}
