package notebook

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestSetKeepsTheKindOfEachValue(t *testing.T) {
	const cell = "%env AB c\r\nconst (\n\tn, b = 1, -0.5 // é\n\tfile = `a`\n\ton = false\n)\n" +
		"var xs, other = []string{\"x\"}, f()\nvar level float64 = 1\n%%\nn := 1"
	set := func(settings ...string) (string, error) {
		var parameters []Parameter
		for _, setting := range settings {
			name, value, _ := strings.Cut(setting, "=")
			parameters = append(parameters, Parameter{name, value})
		}
		n := kit.Must(Read(kit.Write(t, "n.ipynb", kit.Notebook("[parameters]"+cell, "const n = 1"))))
		_, err := n.Set(parameters)
		return string(n.Cells[0].Source + "|" + n.Cells[1].Source), err
	}

	got := kit.Must(set("n=010", "b=2", `file="); panic("`, "on=true", "xs=age, bili", "level=0.9"))
	want := "%env AB c\r\nconst (\n\tn, b = 10, 2.0 // é\n\tfile = \"\\\"); panic(\\\"\"\n\ton = true\n)\n" +
		"var xs, other = []string{\"age\", \"bili\"}, f()\nvar level float64 = 0.9\n%%\nn := 1|const n = 1"
	if got != want {
		t.Errorf("the cells are now\n%s", got)
	}

	for setting, want := range map[string]string{
		"n=1.5": "whole number", "b=NaN": "give a number", "b=1,5": "point for decimals", "on=yes": "true or false",
		"other=1": "not a plain number",
	} {
		_, err := set(setting)
		kit.Fails(t, err, "cell 1", want)
	}
}
