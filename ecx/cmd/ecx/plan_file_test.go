package main

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
)

// A key with the text of its flag must give the flag's value, whether or not a comma divides that.
func TestEachKeyTakesWhatItsFlagTakes(t *testing.T) {
	analyzeCommand(nil).Flags().VisitAll(func(flag *pflag.Flag) {
		text := map[string]string{"bool": "true", "int": "2", "uint64": "2", "float64": "0.5"}[flag.Value.Type()]
		if text == "" {
			text = "1,2"
		}
		p, err := planfile.Parse(fmt.Appendf(nil, "ecx-plan: 1\ncommon:\n  %s: %s", flag.Name, text), "")
		if err != nil {
			kit.Fails(t, err, "unknown key", " ecx ") // it is about output, and the error names its command
			return
		}

		kit.Must(0, flag.Value.Set(text))
		want := 1
		if list, isList := flag.Value.(pflag.SliceValue); isList {
			want = len(list.GetSlice())
		}
		for field, value := range reflect.ValueOf(p.Common).Fields() {
			if value.IsZero() == (keyName(field) == flag.Name) {
				t.Errorf("the key %s left %s as %v", flag.Name, field.Name, value)
			} else if !value.IsZero() && value.Kind() == reflect.Slice && value.Len() != want {
				t.Errorf("the key %s gives %v, and its flag %d items", flag.Name, value, want)
			}
		}
	})
}

// uncommented is a new plan with all the keys that it offers.
func uncommented(text string) string {
	return regexp.MustCompile(`(?m)^( *)# ( *(- )?"?[a-z-]+"?:( |$))`).ReplaceAllString(
		strings.Replace(text, "# yaml-language-server", "# Yaml", 1), "$1$2")
}

func TestANewPlanPassesItsCheckOnceFilledIn(t *testing.T) {
	data := filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv")
	t.Chdir(t.TempDir())
	kit.Contains(t, invoke(t, "", "plan new trial.yaml").stdout, "ecx plan check trial.yaml")
	invoke(t, "", "plan new trial.yaml").refused(t, exitBadUsage, "already exists")
	invoke(t, "", "plan check trial.yaml").refused(t, exitBadData, "trial.yaml:16: file: there is no file PATIENTS.csv")

	filled := strings.NewReplacer(
		"PATIENTS.csv", data, "ID_COLUMN", "id", "SOURCE_COLUMN=TRIAL", "randomized=1", "ARM_COLUMN=TREATED", "arm=1",
		"CONTROL", "0", "COVARIATE_1", "age", "COVARIATE_2", "bili", "OUTCOME_COLUMN", "death", "SUBGROUP_COLUMN", "sex",
		"TIME_COLUMN", "time", "STATUS_COLUMN=EVENT", "death=1", "LOW, HIGH", "1",
		"# external: ", "# External: ", "# join: ", "# Join: ",
	).Replace(string(kit.Must(os.ReadFile("trial.yaml"))))

	for _, text := range []string{filled, uncommented(filled)} {
		kit.Must(0, os.WriteFile("trial.yaml", []byte(text), 0o600))
		invoke(t, "", "plan check trial.yaml").omits(t, "warning")
		kit.Contains(t, invoke(t, "", "plan run trial.yaml").stdout, "trial-only")
	}

	// It teaches every section.
	p := kit.Must(planfile.Read("trial.yaml"))
	for field, value := range reflect.ValueOf(p).Fields() {
		if value.IsZero() {
			t.Errorf("a new plan has no %s", keyName(field))
		}
	}
}
