package survival

import (
	"slices"
	"testing"
)

// The times are 1, 2, 3 and so on. Expected values are what R's survfit prints, with 0 for NA.
func TestMedianAtExactlyAHalf(t *testing.T) {
	for endings, want := range map[string][]float64{
		"EEEE":         {2.5, 1, 0},
		"EECE":         {3, 1, 0},
		"EECC":         {2, 1, 0},
		"ECCC":         {0, 1, 0},
		"CCCE":         {4, 0, 0},
		"EEEEEEEEEEEE": {6.5, 4, 0},
	} {
		var p Patients
		for i, ending := range endings {
			p.Time = append(p.Time, float64(i+1))
			p.Status = append(p.Status, map[rune]Status{'E': Event, 'C': Censored}[ending])
		}

		median, lower, upper := NewCohort(p).Median(1.959964)
		got := make([]float64, 3)
		for k, time := range []*float64{median, lower, upper} {
			if time != nil {
				got[k] = *time
			}
		}
		if !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", endings, got, want)
		}
	}
}
