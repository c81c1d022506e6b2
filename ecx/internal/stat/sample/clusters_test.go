package sample

import (
	"math/rand/v2"
	"testing"
)

func TestDrawsKeepClustersWhole(t *testing.T) {
	s := New(Sizes{Treated: 20, Control: 20, External: 20}, nil, nil, nil)
	s.Y, s.Clusters = make([]float64, s.N), make([]string, 7)
	for i := range s.N {
		s.Cluster = append(s.Cluster, i%7)
	}

	foldOf := map[int]int{}
	for i, fold := range s.Folds(3, 1) {
		if earlier, seen := foldOf[s.Cluster[i]]; seen && earlier != fold {
			t.Fatalf("cluster %d is in two folds", s.Cluster[i])
		}
		foldOf[s.Cluster[i]] = fold
	}

	drawn, weightOf, total := s.ResampleClusters(rand.New(rand.NewPCG(1, 2)), Multinomial, Heap), map[int]float64{}, 0.0
	for i, cluster := range drawn.Cluster {
		if earlier, seen := weightOf[cluster]; seen && earlier != drawn.Weights()[i] {
			t.Fatalf("cluster %d has two weights", cluster)
		}
		weightOf[cluster] = drawn.Weights()[i]
	}
	for cluster, weight := range weightOf {
		if total += weight; drawn.ClusterSizes()[cluster] != s.ClusterSizes()[cluster] {
			t.Errorf("cluster %d lost rows", cluster)
		}
	}
	if total != 7 || len(weightOf) == 7 {
		t.Errorf("7 clusters were drawn as %v", weightOf)
	}
}
