package planfile_test

import (
	"context"
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/show"
)

// Parse takes a plan's text, as Read takes its file. The plan's paths start from the folder that is named.
func Example() {
	const text = `
ecx-plan: 1
common:
  file: pbc_2y.csv
  source: randomized=1
  arm: arm=1
  covariates: [age, bili, albumin]
analyses:
  - name: death
    outcome: death_2y
`
	p := show.Must(planfile.Parse([]byte(text), "../../datasets/trial.yaml"))
	results := show.Must(p.Run(context.Background()))
	fmt.Printf("%.3f\n", results.Named("death").Primary.Estimate)

	_, err := planfile.Parse([]byte(text+"    subgroup: sex"), "trial.yaml")
	fmt.Println(err)
	// Output:
	// -0.040
	// trial.yaml:11: unknown key "subgroup"; did you mean subgroups?
}
