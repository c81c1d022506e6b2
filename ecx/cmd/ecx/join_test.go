package main

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The expected values are those of R's merge and lm, on the files as haven reads them.
func TestJoinADSLAndVisitsInEitherOrder(t *testing.T) {
	adsl, visits := kit.Shared(t, "formats/cdisc-pilot/adsl.xpt"), kit.Shared(t, "formats/cdisc-pilot/adqscibc.xpt")
	analyze := func(first, joined string) outcome {
		return invoke(t, "", "analyze --id USUBJID --where ANL01FL=Y --control Placebo --outcome AVAL --format json "+
			"--covariates log(WEIGHTBL),SEX:EDUCLVL --estimator ancova",
			"--where", "AVISIT=Week 24", "--arm", "TRT01P=Xanomeline High Dose", first, "--join", joined)
	}

	patientsFirst, visitsFirst := analyze(adsl, visits), analyze(visits, adsl)
	kit.Near(t, "ancova", patientsFirst.json(t).Estimates[0].Estimate, 0.065489563045, 1e-9)
	visitsFirst.agrees(t, patientsFirst)

	patientsFirst.warns(t, "15 of the 170 randomized patients")
	patientsFirst.omits(t, "swap")
	visitsFirst.warns(t, "no row for 15 patients", "swap the two files")
}

func TestUnmatchedPatientsOfTheJoinedFile(t *testing.T) {
	outcomes := kit.Write(t, "outcomes.csv", "id,y\n1,1\n2,2\n3,4\n4,1\n5,3\n6,2\n")
	analyze := func(others string, more ...string) outcome {
		patients := "id,arm,age\n1,A,50\n2,A,51\n3,A,52\n4,P,53\n5,P,54\n6,P,55\n" + others
		return invoke(t, "", "analyze --id id --arm arm=A --outcome y --format json",
			append(more, outcomes, "--join", kit.Write(t, "patients.csv", patients))...)
	}

	analyze("7,P,70\n8,Screen failure,60\n").warns(t, "no row for 1 patient of")
	analyze("8,Screen failure,60\n9,,60\n").omits(t, "swap")
	analyze("7,P,70\n", "--where", "age<65").omits(t, "swap")
}
