package ecx_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

var longVisits = []string{"Baseline", "Week 4", "Week 8", "Week 16"}

// longOutcome is synthetic, and is missed at place k if ok is false. In each group of 20, patient 0 is seen only at
// baseline, 1 and 2 leave after Week 4, and 3 misses Week 8.
func longOutcome(patient, k int) (y int, ok bool) {
	missed := map[int][]int{0: {1, 2, 3}, 1: {2, 3}, 2: {2, 3}, 3: {2}}[patient%20]
	return 20 + rand.New(rand.NewPCG(uint64(patient), uint64(k))).IntN(15), !slices.Contains(missed, k)
}

// longLines has 20 treated, 20 trial controls and 20 external controls, with no row for a missed visit.
// The external ones are numbered from 0 too if shareIDs is set.
func longLines(shareIDs bool) []string {
	lines := []string{"id,study,arm,age,AVISIT,AVAL"}
	for patient := range 60 {
		id := patient
		if shareIDs {
			id %= 40
		}
		for k, visit := range longVisits {
			if y, ok := longOutcome(patient, k); ok {
				lines = append(lines, fmt.Sprintf("p%d,%c,%c,%d,%s,%d",
					id, "TTE"[patient/20], "ACC"[patient/20], 40+patient*7%23, visit, y))
			}
		}
	}
	return lines
}

func frameOfLines(lines ...string) *frame.Frame {
	return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(strings.Join(lines, "\n")), "d.csv"))
}

func longColumns() ecx.Columns {
	return ecx.Columns{
		Source: ecx.Level("study", "T"), Arm: ecx.Level("arm", "A"), ID: "id", Outcome: "AVAL",
		Covariates: []string{"age"}, Visits: ecx.Visits{Column: "AVISIT", Baseline: "Baseline"},
	}
}

// edited replaces text in the lines that hold some other.
func edited(lines []string, within, old, with string) []string {
	lines = slices.Clone(lines)
	for k, line := range lines {
		if k > 0 && strings.Contains(line, within) {
			lines[k] = strings.Replace(line, old, with, 1)
		}
	}
	return lines
}

// withLongColumn adds one, whose value depends on the line.
func withLongColumn(lines []string, name string, value func(line string) string) []string {
	added := []string{lines[0] + "," + name}
	for _, line := range lines[1:] {
		added = append(added, line+","+value(line))
	}
	return added
}

func inEachGroup(n int) ecx.Sizes { return ecx.Sizes{Treated: n, Control: n, External: n} }

func TestAttendanceAccountsForEveryPatient(t *testing.T) {
	columns := longColumns()
	columns.Visits.Change = true
	summary := kit.Must(ecx.NewStudy(frameOfLines(longLines(true)...), columns)).Summary()

	if summary.N != inEachGroup(20) || summary.Rows != 60 ||
		!slices.Equal(summary.Covariates, []string{"age", "AVAL at Baseline"}) {
		t.Fatalf("analysed %v of %d, with %q", summary.N, summary.Rows, summary.Covariates)
	}
	for k, want := range [][3]int{{19, 0, 1}, {16, 1, 3}, {17, 0, 3}} {
		v := summary.Attendance.Visits[k]
		if v.Visit != longVisits[k+1] || *v.Number != []float64{4, 8, 16}[k] ||
			v.Seen != inEachGroup(want[0]) || v.Gaps != inEachGroup(want[1]) || v.DroppedOut != inEachGroup(want[2]) {
			t.Errorf("got %+v, want %v at %s", v, want, longVisits[k+1])
		}

		var sum float64
		for patient := 20; patient < 40; patient++ {
			baseline, _ := longOutcome(patient, 0)
			if y, ok := longOutcome(patient, k+1); ok {
				sum += float64(y - baseline)
			}
		}
		kit.Near(t, "the controls' mean change", *v.ControlMean, sum/float64(want[0]), 1e-12)
	}
}

func TestLongAndWideFilesAgreeInAnyOrder(t *testing.T) {
	wide := []string{"study,arm,age,y0,y4,y8,y16"}
	for patient := range 60 {
		line := fmt.Sprintf("%c,%c,%d", "TTE"[patient/20], "ACC"[patient/20], 40+patient*7%23)
		for k := range longVisits {
			line += ","
			if y, ok := longOutcome(patient, k); ok {
				line += fmt.Sprint(y)
			}
		}
		wide = append(wide, line)
	}
	columns := longColumns()
	columns.ID, columns.Outcome = "", ""
	columns.Visits = ecx.Visits{Outcomes: []string{"y4", "y8", "y16"}, Baseline: "y0", At: "Y8", Change: true}
	want := kit.Must(kit.Must(ecx.NewStudy(frameOfLines(wide...), columns)).Estimate(ecx.Options{}))

	// The patient's own values need be on only one of their rows.
	lines := longLines(false)
	for k, line := range lines {
		if cells := strings.Split(line, ","); strings.Contains(line, "Week") {
			lines[k] = strings.Join([]string{cells[0], "", "", "", cells[4], cells[5]}, ",")
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(lines)-1, func(i, j int) {
		lines[i+1], lines[j+1] = lines[j+1], lines[i+1]
	})
	columns = longColumns()
	columns.Visits.At, columns.Visits.Change = " week 8", true
	got := kit.Must(kit.Must(ecx.NewStudy(frameOfLines(lines...), columns)).Estimate(ecx.Options{}))

	kit.Near(t, "estimate", got.Estimate, want.Estimate, 1e-9)
	kit.Near(t, "SE", got.SE, want.SE, 1e-9)
}

func TestFaultsOfALongFileAreNamed(t *testing.T) {
	lines := longLines(false)
	numbered := func(line string) string { return fmt.Sprint(len(strings.Split(line, ",")[4])) }
	twoParameters := append(withLongColumn(lines, "PARAMCD", func(string) string {
		return "A"
	}), "p1,T,A,47,Week 4,3,B")
	unitOf := func(line string) string {
		return map[bool]string{true: "weeks", false: "days"}[strings.Contains(line, "E,C")]
	}

	for name, c := range map[string]struct {
		lines []string
		edit  func(*ecx.Columns)
		want  []string
	}{
		"two rows": {
			lines: append(lines[:len(lines):len(lines)], "p1,T,A,47,week 4,3"),
			want:  []string{`"p1"`, "line 4 and", "line 218"},
		},
		"two parameters": {lines: twoParameters, want: []string{`"PARAMCD" is "A" and "B"`}},
		"arm varies": {
			lines: edited(lines, "p5,T,A,52,Week 8", ",A,", ",C,"),
			want:  []string{`"arm" varies`, `"p5"`},
		},
		"age varies": {
			lines: edited(lines, "p5,T,A,52,Week 8", "52", "53"),
			want:  []string{`"age" varies`, `"53"`},
		},
		"source varies": {
			lines: edited(lines, "p25,T,C,54,Week 8", ",T,", ",E,"),
			want:  []string{`"study" varies`, `"p25"`},
		},
		"cluster varies": {
			lines: withLongColumn(lines, "clinic", numbered), edit: func(c *ecx.Columns) { c.Cluster = "clinic" },
			want: []string{`"clinic" varies`},
		},
		"no id": {
			lines: edited(lines, "p5,T,A,52,Week 8", "p5", ""),
			want:  []string{"line 16", `id "id" is missing`},
		},
		"no order": {lines: edited(lines, "", "Week 16", "End"), want: []string{"cannot be put in order", `"End"`}},
		"another name": {
			lines: edited(lines, ",E,C", "Week 16", "Month 4"),
			want:  []string{"none of the external", `"Week 16"`, `"Month 4"`},
		},
		"two units": {lines: withLongColumn(lines, "AVALU", unitOf), want: []string{"AVALU", "weeks"}},
		"baseline left in": {
			lines: lines, edit: func(c *ecx.Columns) { c.Visits.Baseline = "" },
			want: []string{`"Baseline" seems to be before`},
		},
		"unknown visit": {
			lines: lines, edit: func(c *ecx.Columns) { c.Visits.At = "Week 9" },
			want: []string{`no visit "Week 9"`},
		},
		"at baseline": {
			lines: lines, edit: func(c *ecx.Columns) { c.Visits.At = "Baseline" },
			want: []string{"after the baseline"},
		},
		"no visits": {
			lines: lines, edit: func(c *ecx.Columns) { c.Visits = ecx.Visits{} },
			want: []string{"use every visit (Visits.Column"},
		},
		"option alone": {
			lines: lines, edit: func(c *ecx.Columns) { c.Visits.Column = "" },
			want: []string{"Visits.Baseline", "needs visits"},
		},
		"policy": {
			lines: lines, edit: func(c *ecx.Columns) { c.MissingOutcome = ecx.DropOutcomes },
			want: []string{"always stays"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			columns := longColumns()
			if c.edit != nil {
				c.edit(&columns)
			}
			_, err := ecx.NewStudy(frameOfLines(c.lines...), columns)
			kit.Fails(t, err, c.want...)
		})
	}
}

func TestDoubtsAboutALongFileAreWarnedOf(t *testing.T) {
	lines := longLines(false)
	number := func(line string) string {
		return fmt.Sprint(slices.Index([]string{"Baseline", "Week 4", "Week 8", "End"}, strings.Split(line, ",")[4]))
	}
	imputed := func(line string) string {
		return map[bool]string{true: "LOCF"}[strings.HasPrefix(line, "p5,T,A,52,Week 4")]
	}

	for want, lines := range map[string][]string{
		`numbers in column "AVISITN"`: withLongColumn(edited(lines, "", "Week 16", "End"),
			"AVISITN", number),
		`"p5" at d.csv line 14 and "q5"`:                 edited(lines, "p5,T,A,52,Week 8", "p5", "q5"),
		"1 outcome with no visit":                        append(slices.Clone(lines), "p5,T,A,52,,30"),
		`"AVISIT" is "Week 24", so that is not`:          append(slices.Clone(lines), "p5,T,A,52,Week 24,"),
		`"AVAL" holds 999 in 1 row, first at d.csv line`: append(slices.Clone(lines), "p1,T,A,47,Week 8,999"),
		"1 of the 216 analysed outcomes were imputed":    withLongColumn(lines, "DTYPE", imputed),
	} {
		summary := kit.Must(ecx.NewStudy(frameOfLines(lines...), longColumns())).Summary()
		kit.Contains(t, strings.Join(summary.Warnings, "\n"), want)
	}
}

func TestEveryVisitOfAWideFileIsChecked(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	lines := []string{"study,arm,zero,y1,y2,y3,copy,grams"}
	for patient := range 90 {
		y1, y2, y3 := 50+random.Float64(), 50+random.Float64(), 50+random.Float64()
		grams := y2 * []float64{1, 1, 1000}[patient/30]
		lines = append(lines,
			fmt.Sprintf("%c,%c,0,%g,%g,%g,%g,%g", "TTE"[patient/30], "ACC"[patient/30], y1, y2, y3, 2*y1, grams))
	}
	study := func(covariates []string, visits ...string) (*ecx.Study, error) {
		return ecx.NewStudy(frameOfLines(lines...), ecx.Columns{
			Source: ecx.Level("study", "T"), Arm: ecx.Level("arm",
				"A"), Covariates: covariates, Visits: ecx.Visits{Outcomes: visits},
		})
	}

	_, err := study([]string{"copy"}, "y1", "y2", "y3")
	kit.Fails(t, err, `"copy" is a copy of the outcome at the visit "y1"`)
	_, err = study(nil, "zero", "y2", "y3")
	kit.Fails(t, err, "0 for every patient at the first visit")
	_, err = study([]string{"y1"}, "y1", "y3")
	kit.Fails(t, err, `"y1" is the outcome at a visit`)

	kit.Contains(t, strings.Join(kit.Must(study(nil, "y1", "grams", "y3")).Summary().Warnings, ""),
		`at the visit "grams"`)
	kit.Contains(t, strings.Join(kit.Must(study(nil, "y2", "y1")).Summary().Warnings, ""), `"y2" before "y1"`)
}

func TestAMissingBaselineFollowsThePolicy(t *testing.T) {
	data := frameOfLines(slices.DeleteFunc(longLines(false), func(line string) bool {
		return strings.HasPrefix(line, "p5,T,A,52,Baseline")
	})...)
	columns := longColumns()
	columns.Visits.Change = true
	if n := kit.Must(ecx.NewStudy(data, columns)).Summary().N; n.Treated != 19 {
		t.Errorf("analysed %v", n)
	}

	columns.Missing = ecx.IndicateMissing
	patients, _ := kit.Must(ecx.NewStudy(data, columns)).Patients()
	var mean float64
	for patient := range 40 {
		if y, _ := longOutcome(patient, 0); patient != 5 {
			mean += float64(y) / 39
		}
	}
	y, _ := longOutcome(5, 1)
	kit.Near(t, "change", kit.Must(kit.Must(patients.Column("AVAL at Week 4")).Float(5)), float64(y)-mean, 1e-12)

	columns.Missing = ecx.RefuseMissing
	_, err := ecx.NewStudy(data, columns)
	kit.Fails(t, err, `"AVAL at Baseline" is missing`)
}

func TestAnIntercurrentEventIsAsIfLaterRowsWereAbsent(t *testing.T) {
	lines, columns := longLines(true), longColumns()
	whole := kit.Must(ecx.NewStudy(frameOfLines(lines...), columns))
	cut := kit.Must(ecx.NewStudy(frameOfLines(slices.DeleteFunc(slices.Clone(lines), func(line string) bool {
		isLate := strings.Contains(line, "Week 8") || strings.Contains(line, "Week 16")
		return isLate && (strings.HasPrefix(line, "p3,T") || strings.HasPrefix(line, "p25,") ||
			strings.HasPrefix(line, "p7,E"))
	})...), columns))

	columns.Visits.Intercurrent = frameOfLines("patient,from,why,study", "p3,Week 8,rescue,T", "P25,week 8,rescue,",
		"p7,Week 8,surgery,E")
	study := kit.Must(ecx.NewStudy(frameOfLines(lines...), columns))
	if study.Hash() != cut.Hash() || study.Hash() == whole.Hash() {
		t.Error("the hash is not that of the outcomes which are left")
	}

	a := study.Summary().Attendance
	kinds := []ecx.Count{{What: "rescue", Sizes: ecx.Sizes{Treated: 1, Control: 1}},
		{What: "surgery", Sizes: ecx.Sizes{External: 1}}}
	got := []any{a.Intercurrent, a.Kinds, a.Visits[0].SetAside, a.Visits[1].SetAside, a.Visits[2].SetAside,
		a.Visits[1].DroppedOut}
	want := []any{inEachGroup(1), kinds, ecx.Sizes{}, ecx.Sizes{Control: 1, External: 1}, inEachGroup(1),
		inEachGroup(4)}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}

	for list, want := range map[string]string{
		"p99,Week 8":             `line 2: the data have no patient "p99"`,
		"p25,Week 9":             `no visit "Week 9"`,
		"p25,":                   "the visit is missing",
		"p3,Week 8":              `add a column "study"`,
		"p25,Week 8\np25,Week 4": "line 2 and d.csv line 3",
	} {
		columns.Visits.Intercurrent = frameOfLines("id,visit", list)
		_, err := ecx.NewStudy(frameOfLines(lines...), columns)
		kit.Fails(t, err, want)
	}
}

func TestAFilterOnVisitsLosesNoPatient(t *testing.T) {
	data := kit.Must(frameOfLines(longLines(false)...).Filter(func(r frame.Row) bool {
		return r.Is("AVISIT", "Week 4", "Week 16")
	}))
	columns := longColumns()
	columns.Visits.Baseline = ""
	columns.Visits.Intercurrent = frameOfLines("id,visit", "p25,Week 8")
	summary := kit.Must(ecx.NewStudy(data, columns)).Summary()

	if visits := summary.Attendance.Visits; summary.N != inEachGroup(20) || visits[0].SetAside.Total() != 0 ||
		visits[1].SetAside.Control != 1 {
		t.Errorf("analysed %v, with %+v", summary.N, visits)
	}

	data = kit.Must(data.Filter(func(r frame.Row) bool { return r.Float("AVAL") < 34 }))
	kit.Contains(t, strings.Join(kit.Must(ecx.NewStudy(data, columns)).Summary().Warnings, ""), "by their outcome")
}

// BenchmarkReadLong shows that gathering a long frame is linear in its patients.
func BenchmarkReadLong(b *testing.B) {
	for _, patients := range []int{6_000, 60_000} {
		lines := []string{"id,study,arm,age,AVISIT,AVAL"}
		for patient := range patients {
			for k, visit := range longVisits {
				if y, ok := longOutcome(patient, k); ok {
					lines = append(lines, fmt.Sprintf("p%d,%c,%c,%d,%s,%d", patient, "TTE"[patient%3],
						"ACC"[patient%3], 40+patient*7%23, visit, y))
				}
			}
		}

		data := frameOfLines(lines...)
		b.Run(fmt.Sprint(patients), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				kit.Must(ecx.NewStudy(data, longColumns()))
			}
		})
	}
}

func TestAnOutcomeThatDescribesThePatientIsWarnedOf(t *testing.T) {
	data := frameOfLines(withLongColumn(longLines(false), "died", func(line string) string {
		return fmt.Sprint(line[strings.Index(line, ",")-1] % 2)
	})...)
	columns := longColumns()
	kit.Lacks(t, fmt.Sprint(kit.Must(ecx.NewStudy(data, columns)).Summary().Warnings), "from one visit to another")

	columns.Outcome = "died"
	kit.Contains(t, fmt.Sprint(kit.Must(ecx.NewStudy(data, columns)).Summary().Warnings),
		`No patient's "died" changes from one visit to another`)
}

func TestOptionsThatALongFileCannotServeAreNamed(t *testing.T) {
	lines := withLongColumn(longLines(false), "stage", func(line string) string { return fmt.Sprint(len(line) % 2) })
	columns := longColumns()
	_, err := ecx.NewStudy(frameOfLines(edited(lines, ",E,", "Baseline", "Day 0")...), columns)
	kit.Fails(t, err, `none of the external controls has an outcome at the baseline "Baseline"`)

	columns.Visits.Change, columns.Visits.Crossover = true, "Week 16"
	study := kit.Must(ecx.NewStudy(frameOfLines(lines...), columns))
	_, err = study.Estimate(ecx.Options{RandomizationTest: 99, Strata: []string{"Stage"}})
	kit.Fails(t, err, `"stage" varies within a patient`)
	_, err = study.Estimate(ecx.Options{Scale: ecx.RiskRatio})
	kit.Fails(t, err, "a change from baseline", "--change")

	const unused = "no visit comes after the crossover"
	kit.Contains(t, fmt.Sprint(kit.Must(study.Estimate(ecx.Options{Drift: 1})).Warnings), unused)
	columns.Visits.Crossover, columns.Visits.At = "Week 8", "Week 8"
	study = kit.Must(ecx.NewStudy(frameOfLines(lines...), columns))
	kit.Lacks(t, fmt.Sprint(kit.Must(study.Estimate(ecx.Options{Drift: 1})).Warnings), unused)
}
