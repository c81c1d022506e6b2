package planfile_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
)

func TestACopyFindsItsDataAndDoesNotOutliveTheOriginal(t *testing.T) {
	const text = "ecx-plan: 1\ncommon:\n  file: data.csv\n"
	copied, study := kit.Write(t, "trial.yaml", text), t.TempDir()
	put := func(name, text string) { kit.Must(0, os.WriteFile(filepath.Join(study, name), []byte(text), 0o600)) }
	refusal := func(folder string) error {
		_, err := planfile.ReadCopy(copied, folder)
		return err
	}

	files := kit.Must(planfile.ReadCopy(copied, study)).Files()
	if !slices.Contains(files, filepath.Join(study, "data.csv")) {
		t.Errorf("its files are %v", files)
	}
	kit.Fails(t, refusal(filepath.Join(study, "moved")), "there is no folder")

	put("trial.yaml", strings.ReplaceAll(text, "\n", "\r\n"))
	kit.Must(0, refusal(study))
	put("trial.lock", "{}")
	kit.Fails(t, refusal(study), "trial.lock is not a copy of")
	put("trial.yaml", text+"  seed: 2\n")
	kit.Fails(t, refusal(study), "trial.yaml is not a copy of", "copy the plan and its lock again")
}
