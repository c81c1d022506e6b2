package show_test

import (
	"fmt"

	"github.com/ecxstats/go-ecx/datasets"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/show"
)

func ExampleDisplay() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	t := show.NewTable("Two-year risk of death", "Arm", "Risk")
	r := show.Must(study.Estimate(ecx.Options{Comparator: ecx.MD}))
	t.Add("treated", show.Rounded(r.TreatedMean, 3))
	t.Add("control", show.Rounded(r.ControlMean, 3))
	show.Display(t)
	// Output:
	// Two-year risk of death
	// Arm       Risk
	// --------------
	// treated  0.089
	// control  0.123
}

func ExampleFrame() {
	study := show.Must(ecx.NewStudy(show.Must(datasets.PBC()), datasets.PBCColumns()))
	results := []*ecx.Result{
		show.Must(study.Estimate(ecx.Options{Comparator: ecx.MD})),
		show.Must(study.Estimate(ecx.Options{Bias: ecx.ZeroBias()})),
	}

	// For gota, go on with dataframe.LoadRecords(estimates.Records()).
	estimates := show.Must(show.Frame(results))
	show.Display(show.Must(estimates.Select("estimator", "n_treated", "b_mean")).Named("Some columns"))

	difference := show.Must(show.Must(estimates.Column("estimate")).Float(0))
	fmt.Printf("md: %.4f\n", difference)
	// Output:
	// Some columns
	// estimator  n_treated  b_mean
	// ----------------------------
	// md               157
	// aug-me           157       0
	//
	// md: -0.0342
}
