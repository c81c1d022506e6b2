package main

import (
	"bytes"
	"fmt"
	"os"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestAPlanIsLockedRefusedAndAmended(t *testing.T) {
	enterDosedTrial(t, "  - {name: death, outcome: death, doses: [Low, High]}\n")
	says := func(line string, code int, want ...string) {
		t.Helper()
		o := invoke(t, "", line)
		if o.code != code {
			t.Errorf("%s: exit %d, want %d\n%s", line, o.code, code, o.stderr)
		}
		kit.Contains(t, o.stdout+o.stderr, want...)
	}

	says("plan run trial.yaml --format json", exitOK, `"locked": false`)
	says("plan lock trial.yaml", exitOK, "Wrote trial.lock", "no proof of when it was made")
	says("plan lock trial.yaml", exitBadData, "never replaced")
	says("plan run trial.yaml --format json", exitOK, `"locked": true`, "no proof of when it was made")

	changed := bytes.Replace(kit.Must(os.ReadFile("trial.yaml")), []byte(", bili"), nil, 1)
	kit.Must(0, os.WriteFile("trial.yaml", changed, 0o600))
	const difference = "analysis death: covariates were [age, sex, bili], and are now [age, sex]"
	says("plan run trial.yaml", exitBadData, difference, "--amend REASON")
	says("plan lock trial.yaml --amend=", exitBadUsage, "needs a reason")

	const reason = "Unmeasured"
	says(fmt.Sprint("plan lock trial.yaml --amend ", reason), exitOK, "Hash of amendment 1")
	says("plan run trial.yaml", exitOK, "ran as locked, after 1 amendment", reason, difference)
}
