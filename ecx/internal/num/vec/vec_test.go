package vec

import "testing"

func TestMedian(t *testing.T) {
	for want, values := range map[float64][]float64{7: {7}, 2: {9, 1, 2}, 3: {9, 1, 4, 2}} {
		if got := Median(values); got != want {
			t.Errorf("the median of %v is %g, want %g", values, got, want)
		}
	}
}
