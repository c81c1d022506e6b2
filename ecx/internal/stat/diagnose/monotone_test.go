package diagnose

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The expected values are those of R's isoreg.
func TestIsotonic(t *testing.T) {
	if diff := cmp.Diff([]float64{1, 3, 3, 3, 5.5, 5.5}, isotonic([]float64{1, 4, 3, 2, 6, 5})); diff != "" {
		t.Error(diff)
	}
}
