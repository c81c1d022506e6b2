package ecx_test

import (
	"os/exec"
	"regexp"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

// The file readers belong to frame, which ecx imports for its types alone.
func TestImportsNoPlottingOrFileFormats(t *testing.T) {
	for field, banned := range map[string]string{
		".Imports": `.*(excelize|xpt|delimited|encoding/(csv|xml|json)|compress|html|image).*|(?m)^os$`,
		".Deps":    `.*(/plot|/chart|/show|/report|/gonb|/notebook|cobra|goldmark).*`,
	} {
		list := string(kit.Must(exec.CommandContext(t.Context(), "go", "list", "-f", `{{join `+field+` "\n"}}`).Output()))
		kit.Contains(t, list, "gonum.org/v1/gonum/floats")
		if found := regexp.MustCompile(banned).FindAllString(list, -1); found != nil {
			t.Errorf("%s has %q", field, found)
		}
	}
}
