package design

import (
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// A Part is one of several samples that may share patients, strata and clusters.
type Part struct {
	Sample *sample.Sample
	// Patients numbers each of its rows among the patients of them all.
	Patients []int
	// These name its trial and that trial's arms. Doses that share their controls have one name for those.
	Trial, Treated, Control string
}

// Joint is the design of all the patients of some samples, which must all have clusters or none, and
// likewise strata. Two strata or clusters are one if their names have the same key.
func Joint(parts []Part, patients int, key func(name string) string) Design {
	switch s := parts[0].Sample; {
	case s.Cluster != nil:
		return jointClusters(parts, patients, key)
	case s.Stratum != nil:
		return jointStrata(parts, patients, key)
	}
	return independent{}
}

// A numbering gives each name a number, from 0, as it is first met.
type numbering map[string]int

func (n numbering) of(name string) int {
	if _, known := n[name]; !known {
		n[name] = len(n)
	}
	return n[name]
}

func jointClusters(parts []Part, patients int, key func(string) string) clustered {
	d, clusters := clustered{clusterOf: slices.Repeat([]int{sample.None}, patients)}, numbering{}
	for _, part := range parts {
		s := part.Sample
		numbers := make([]int, len(s.Clusters))
		for k, name := range s.Clusters {
			numbers[k] = clusters.of(key(name))
		}
		d.sizes = append(d.sizes, make([]sample.Sizes, len(clusters)-len(d.sizes))...)

		for _, run := range s.Runs() {
			for i := run.Rows.Start; i < run.Rows.End; i++ {
				if patient := part.Patients[i]; s.Cluster[i] != sample.None && d.clusterOf[patient] == sample.None {
					d.clusterOf[patient] = numbers[s.Cluster[i]]
					d.sizes[d.clusterOf[patient]].Add(run.Group, 1)
				}
			}
		}
	}
	return d
}

func jointStrata(parts []Part, patients int, key func(string) string) stratified {
	strata, arms := numbering{}, numbering{}
	for _, part := range parts {
		arms.of(part.Treated)
		arms.of(part.Control)
	}

	// A cell has the patients of all the samples, and at least as many as any one knows to have been randomized in it.
	cellOf, seen, known := slices.Repeat([]int{sample.None}, patients), map[int]float64{}, map[int]float64{}
	for _, part := range parts {
		own := stratifiedOf(part.Sample)
		cells := make([]int, len(own.sizes))
		for k, size := range own.sizes {
			arm := []string{part.Treated, part.Control}[k%2]
			cells[k] = strata.of(part.Trial+key(part.Sample.Strata[k/2].Name))*len(arms) + arms.of(arm)
			known[cells[k]] = max(known[cells[k]], size)
		}

		for i, k := range own.cellOf {
			if patient := part.Patients[i]; cellOf[patient] == sample.None {
				cellOf[patient] = cells[k]
				seen[cells[k]]++
			}
		}
	}

	sizes := make([]float64, len(strata)*len(arms))
	for cell := range known {
		sizes[cell] = max(known[cell], seen[cell])
	}
	return newStratified(cellOf, len(arms), sizes)
}
