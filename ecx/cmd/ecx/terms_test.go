package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// words is a text without its tables' rules and padding, which depend on the length of names.
func words(text string) string {
	isRule := func(word string) bool { return strings.HasPrefix(word, "---") }
	return strings.Join(slices.DeleteFunc(strings.Fields(text), isRule), " ")
}

// Each command prints for the terms what it does for columns that were computed beforehand.
func TestTermsInEveryCommand(t *testing.T) {
	records, path := kit.Records(t, pbcPath), pbcPath
	for name, value := range map[string]func(age, bili float64) float64{
		"lbili":   func(_, bili float64) float64 { return math.Log(bili) },
		"age2":    func(age, _ float64) float64 { return age * age },
		"product": func(age, bili float64) float64 { return age * bili },
	} {
		path = withColumn(t, path, name, func(row int) string {
			return strconv.FormatFloat(value(records[row].Float("age"), records[row].Float("bili")), 'g', -1, 64)
		})
	}

	// For a cross, every other patient of the trial goes to a second one.
	path = withColumn(t, path, "half", func(row int) string { return strconv.Itoa(row % 2) })

	const (
		study = " --arm arm=1 --outcome albumin --covariates age,lbili,age2,product --estimator aug-me,aug-linear " +
			"--bias-covariates lbili --outcome-covariates age,age2,lbili --source-covariates product "
		hybrid = study + "--source randomized=1 "
	)
	asTerms := strings.NewReplacer("lbili", "log(bili)", "age2", "age^2", "product", "age:bili")
	for command, flags := range map[string]string{
		"analyze":         hybrid + "--arm-covariates age2 --bias-curve lbili --diagnostics",
		"cross":           study + "--source half=1 --where randomized=1",
		"validate":        hybrid + "--sizes 60/30/100 --replicates 20",
		"simulate design": hybrid + "--treated 100 --controls 50 --external-sizes 100 --effect 0.1 --replicates 20",
	} {
		want, got := invoke(t, "", command+flags, path), invoke(t, "", command+asTerms.Replace(flags), path)
		if got.code != exitOK {
			t.Fatalf("%s: exit %d: %s", command, got.code, got.stderr)
		}

		wantSame(t, command, words(got.stdout), words(asTerms.Replace(want.stdout)))
	}
}

func TestTermsInTheReport(t *testing.T) {
	report := filepath.Join(t.TempDir(), "report.html")
	o := invoke(t, "", changed(analyzePBC, "--covariates log(bili),age^2,sex:age")+" --diagnostics --report "+report,
		"--label", "bili=Bilirubin", "--label", "sex=Sex", "--label", "age^2=Age <squared>")

	kit.Contains(t, o.stdout, "log(Bilirubin)", "Age <squared>", "Sex: m × age", `"sex:age" brings in "age"`)
	kit.Contains(t, string(kit.Must(os.ReadFile(report))),
		"log(Bilirubin)", "Age &lt;squared&gt;", "&#39;log(bili),age^2,sex:age&#39;")
}

func TestTermsAcrossFiles(t *testing.T) {
	const flags = " --source randomized=1 --arm arm=1 --outcome death_2y --format json --covariates "
	withComma := edited(t, pbcPath, ",bili,", `,"bili, mg",`)
	invoke(t, "", "analyze"+flags, "age,log(bili, mg)", withComma).
		agrees(t, invoke(t, "", "analyze"+flags+"age,log(bili)", pbcPath))

	trial := kit.Write(t, "trial.csv", "arm,y,x\n1,1,3\n1,2,1\n1,4,2\n0,1,2\n0,3,1\n0,2,3\n")
	external := kit.Write(t, "external.csv", "y,z\n1,1\n2,2\n4,3\n")
	invoke(t, "", "analyze --arm arm=1 --outcome y --covariates log(x) --external", external, trial).
		refused(t, exitBadData, `"x" is missing for all the external`, "The files differ")
}

func TestSitesAsACovariate(t *testing.T) {
	analyze := func(source string) outcome {
		return invoke(t, "", "analyze --control Placebo --drop-external-treated --outcome WEIGHTBL --format json "+
			"--covariates AGE,SITEID --source "+source, "--arm", "TRT01P=Xanomeline High Dose",
			kit.Shared(t, "formats/cdisc-pilot/adsl.xpt"))
	}

	// The sources are named as their sites are.
	o := analyze("SITEGR1=701,703,704,705,708")
	o.refused(t, exitBadData, `"SITEID" determines the source`,
		"different sites or studies, make it a covariate of the trial alone (--trial-covariates)",
		`only the external data have "706", "707", "709"`)
	kit.Lacks(t, o.stderr, `" of "`, "same units")

	// Here they share most of their sites.
	analyze("SEX=F").warns(t, `Column "SITEID"`, `only the external data have "707"`, "pool them")
}
