package main

import "testing"

func TestAwkwardNamesInEveryFlag(t *testing.T) {
	enterCases(t)
	path := edited(t, "clean.csv",
		"USUBJID,src,arm,age,sex,base,y,resp",
		`USUBJID,src (1=trial),arm<>control,"age, years","sex ""at birth""",base,HbA1c<7=goal,died (1=yes)`)
	flags := []string{
		path, "--source", "src (1=trial)=trial", "--arm", "arm<>control=Active",
		"--covariates", `age, years,"sex ""at birth""",base`,
	}

	for _, c := range []struct {
		plain   string
		awkward []string
	}{
		{"--outcome y", []string{"--outcome", "HbA1c<7=goal"}},
		{"--outcome resp", []string{"--outcome", "died (1=yes)"}},
		{"--outcome resp=0", []string{"--outcome", "died (1=yes)=0"}},
		{"--time y --horizon 7 --event resp",
			[]string{"--time", "HbA1c<7=goal", "--horizon=7", "--event", "died (1=yes)"}},
		{"--time y --horizon 7 --censored resp=0",
			[]string{"--time", "HbA1c<7=goal", "--horizon=7", "--censored", "died (1=yes)=0"}},
	} {
		invoke(t, "", "analyze --format json", append(flags, c.awkward...)...).agrees(t, invoke(t, "",
			"analyze clean.csv --source src=trial --arm arm=Active --covariates age,sex,base --format json "+c.plain))
	}

	invoke(t, "", "analyze --single-arm --outcome base", path, "--source", "src (1=trial)").
		refused(t, exitBadUsage, "--source src (1=trial)=VALUE")
	invoke(t, "", "analyze", path, "--covariates", `sex "at birth"`).refused(t, exitBadUsage, "double its own")
}

func TestALevelWithACommaIsOneEvent(t *testing.T) {
	enterCases(t)
	path := edited(t, "redcap_checkbox_label.csv",
		"Events (choice=Stroke)", "stroke", "Unchecked", "no", "Checked", `"yes, ischaemic"`)
	const line = "analyze --source src=trial --arm arm=Active --covariates age,sex,base --format json"
	invoke(t, "", line, path, "--outcome", "stroke=yes, ischaemic").
		agrees(t, invoke(t, "", line+" clean.csv --outcome resp"))
}
