package ecx_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func ExampleStudy_Estimate() {
	data, err := datasets.PBC()
	if err != nil {
		log.Fatal(err)
	}
	study, err := ecx.NewStudy(data, ecx.Columns{
		Source: ecx.Level("randomized", "1"), Arm: ecx.Level("arm", "1"),
		Outcome: "death_2y", Covariates: []string{"age", "bili", "albumin"},
	})
	if err != nil {
		log.Fatal(err)
	}
	r, err := study.Estimate(ecx.Options{Estimand: ecx.ATT, Bias: ecx.ConstantBias(), Fit: ecx.FWL})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("effect %.4f, b %.4f\n", r.Estimate, r.BMean)
	// Output: effect -0.0399, b -0.0202
}

func ExampleStudy_Compare() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	for _, r := range show.Must(study.Compare(context.Background(), ecx.Options{},
		ecx.MD, ecx.ZeroBias(), ecx.FreeBias())).Results {
		fmt.Printf("%s %.4f\n", r.Estimator, r.Estimate)
	}
	// Output:
	// md -0.0342
	// aug-me -0.0492
	// aug-flex -0.0418
}

// The data are synthetic, with a true b of 0.02 between the two trials.
func ExampleCrossAugment() {
	cross := show.Must(ecx.CrossAugment(context.Background(),
		show.Must(datasets.SyntheticPair()), datasets.SyntheticColumns(), ecx.Options{}, ecx.ConstantBias()))
	for _, d := range cross.Directions {
		fmt.Printf("%s: b = %.2f\n", d.Trial, d.Results[0].BMean)
	}
	// Output:
	// synthetic-TECOS: b = -0.02
	// synthetic-EXSCEL: b = 0.02
}

func ExampleStudy_Diagnose() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	d := show.Must(study.Diagnose(context.Background(), ecx.Options{}))
	fmt.Printf("%s: p = %.2f\n", d.Tests[0].Hypothesis, d.Tests[0].P)
	// Output: b = 0 (mean exchangeability): p = 0.61
}

func ExampleStudy_Sensitivity() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	tip := show.Must(study.Sensitivity(context.Background(), ecx.Options{})).Tipping[0]
	fmt.Printf("the %s limit reaches zero at b = %.3f\n", tip.Limit, tip.B)
	// Output: the upper limit reaches zero at b = 0.023
}

func ExampleBoundedBias() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	bounded, constant := show.Must(study.Estimate(ecx.Options{Bias: ecx.BoundedBias(0.02)})),
		show.Must(study.Estimate(ecx.Options{}))
	fmt.Println("shorter than aug-const:", bounded.Upper-bounded.Lower < constant.Upper-constant.Lower)
	// Output: shorter than aug-const: true
}
