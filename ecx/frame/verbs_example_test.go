package frame_test

import (
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
)

// The examples' data are synthetic.
var (
	adsl = table("adsl", `USUBJID,ARM,AGE
P1,Active,61
P2,Placebo,70
P3,Active,58`)

	visits = table("visits", `USUBJID,ARM,AVISIT,ADT,AVAL
P1,Active,Week 8,26FEB2020,4
P1,Active,Week 16,22APR2020,2
P2,Placebo,Week 8,09MAR2020,5
P2,Placebo,Week 16,04MAY2020,
P4,Active,Week 8,13JAN2020,9`)
)

func table(name, text string) *frame.Frame {
	f, err := frame.ReadOptions{}.Read(strings.NewReader(text), name)
	if err != nil {
		log.Fatal(err)
	}
	return f
}

// write prints a frame and its notes.
func write(f *frame.Frame, err error) {
	if err == nil {
		err = f.WriteCSV(os.Stdout)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(strings.ReplaceAll(strings.Join(f.Notes(), "\n"), "; ", ";\n"))
}

func ExampleFrame_Sort() {
	write(visits.Sort("ARM", "-ADT"))
	// Output:
	// USUBJID,ARM,AVISIT,ADT,AVAL
	// P1,Active,Week 16,2020-04-22,2
	// P1,Active,Week 8,2020-02-26,4
	// P4,Active,Week 8,2020-01-13,9
	// P2,Placebo,Week 16,2020-05-04,
	// P2,Placebo,Week 8,2020-03-09,5
}

func ExampleFrame_Distinct() {
	latestFirst, err := visits.Sort("-ADT")
	if err != nil {
		log.Fatal(err)
	}
	write(latestFirst.Distinct("USUBJID"))
	// Output:
	// USUBJID,ARM,AVISIT,ADT,AVAL
	// P2,Placebo,Week 16,2020-05-04,
	// P1,Active,Week 16,2020-04-22,2
	// P4,Active,Week 8,2020-01-13,9
	// Kept 3 of 5 rows: the first of those that agree in "USUBJID".
}

func ExampleFrame_GroupBy() {
	write(visits.GroupBy("ARM").Summarise(frame.N(), frame.Count("AVAL"), frame.Mean("AVAL"), frame.SD("AVAL")))
	// Output:
	// ARM,n,AVAL_n,AVAL_mean,AVAL_sd
	// Active,3,3,5,3.605551275463989
	// Placebo,2,1,5,
	// Column "AVAL" is missing in 1 of 5 rows, which its statistics leave out.
}

func ExampleGroups_Summarise() {
	write(visits.GroupBy("AVISIT").Summarise(frame.Median("AVAL"), frame.Quantile("AVAL", 0.25),
		frame.Quantile("ADT", 0).As("first"), frame.Share("ARM", "Active"), frame.Apply("AVAL", "max", slices.Max)))
	// Output:
	// AVISIT,AVAL_median,AVAL_q25,first,ARM_share,AVAL_max
	// Week 16,2,2,2020-04-22,0.5,2
	// Week 8,5,4.5,2020-01-13,0.6666666666666666,9
	// Column "AVAL" is missing in 1 of 5 rows, which its statistics leave out.
}

func ExampleApplyFrame() {
	write(visits.GroupBy("ARM").Summarise(frame.ApplyFrame("patients", func(group *frame.Frame) (float64, error) {
		patients, err := group.Distinct("USUBJID")
		if err != nil {
			return 0, err
		}
		return float64(patients.Len()), nil
	})))
	// Output:
	// ARM,patients
	// Active,2
	// Placebo,1
}

func ExampleFrame_PivotWider() {
	write(visits.PivotWider([]string{"USUBJID", "ARM"}, "AVISIT", "AVAL"))
	// Output:
	// USUBJID,ARM,Week 8,Week 16
	// P1,Active,4,2
	// P2,Placebo,5,
	// P4,Active,9,
	// Pivoted 5 rows to 3 by "AVISIT", which filled 5 of 6 cells.
}

func ExampleFrame_PivotLonger() {
	wide := table("wide", "USUBJID,Week 8,Week 16\nP1,4,2\nP2,5,")
	write(wide.PivotLonger("AVISIT", "AVAL", "Week 8", "Week 16"))
	// Output:
	// USUBJID,AVISIT,AVAL
	// P1,Week 8,4
	// P1,Week 16,2
	// P2,Week 8,5
	// P2,Week 16,
	// Pivoted 2 rows to 4, one for each of "Week 8", "Week 16".
}

func ExampleFrame_LeftJoin() {
	write(visits.LeftJoin(adsl, "USUBJID"))
	// Output:
	// USUBJID,ARM,AVISIT,ADT,AVAL,AGE
	// P1,Active,Week 8,2020-02-26,4,61
	// P1,Active,Week 16,2020-04-22,2,61
	// P2,Placebo,Week 8,2020-03-09,5,70
	// P2,Placebo,Week 16,2020-05-04,,70
	// P4,Active,Week 8,2020-01-13,9,
	// Joined on "USUBJID": 4 matched;
	// 1 row of visits had no match and lacks the joined values;
	// 1 row of adsl had no match and was not used.
}

func ExampleFrame_InnerJoin() {
	write(visits.InnerJoin(adsl, "USUBJID", "ARM"))
	// Output:
	// USUBJID,ARM,AVISIT,ADT,AVAL,AGE
	// P1,Active,Week 8,2020-02-26,4,61
	// P1,Active,Week 16,2020-04-22,2,61
	// P2,Placebo,Week 8,2020-03-09,5,70
	// P2,Placebo,Week 16,2020-05-04,,70
	// Joined on "USUBJID", "ARM": 4 matched;
	// 1 row of visits had no match and was removed;
	// 1 row of adsl had no match and was not used.
}

func ExampleFrame_FullJoin() {
	write(visits.FullJoin(adsl, "USUBJID"))
	// Output:
	// USUBJID,ARM,AVISIT,ADT,AVAL,AGE
	// P1,Active,Week 8,2020-02-26,4,61
	// P1,Active,Week 16,2020-04-22,2,61
	// P2,Placebo,Week 8,2020-03-09,5,70
	// P2,Placebo,Week 16,2020-05-04,,70
	// P4,Active,Week 8,2020-01-13,9,
	// P3,Active,,,,58
	// Joined on "USUBJID": 4 matched;
	// 1 row of visits had no match and lacks the joined values;
	// 1 row of adsl had no match and was added.
}

func ExampleFrame_AntiJoin() {
	write(adsl.AntiJoin(visits, "USUBJID"))
	// Output:
	// USUBJID,ARM,AGE
	// P3,Active,58
	// Kept the 1 of 3 rows with no match on "USUBJID" in visits.
}
