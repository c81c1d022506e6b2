// Generate writes the synthetic data sets into the working folder.
package main

import (
	"errors"
	"log"
	"os"

	"github.com/ecxstats/go-ecx/datasets/internal/synthetic"
)

func main() {
	trials, err := synthetic.Generate(synthetic.Seed)
	if err != nil {
		log.Fatal(err)
	}
	visits, intercurrent, err := synthetic.Visits(synthetic.Seed)
	if err != nil {
		log.Fatal(err)
	}

	err = errors.Join(
		os.WriteFile("synthetic_pair.csv", trials.Eligible, 0o644),
		os.WriteFile("synthetic_ineligible.csv", trials.Ineligible, 0o644),
		os.WriteFile("synthetic_visits.csv", visits, 0o644),
		os.WriteFile("synthetic_intercurrent.csv", intercurrent, 0o644))
	if err != nil {
		log.Fatal(err)
	}
}
