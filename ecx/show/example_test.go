package show_test

import (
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
