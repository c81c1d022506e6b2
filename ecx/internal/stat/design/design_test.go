package design

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// The expected values are worked by hand.
func TestQuantitiesJoinByPatient(t *testing.T) {
	d := Of(nil)
	a := Quantity{Value: 1, Rows: []int{2, 0}, Total: []float64{3, 4}, Outside: map[string]float64{"prior": 2}}.Among(4)
	b := Quantity{Value: 5, Rows: []int{2, 3}, Total: []float64{1, 2}, Outside: map[string]float64{"prior": 2}}.Among(4)

	kit.Near(t, "a's variance", d.Cov(a, a), 9+16+4, 0)
	kit.Near(t, "the covariance", d.Cov(a, b), 3*1+2*2, 0)

	contrast := Combine([]float64{1, -2}, []Quantity{a, b}, sample.Heap)
	kit.Near(t, "a − 2b", contrast.Value, -9, 0)
	kit.Near(t, "its variance", d.Cov(contrast, contrast), 29-4*7+4*9, 0)
	kit.Near(t, "a's variance afterwards", d.Cov(a, a), 29, 0)

	none := Quantity{}.Among(4)
	kit.Near(t, "a correlation without errors", Correlation(d, a, none), 0, 0)
}
