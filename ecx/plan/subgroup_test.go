package plan_test

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
)

// visitFiles are synthetic: three studies with three arms, and two parameters at three visits, of which some
// patients miss the last. One file has it all, and two more have the patients and their visits apart.
func visitFiles(t *testing.T) (all, patients, visits string) {
	texts := []string{"id,study,arm,age,sex,param,visit,y\n", "id,study,arm,age\n", "id,sex,param,visit,y\n"}
	for id := range 180 {
		patient := fmt.Sprintf("%d,%c,%d,%d", id, 'A'+id/60, id%3, 30+id*7%50)
		texts[1] += patient + "\n"

		for k := range 6 - 2*max(0, 1-id%11) {
			record := fmt.Sprintf(",%c,%s,%d,%d\n", "fm"[id/3%2], []string{"pain", "mood"}[k%2], 1+k/2, (id*id+k)%23)
			texts[0], texts[2] = texts[0]+patient+record, texts[2]+fmt.Sprint(id)+record
		}
	}

	dir := t.TempDir()
	for k, text := range texts {
		texts[k] = filepath.Join(dir, fmt.Sprint(k, ".csv"))
		kit.Must(0, os.WriteFile(texts[k], []byte(text), 0o600))
	}
	return texts[0], texts[1], texts[2]
}

func TestOnlyARuleOnTheTrialsPatientsMakesASubgroup(t *testing.T) {
	all, patients, visits := visitFiles(t)
	want := map[string]bool{
		"visit=3": false, "param=pain": false, "arm!=2": false, "study!=C": false,
		"age>35, for external patients only": false, "age<70": true, "sex=f": true,
	}

	for _, files := range [][]string{{all}, {patients, visits}} {
		study, _, err := plan.Runner{}.Study(plan.Plan{
			File: files[0], Join: files[1:], ID: "id", Source: "study=A", Arm: "arm=1", Outcome: "y",
			DropExternalTreated: true, WhereExternal: []string{"age>35"},
			Where: strings.Fields("visit=3 param=pain arm!=2 study!=C age<70 sex=f"),
		})
		kit.Must(0, err)

		got := map[string]bool{}
		for _, f := range study.Summary().Filtered {
			got[f.Rule] = got[f.Rule] || f.Subgroup
		}
		if !maps.Equal(got, want) {
			t.Errorf("with %d files the rules that make a subgroup are %v, want %v", len(files), got, want)
		}
	}
}
