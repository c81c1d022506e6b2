package prepare

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
	"github.com/ecxstats/go-ecx/ecx/internal/text/fault"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file reads the strata of the randomization, and the clusters. Neither ever costs a row its place in the study.

// Sampling reads both, and gives the columns that it used.
func (s *Selection) Sampling() (sampling sample.Sampling, used []*frame.Column, err error) {
	if names := s.Columns.StratifiedBy; len(names) > 0 {
		if used, err = s.samplingColumns(names, "a stratum"); err != nil {
			return sampling, nil, err
		}
		if err = s.readStrata(used, &sampling); err != nil {
			return sampling, nil, err
		}
	}

	if name := s.Columns.Cluster; name != "" {
		columns, err := s.samplingColumns([]string{name}, "the cluster")
		if err != nil {
			return sampling, nil, err
		}
		return sampling, vec.Union(used, columns...), s.readClusters(columns[0], &sampling)
	}
	return sampling, used, nil
}

func (s *Selection) samplingColumns(names []string, part string) (columns []*frame.Column, err error) {
	for _, name := range names {
		column, err := s.data.Column(name)
		switch {
		case err != nil:
			return nil, err
		case column == s.Outcome || column == s.Status || column == s.arm:
			return nil, fault.Options("column %q is the outcome or the arm, and cannot also be %s; "+
				"name one that was known before randomization", column.Name(), part)
		}

		if err := firstFault(column, func(row int) bool { return !s.leftOut[row] }); err != nil {
			return nil, err
		}
		columns = vec.Union(columns, column)
	}
	return columns, nil
}

// A combination is a row's values in some columns. Its key is "" if one is missing.
type combination struct{ key, name string }

// combinationsIn gives a function that reads them. Values match whatever their case and padding.
func combinationsIn(columns []*frame.Column) func(row int) combination {
	values, codes := make([][]combination, len(columns)), make([][]int32, len(columns))
	for j, column := range columns {
		var levels []string
		levels, codes[j] = LevelsOf(column)
		for _, level := range levels {
			values[j] = append(values[j], combination{key: fmt.Sprintf("%q", fold.Value(level)), name: level})
		}
	}

	return func(row int) (c combination) {
		for j := range columns {
			switch code := codes[j][row]; {
			case code < 0:
				return combination{}
			case j == 0:
				c = values[j][code]
			default:
				c = combination{c.key + values[j][code].key, c.name + " / " + values[j][code].name}
			}
		}
		return c
	}
}

// numberRows numbers the combinations in the order of their keys, so that the order of the rows does not matter.
func numberRows(ofRows []combination) (numbers []int, names []string, numberOf map[string]int) {
	spelling := map[string]string{}
	for _, c := range ofRows {
		if c.key != "" {
			spelling[c.key] = min(cmp.Or(spelling[c.key], c.name), c.name)
		}
	}

	numberOf = map[string]int{"": sample.None}
	for k, key := range slices.Sorted(maps.Keys(spelling)) {
		numberOf[key], names = k, append(names, spelling[key])
	}
	for _, c := range ofRows {
		numbers = append(numbers, numberOf[c.key])
	}
	return numbers, names, numberOf
}

// refuseMissingInTrial names the first of the trial's rows that lacks a value.
func (s *Selection) refuseMissingInTrial(columns []*frame.Column, part string) error {
	for _, column := range columns {
		lacking := missingIn(column, s.RowsOf(sample.Trial))
		if len(lacking) > 0 {
			return fmt.Errorf("%s: the %s %q is missing, for %s of the trial in all; complete it for each of them",
				column.Where(slices.Min(lacking)), part, column.Name(), say.Count(len(lacking), "patient"))
		}
	}
	return nil
}

// refuseUnsampled is the part of [Selection.Sampling]'s checks that needs no arm.
func (s *Selection) refuseUnsampled() error {
	refuse := func(part string, names ...string) error {
		columns, err := s.samplingColumns(names, part)
		return cmp.Or(err, s.refuseMissingInTrial(columns, part))
	}
	if err := refuse("stratum", s.Columns.StratifiedBy...); err != nil || s.Columns.Cluster == "" {
		return err
	}
	return refuse("cluster", s.Columns.Cluster)
}

func (s *Selection) readStrata(columns []*frame.Column, into *sample.Sampling) error {
	if s.Sizes.Control == 0 {
		return errors.New("a single-arm trial was not randomized, so it has no strata; " +
			"leave them out (Columns.StratifiedBy, --stratified-by), or list them as covariates")
	}
	if err := s.refuseMissingInTrial(columns, "stratum"); err != nil {
		return err
	}

	read, ofRows := combinationsIn(columns), make([]combination, len(s.FrameRows))
	for i, row := range s.RowsOf(sample.Trial) {
		ofRows[i] = read(row)
	}
	numbers, names, numberOf := numberRows(ofRows)

	into.Stratum = numbers
	for _, name := range names {
		into.Strata = append(into.Strata, sample.Stratum{Name: name})
	}
	s.countLost(into, numberOf)

	s.Record.Describe("The trial was randomized within %s of %s.",
		say.Strata(len(names)), say.List(s.Columns.StratifiedBy))
	err := s.checkStrata(into)
	s.forgetFewLost(into)
	return err
}

// A lostPatient is in one of the groups, but is not analysed.
type lostPatient struct {
	data  *frame.Frame
	row   int
	group sample.Group
}

// countLost counts each stratum's patients whom a filter or a missing value took. One whose stratum
// is not known is counted in that of an analysed patient of their arm, taken at even steps.
func (s *Selection) countLost(into *sample.Sampling, numberOf map[string]int) {
	lost := slices.Clone(s.filteredOut)
	for row, g := range s.groups {
		if s.leftOut[row] {
			lost = append(lost, lostPatient{s.data, row, g})
		}
	}

	var unknown sample.Sizes
	readers := map[*frame.Frame]func(int) combination{}
	for _, p := range lost {
		if p.group != sample.Treated && p.group != sample.TrialControls {
			continue
		}
		if readers[p.data] == nil {
			readers[p.data] = s.strataIn(p.data)
		}

		switch k, analysed := numberOf[readers[p.data](p.row).key]; {
		case k == sample.None:
			unknown.Add(p.group, 1)
		case analysed:
			into.Strata[k].Lost.Add(p.group, 1)
		}
	}

	for _, g := range unknown.Present(sample.Trial) {
		rows, n := s.Sizes.Rows(g), unknown.Of(g)
		strata := slices.Sorted(slices.Values(into.Stratum[rows.Start:rows.End]))
		for j := range n {
			into.Strata[strata[(2*j+1)*len(strata)/(2*n)]].Lost.Add(g, 1)
		}
	}
}

// strataIn reads the strata in an earlier frame, which may lack a column that was derived since.
func (s *Selection) strataIn(data *frame.Frame) func(row int) combination {
	var columns []*frame.Column
	for _, name := range s.Columns.StratifiedBy {
		column, err := data.Column(name)
		if err != nil {
			return func(int) combination { return combination{} }
		}
		columns = vec.Union(columns, column)
	}
	return combinationsIn(columns)
}

func (s *Selection) readClusters(column *frame.Column, into *sample.Sampling) error {
	if err := s.refuseMissingInTrial([]*frame.Column{column}, "cluster"); err != nil {
		return err
	}

	read, ofRows := combinationsIn([]*frame.Column{column}), make([]combination, len(s.FrameRows))
	for i, row := range s.FrameRows {
		ofRows[i] = read(row)
	}

	// Leaving out a cluster must leave some of every arm and source.
	for _, run := range s.Sizes.Runs(s.SeveralSources()) {
		own := ofRows[run.Rows.Start:run.Rows.End]
		switch {
		case own[0].key == "" || slices.ContainsFunc(own, func(c combination) bool { return c.key != own[0].key }):
		case run.Group != sample.ExternalControls:
			return fmt.Errorf("all the %s are in the cluster %s of %q, so nothing shows how clusters vary; "+
				"name smaller clusters, or none (Columns.Cluster, --cluster)",
				run, say.Quote(own[0].name), column.Name())
		default:
			s.Record.Warn("unclustered-externals", "All the %s are in the cluster %s of %q, which cannot be left out. "+
				"They are taken as independent, and what they share is part of b.",
				run, say.Quote(own[0].name), column.Name())
			clear(own)
		}
	}

	if lacking := len(missingIn(column, s.RowsOf(sample.ExternalControls))); lacking > 0 {
		s.Record.Warn("unclustered-externals", "The cluster %q is missing for %d of the %d external controls. "+
			"They are kept, and taken as independent.", column.Name(), lacking, s.Sizes.External)
	}

	into.Cluster, into.Clusters, _ = numberRows(ofRows)
	s.Record.Describe("Column %q has %s, each sampled whole.", column.Name(), say.Count(len(into.Clusters), "cluster"))
	if both := s.clustersInBothSources(into.Cluster); both > 0 {
		s.Record.Describe("The trial and the external data share %s, since their patients have the same value.",
			say.Count(both, "cluster"))
	}
	s.checkClusters(into)
	return nil
}

// clustersInBothSources counts those that have both trial and external patients. Reused site numbers make them.
func (s *Selection) clustersInBothSources(ofRows []int) int {
	firstExternal := s.Sizes.Rows(sample.ExternalControls).Start
	inTrial, both := map[int]bool{}, map[int]bool{}
	for i, cluster := range ofRows {
		if i < firstExternal {
			inTrial[cluster] = true
		} else if inTrial[cluster] {
			both[cluster] = true
		}
	}
	return len(both)
}

// missingIn lists those of some rows that lack the column's value.
func missingIn(column *frame.Column, rows []int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(row int) bool { return !column.Missing(row) })
}
