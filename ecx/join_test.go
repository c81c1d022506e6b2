package ecx_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

var plainMD = ecx.Options{Comparator: ecx.MD, SE: ecx.Sandwich}

func (c referenceCase) analysing(outcome string) referenceCase {
	c.columns.Outcome = outcome
	return c
}

// The sandwich covariance of two means of n patients is Σ (x − x̄)(y − ȳ) / n², and the arms are independent.
func TestJoinedOutcomesHaveTheCovarianceOfPairedMeans(t *testing.T) {
	c := albumin()
	c.columns.Covariates = []string{"age"}
	joint := kit.Must(ecx.Join(c.estimate(plainMD), c.analysing("bili").estimate(plainMD)))

	want := 0.0
	for _, arm := range []string{"0", "1"} {
		rows := c.filter(func(r frame.Row) bool { return r.Is("randomized", "1") && r.Is("arm", arm) }).data
		n := float64(rows.Len())
		want += stat.Covariance(floatsOf(rows, "albumin"), floatsOf(rows, "bili"), nil) * (n - 1) / (n * n)
	}
	kit.Near(t, "the covariance", joint.Covariance[0][1], want, 1e-12)

	// A contrast of the two effects is the effect on that contrast of the outcomes.
	both := c.derive("both", func(r frame.Row) float64 { return 2*r.Float("albumin") - r.Float("bili") })
	direct, got := both.analysing("both").estimate(plainMD), kit.Must(joint.Contrast(2, -1))
	for name, pair := range map[string][2]float64{
		"estimate": {got.Estimate, direct.Estimate}, "SE": {got.SE, direct.SE}, "p": {got.P, direct.P},
		"lower limit": {got.Lower, direct.Lower}, "upper limit": {got.Upper, direct.Upper},
	} {
		kit.Near(t, name, pair[0], pair[1], 1e-8)
	}
}

// An arm without events adds variance to each outcome, but nothing shows that it adds covariance. What is left
// is that of the controls' two means, Σ (x − x̄)(y − ȳ) / (n (n − 1)) once leverage is allowed for.
func TestUnseenEventsOfTwoOutcomesAreIndependent(t *testing.T) {
	c := pbc().filter(func(r frame.Row) bool { return r.Is("arm", "0") || r.Is("death_2y", "0") })
	c = c.derive("old_death", func(r frame.Row) float64 {
		return r.Float("death_2y") * math.Floor(r.Float("age")/50)
	})
	md := ecx.Options{Comparator: ecx.MD}
	joint := kit.Must(ecx.Join(c.estimate(md), c.analysing("old_death").estimate(md)))

	controls := c.filter(func(r frame.Row) bool { return r.Is("randomized", "1") && r.Is("arm", "0") }).data
	want := stat.Covariance(floatsOf(controls, "death_2y"), floatsOf(controls, "old_death"), nil)
	kit.Near(t, "the covariance", joint.Covariance[0][1], want/float64(controls.Len()), 1e-12)
}

// Two doses share the controls, so their covariance is the variance of the controls' mean.
func TestJoinedDosesShareTheirControls(t *testing.T) {
	next := counter()
	c := albumin().deriveText("dose", func(r frame.Row) string {
		return map[bool]string{false: "control", true: fmt.Sprint("dose", next()%2)}[r.Is("arm", "1")]
	})
	dose := func(name string) *ecx.Result {
		c.columns.Arm = ecx.Level("dose", name).Versus("control")
		return c.estimate(plainMD)
	}

	controls := c.filter(func(r frame.Row) bool { return r.Is("randomized", "1") && r.Is("arm", "0") }).data
	want := stat.PopVariance(floatsOf(controls, "albumin"), nil) / float64(controls.Len())
	kit.Near(t, "the covariance", kit.Must(ecx.Join(dose("dose0"), dose("dose1"))).Covariance[0][1], want, 1e-12)
}

// Newcombe's interval for a difference of independent estimates squares and adds their own margins.
func TestContrastOfSubgroups(t *testing.T) {
	among := func(older bool) *ecx.Result {
		subgroup := pbc().filter(func(r frame.Row) bool { return (r.Float("age") > 50) == older })
		return subgroup.estimate(ecx.Options{Scale: ecx.RiskRatio})
	}
	a, b := among(true), among(false)
	joint := kit.Must(ecx.Join(a, b))
	kit.Near(t, "the correlation", joint.Correlation[0][1], 0, 0)
	kit.Contains(t, joined(joint.Warnings), "share no row")

	got, ratio := kit.Must(joint.Contrast(1, -1)), a.Estimate/b.Estimate
	kit.Near(t, "the ratio of ratios", got.Estimate, ratio, 1e-9)
	kit.Near(t, "the lower limit", got.Lower,
		ratio/math.Exp(math.Hypot(math.Log(a.Estimate/a.Lower), math.Log(b.Upper/b.Estimate))), 1e-7)
	kit.Near(t, "the upper limit", got.Upper,
		ratio*math.Exp(math.Hypot(math.Log(a.Upper/a.Estimate), math.Log(b.Estimate/b.Lower))), 1e-7)
}

func TestContrastOfOneResultIsThatResult(t *testing.T) {
	noEvents := pbc().filter(func(r frame.Row) bool { return r.Is("arm", "0") || r.Is("death_2y", "0") })
	for name, c := range map[string]referenceCase{"binary": pbc(), "skewed": albumin(), "no events": noEvents} {
		for _, estimator := range []ecx.Estimator{ecx.MD, ecx.ConstantBias(), ecx.FreeBias()} {
			r := c.estimate(ecx.Options{}.With(estimator))
			joint := kit.Must(ecx.Join(r, c.estimate(ecx.Options{Comparator: ecx.ANCOVA})))
			got, what := kit.Must(joint.Contrast(1, 0)), name+", "+r.Label

			kit.Near(t, what+": SE", got.SE, r.SE, 1e-9)
			kit.Near(t, what+": lower limit", got.Lower, r.Lower, 1e-7)
			kit.Near(t, what+": upper limit", got.Upper, r.Upper, 1e-7)
			kit.Near(t, what+": z", distuv.UnitNormal.Quantile(got.P/2), distuv.UnitNormal.Quantile(r.P/2), 1e-5)
		}
	}
}

// visits has two rows for each of 12 synthetic patients. The second outcome is twice the first.
func visits(header string) (first, second referenceCase) {
	file := header + ",visit,arm,y\n"
	for k := range 24 {
		patient := map[bool]int{true: k, false: 23 - k}[k < 12]
		file += fmt.Sprintf("P%d,%d,%d,%d\n", patient, 1+k/12, patient%2, (1+k/12)*(patient*patient%7))
	}

	c := referenceCase{
		kit.Must(frame.ReadOptions{}.Read(strings.NewReader(file), "visits")),
		ecx.Columns{Arm: ecx.Level("arm", "1"), Outcome: "y"},
	}
	at := func(visit string) referenceCase {
		return c.filter(func(r frame.Row) bool { return r.Is("visit", visit) })
	}
	return at("1"), at("2")
}

func TestJoinMatchesVisitsByID(t *testing.T) {
	first, second := visits("usubjid")
	joint := kit.Must(ecx.Join(first.estimate(plainMD), second.estimate(plainMD)))
	kit.Near(t, "the correlation", joint.Correlation[0][1], 1, 1e-12)

	first, second = visits("code")
	kit.Contains(t, joined(kit.Must(ecx.Join(first.estimate(plainMD), second.estimate(plainMD))).Warnings),
		"taken as independent", "Columns.ID")
}

func TestJoinAndContrastRefuse(t *testing.T) {
	r := pbc().estimate(ecx.Options{})
	next := counter()
	relabelled := pbc().derive("arm", func(row frame.Row) float64 {
		return row.Float("randomized") * float64(next()%2)
	})

	for want, results := range map[string][]*ecx.Result{
		"nothing to join": nil, "result 2 is empty": {r, nil},
		"aug-bounded cannot be joined": {r, pbc().estimate(ecx.Options{Bias: ecx.BoundedBias(0.05)})},
		"no standard error":            {pbc().estimate(ecx.Options{SE: ecx.NoSE})},
		"are taken for one patient":    {r, relabelled.estimate(ecx.Options{})},
	} {
		_, err := ecx.Join(results...)
		kit.Fails(t, err, want)
	}

	joint := kit.Must(ecx.Join(r, r, pbc().estimate(ecx.Options{Scale: ecx.RiskRatio})))
	for want, weights := range map[string][]float64{
		"3 results": {1, -1}, "not all 0": {0, 0, 0}, "finite": {1, math.NaN(), 0},
		"no variance": {1, -1, 0}, "scale or level": {1, 0, -1},
	} {
		_, err := joint.Contrast(weights...)
		kit.Fails(t, err, want)
	}
}

// Each endpoint of a trial has its own baseline, which ADaM calls BASE whatever the endpoint.
func TestJoinTakesEachEndpointsOwnBaseline(t *testing.T) {
	patients, long := "id,arm\n", "id,arm,PARAMCD,BASE,y\n"
	own := map[string]string{"A": "id,BASE,y\n", "B": "id,BASE,y\n"}
	for i := range 40 {
		patients += fmt.Sprintf("%d,%d\n", i, i%2)
		for k, parameter := range []string{"A", "B"} {
			values := fmt.Sprintf("%d,%d\n", (i%7)*(k+1), (i*i%11)*(k+1))
			long += fmt.Sprintf("%d,%d,%s,%s", i, i%2, parameter, values)
			own[parameter] += fmt.Sprint(i, ",", values)
		}
	}
	read := func(name, text string) *frame.Frame {
		return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), name))
	}

	for layout, of := range map[string]func(string) (*frame.Frame, error){
		"one long file": func(parameter string) (*frame.Frame, error) {
			return read("long.csv", long).Filter(func(r frame.Row) bool { return r.Is("PARAMCD", parameter) })
		},
		"a joined file for each": func(parameter string) (*frame.Frame, error) {
			return frame.Join(read("patients.csv", patients), read(parameter+".csv", own[parameter]), "id")
		},
	} {
		columns := ecx.Columns{Arm: ecx.Level("arm", "1"), Outcome: "y", Covariates: []string{"BASE"}, ID: "id"}
		estimate := func(parameter string) *ecx.Result {
			study := kit.Must(ecx.NewStudy(kit.Must(of(parameter)), columns))
			return kit.Must(study.Estimate(ecx.Options{Comparator: ecx.ANCOVA}))
		}

		// B is twice A.
		kit.Near(t, layout, kit.Must(ecx.Join(estimate("A"), estimate("B"))).Correlation[0][1], 1, 1e-9)
	}
}

// The trial's own estimate is the same whether or not its study has external controls, and however it names them.
func TestJoinMatchesPatientsHoweverTheSourceIsNamed(t *testing.T) {
	next := counter()
	whole := pbc().derive("id", func(frame.Row) float64 { return float64(next()) })
	whole.columns.ID = "id"
	alone := whole.filter(func(r frame.Row) bool { return r.Is("randomized", "1") })
	alone.columns.Source = ecx.Coding{}
	renamed := whole.deriveText("cohort", func(r frame.Row) string { return "cohort " + r.Text("randomized") })
	renamed.columns.Source = ecx.Level("cohort", "cohort 1")

	// The external patients take the ids of the first in the trial.
	alike := whole.inExternal("id", func(id float64) float64 { return id - 312 })

	for name, pair := range map[string][2]referenceCase{
		"no source": {whole, alone}, "another column": {whole, renamed}, "ids alike": {alone, alike},
	} {
		joint := kit.Must(ecx.Join(pair[0].estimate(plainMD), pair[1].estimate(plainMD)))
		kit.Near(t, name, joint.Correlation[0][1], 1, 1e-9)
	}
}

func TestJoinWarnsIfOnlyTheExternalRowsAreMatched(t *testing.T) {
	read := func(name string, treated int) *frame.Frame {
		text := "arm,y\n"
		for k := range 20 {
			text += fmt.Sprintf("%d,%d\n", k%2*treated, k*k%7)
		}
		return kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), name))
	}
	at := func(visit string) *ecx.Result {
		return referenceCase{
			kit.Must(frame.Stack("source", read(visit, 1), read("registry", 0))),
			ecx.Columns{Source: ecx.Level("source", "trial"), Arm: ecx.Level("arm", "1"), Outcome: "y"},
		}.estimate(plainMD)
	}
	kit.Contains(t, joined(kit.Must(ecx.Join(at("week 4"), at("week 8"))).Warnings), "taken as independent")
}

// Two endpoints have one correlation, whether they are two columns or two parameters of one.
func TestUnseenEventsOfTwoParametersAreIndependent(t *testing.T) {
	wide, long := "id,arm,A,B\n", "id,arm,PARAMCD,y\n"
	for k := range 40 {
		a, b := map[bool]int{true: 1}[k == 1 || k == 3], map[bool]int{true: 1}[k == 5 || k == 7]
		wide += fmt.Sprintf("%d,%d,%d,%d\n", k, k%2, a, b)
		long += fmt.Sprintf("%d,%d,A,%d\n%[1]d,%[2]d,B,%[4]d\n", k, k%2, a, b)
	}
	read := func(text string) referenceCase {
		return referenceCase{
			kit.Must(frame.ReadOptions{}.Read(strings.NewReader(text), "endpoints")),
			ecx.Columns{Arm: ecx.Level("arm", "1"), Outcome: "y", ID: "id"},
		}
	}
	correlation := func(of func(string) referenceCase) float64 {
		md := ecx.Options{Comparator: ecx.MD}
		return kit.Must(ecx.Join(of("A").estimate(md), of("B").estimate(md))).Correlation[0][1]
	}

	kit.Near(t, "the correlation", correlation(func(parameter string) referenceCase {
		return read(long).filter(func(r frame.Row) bool { return r.Is("PARAMCD", parameter) })
	}), correlation(read(wide).analysing), 1e-12)
}
