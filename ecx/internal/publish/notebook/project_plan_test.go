//go:build unix

package notebook

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
)

const pbcPlan = `ecx-plan: 1
# <b>as agreed</b>
common:
  file: ../data/pbc.csv
  id: id
  source: randomized=1
  arm: arm=1
  covariates: [age, bili, albumin]
select:
  method: trim
analyses:
  - name: death
    time: time
    event: death
    horizon: 1826
    strata: [stage]
`

// lockedProject is made from a locked plan whose folder has a name that would be code, if it were pasted in.
func lockedProject(t *testing.T) (project string) {
	root := t.TempDir()
	study, project := filepath.Join(root, "a \"+b+\"\n%%"), filepath.Join(root, "papers", "supplement")
	for _, dir := range []string{study, filepath.Join(root, "data"), filepath.Dir(project)} {
		kit.Must(0, os.Mkdir(dir, 0o700))
	}

	data := kit.Must(os.ReadFile(filepath.Join(kit.Root(t), "datasets", "pbc_surv.csv")))
	kit.Must(0, os.WriteFile(filepath.Join(root, "data", "pbc.csv"), data, 0o600))
	path := filepath.Join(study, "pbc.yaml")
	kit.Must(0, os.WriteFile(path, []byte(pbcPlan), 0o600))
	lock := kit.Must(kit.Must(planfile.Read(path)).Lock(t.Context()))

	if copied := kit.Must(NewPlanProject(project, "", path, lock.Path)); fmt.Sprint(copied) != "[pbc.yaml pbc.lock]" {
		t.Errorf("it copied %v", copied)
	}
	return project
}

// checkPlanProject runs the whole notebook, and then its last cell again after settings that do not compile.
func checkPlanProject(t *testing.T, execute func(*testing.T, string) (*Notebook, error)) {
	project := lockedProject(t)

	var cells []string
	for _, c := range kit.Must(Read(filepath.Join(project, "analysis.ipynb"))).Cells {
		if c.Type == "code" {
			cells = append(cells, string(c.Source))
		}
	}
	k := slices.IndexFunc(cells, func(source string) bool { return strings.HasPrefix(source, "// EDIT HERE") })
	cells = append(cells, "[raises-exception]"+strings.Replace(cells[k], "planFile ", "planfile ", 1)+"\nnothing()",
		cells[len(cells)-1])

	// The median and the stratified ratio are R's, in ecx/testdata/hazards.csv.
	wants := [][]string{
		{"# <b>as agreed</b>"}, {"death"}, {"Figure"}, {"as locked", "3282", "0.78 to 1.59"},
		{".html", ".docx", ".csv", "pbc.lock"}, {"(an error)"}, {"Not run: "},
	}
	for i, c := range kit.Must(execute(t, write(project, cells...))).Cells[k+1:] {
		shown := stdout(c)
		for _, o := range c.Outputs {
			shown += o.Plain()
		}
		if slices.ContainsFunc(wants[i], func(want string) bool { return !strings.Contains(shown, want) }) {
			t.Errorf("cell %d should show %q, and has %.900s", k+i+2, wants[i], kit.Must(json.Marshal(c.Outputs)))
		}
	}

	if saved := kit.Must(filepath.Glob(filepath.Join(project, "out", "*"))); len(saved) != 3 {
		t.Errorf("it saved %v", saved)
	}
	if data := kit.Must(filepath.Glob(filepath.Join(project, "*.csv"))); data != nil {
		t.Errorf("the project has %v", data)
	}
}

func TestAProjectExecutesItsLockedPlan(t *testing.T) {
	checkPlanProject(t, func(t *testing.T, path string) (*Notebook, error) {
		e, err := run(t, path)
		kit.Contains(t, fmt.Sprint(e.Records), "pbc.yaml", "pbc.lock", "data/pbc.csv")
		return e.Notebook, err
	})
}

func TestPlanProjectOnRealGoNB(t *testing.T) { checkPlanProject(t, realGoNB(t)) }
