package learn_test

import (
	"context"
	"fmt"
	"log"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/learn"
)

// average is a learner that ignores the covariates.
type average float64

func (average) Fit(_ context.Context, data learn.Data) (learn.Model, error) {
	return average(stat.Mean(data.Y, nil)), nil
}

func (a average) Predict(_ [][]float64, n int) []float64 {
	return slices.Repeat([]float64{float64(a)}, n)
}

// A learner of your own needs two methods, and is cross-fitted like any other.
func ExampleLearner() {
	data, err := datasets.PBC()
	if err != nil {
		log.Fatal(err)
	}
	study, err := ecx.NewStudy(data, datasets.PBCColumns())
	if err != nil {
		log.Fatal(err)
	}
	result, err := study.Estimate(ecx.Options{OutcomeModel: ecx.Model{Learner: average(0)}, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s by %s: %.2f\n", result.Estimator, result.Fit, result.Estimate)
	// Output: aug-const by fwl: -0.03
}
