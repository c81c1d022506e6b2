package planfile_test

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/plan"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

var awkward = []string{
	"a", "NO", "null", "~", "false", "007", "1e3", "2020-01-01", ",", ", ", ":", ": ", " #", "-", "- ",
	"[", "]", "{", "*", "&", "!", "|", ">", "=", "<<", "'", `"`, `\`, " ", "\t", "\n", "\r",
	"\x00", "\u0085", "\u2028", "\ufeff", "é", "年", "---",
}

// scramble gives a value, and some of its fields, random contents.
func scramble(v reflect.Value, random *rand.Rand) {
	switch v.Kind() {
	case reflect.Struct:
		for field, value := range v.Fields() {
			if field.Tag.Get("json") != "-" && (field.Anonymous || v.NumField() < 10 || random.IntN(4) == 0) {
				scramble(value, random)
			}
		}
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		if v.Elem().Kind() == reflect.Struct || random.IntN(3) > 0 {
			scramble(v.Elem(), random)
		}
	case reflect.Slice:
		for k := range 1 + random.IntN(3) {
			v.Set(reflect.Append(v, reflect.Zero(v.Type().Elem())))
			scramble(v.Index(k), random)
		}

	case reflect.String:
		for range 1 + random.IntN(3) {
			v.SetString(v.String() + awkward[random.IntN(len(awkward))])
		}
	case reflect.Bool:
		v.SetBool(true)
	case reflect.Float64:
		v.SetFloat(random.NormFloat64() * math.Pow(10, float64(random.IntN(41)-20)))
	case reflect.Uint64:
		v.SetUint(random.Uint64())
	default:
		v.SetInt(random.Int64N(2000) - 1000)
	}
}

func TestAPlanGoesToYAMLAndBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		var p trial.Plan
		scramble(reflect.ValueOf(&p).Elem(), random)
		for field, value := range reflect.ValueOf(p.Analyses[0].Plan).Fields() {
			if value.IsZero() && random.IntN(5) == 0 {
				p.Analyses[0].Cleared = append(p.Analyses[0].Cleared, strings.Split(field.Tag.Get("json"), ",")[0])
			}
		}

		text := kit.Must(planfile.Marshal(p))
		back := kit.Must(planfile.Parse(text, ""))
		if back.Origin = p.Origin; !reflect.DeepEqual(p, back) {
			t.Fatalf("%s\n%s", cmp.Diff(p, back), text)
		}
	}
}

func TestWhatCouldNotBeReadIsNotWritten(t *testing.T) {
	_, err := planfile.Marshal(trial.OfAnalysis(plan.Plan{Level: math.NaN()}))
	kit.Fails(t, err, `level is "NaN"`)
}

func TestAWrittenPlanFindsItsData(t *testing.T) {
	t.Chdir(t.TempDir())
	kit.Must(0, os.MkdirAll("plans/deep", 0o700))
	kit.Must(0, os.WriteFile("a.csv", nil, 0o600))
	paths := map[string]string{"p.yaml": "a.csv", "plans/p.yaml": "../a.csv"}
	if os.Symlink("plans/deep", "link") == nil {
		paths["link/p.yaml"] = "../../a.csv"
	}

	for path, want := range paths {
		kit.Must(0, planfile.Write(path, trial.OfAnalysis(plan.Plan{File: "a.csv"})))
		p := kit.Must(planfile.Read(path))
		if _, err := os.Stat(p.Files()[0]); err != nil || p.Common.File != want {
			t.Errorf("%s has the file %s, want %s: %v", path, p.Common.File, want, err)
		}
	}
}

func TestNothingOfValueIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"data.yaml", "locked.yaml", "locked.lock", "ecx-plan.schema.json"} {
		kit.Must(0, os.WriteFile(name, []byte("kept"), 0o600))
	}

	p := trial.OfAnalysis(plan.Plan{File: "data.yaml"})
	kit.Fails(t, planfile.Write("data.yaml", p), "would overwrite the data")
	kit.Fails(t, planfile.Write("locked.yaml", p), "is locked by locked.lock")
	kit.Fails(t, planfile.Write("locked.lock", p), "end its name with .yaml")
	kit.Fails(t, planfile.Write("p.yaml", trial.OfAnalysis(plan.Plan{File: "-"})), "standard input")
	kit.Fails(t, planfile.New("data.yaml"), "already exists")
	kit.Must(0, planfile.New("new.yaml"))

	for _, name := range kit.Must(filepath.Glob("*")) {
		if text := string(kit.Must(os.ReadFile(name))); (text == "kept") == (name == "new.yaml") {
			t.Errorf("%s holds %.20q", name, text)
		}
	}
}

func TestOnlyAPlanThatNobodyWorkedOnIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	one := trial.OfAnalysis(plan.Plan{File: "a.csv", Outcome: "y"})
	kit.Must(0, planfile.Write("p.yaml", one))
	kit.Must(0, planfile.Write("p.yaml", trial.OfAnalysis(plan.Plan{File: "a.csv", Outcome: "z"})))

	saved := string(kit.Must(os.ReadFile("p.yaml")))
	for _, added := range []string{"    not a plan", "# why\n", "testing:\n  method: holm\n", "  - name: second\n"} {
		kit.Must(0, os.WriteFile("p.yaml", []byte(saved+added), 0o600))
		kit.Fails(t, planfile.Write("p.yaml", one), "would be lost")
	}

	read := kit.Must(planfile.Read("p.yaml"))
	read.Analyses = read.Analyses[:1]
	kit.Must(0, planfile.Write("p.yaml", read))
}
