package trial_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/ecxstats/go-ecx/ecx"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/planfile"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

const planToLock = `ecx-plan: 1
common:
  file: d.csv
  id: id
  source: study=A
  arm: arm=T
  covariates: [age, sex]
select:
  where: [age>=30]
  method: match
analyses:
  - {name: one, outcome: y}
  - {name: two, outcome: z, subgroups: [site]}
`

// cells are a file's rows, each under the names of its columns.
type cells []map[string]string

// syntheticPatients are 40 in a trial and 80 external.
func syntheticPatients() (rows cells) {
	random := rand.New(rand.NewPCG(1, 2))
	for k := range 120 {
		study, arm := "B", "C"
		if k < 40 {
			study, arm = "A", []string{"T", "C"}[k%2]
		}
		rows = append(rows, map[string]string{
			"id": fmt.Sprint("p", k), "study": study, "arm": arm, "age": fmt.Sprint(25 + random.IntN(50)),
			"sex": []string{"F", "M"}[random.IntN(2)], "site": fmt.Sprint(random.IntN(2)), "unused": "1", "pp": "Y",
			"y": fmt.Sprintf("%.2f", random.NormFloat64()), "z": fmt.Sprintf("%.2f", random.NormFloat64()),
		})
	}
	return rows
}

const blindColumns, allColumns = "id,study,age,sex,site,unused", "id,study,age,sex,site,arm,y,z"

func (rows cells) csv(header string) string {
	lines := []string{header}
	for _, row := range rows {
		var line []string
		for name := range strings.SplitSeq(header, ",") {
			line = append(line, row[name])
		}
		lines = append(lines, strings.Join(line, ","))
	}
	return strings.Join(lines, "\n") + "\n"
}

// A lockFolder has trial.yaml and its data.
type lockFolder struct {
	*testing.T
	dir  string
	rows cells
}

// lockedBlind locks a plan, before there is any outcome or arm. They are then added to d.csv.
func lockedBlind(t *testing.T, plan string) (*lockFolder, *trial.Lock) {
	t.Helper()
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.write("trial.yaml", plan)
	f.write("d.csv", f.rows.csv(blindColumns))

	lock := kit.Must(f.plan().Lock(t.Context()))
	f.save()
	return f, lock
}

func (f *lockFolder) write(name, text string) {
	kit.Must(0, os.WriteFile(filepath.Join(f.dir, name), []byte(text), 0o600))
}

func (f *lockFolder) read(name string) string {
	return string(kit.Must(os.ReadFile(filepath.Join(f.dir, name))))
}

func (f *lockFolder) save() { f.write("d.csv", f.rows.csv(allColumns)) }

func (f *lockFolder) edit(from, to string) {
	const name = "trial.yaml"
	kit.Contains(f.T, f.read(name), from)
	f.write(name, strings.Replace(f.read(name), from, to, 1))
}

func (f *lockFolder) plan() trial.Plan {
	return kit.Must(planfile.Read(filepath.Join(f.dir, "trial.yaml")))
}

func (f *lockFolder) runsAsLocked() *trial.Results {
	f.Helper()
	results, err := f.plan().Run(f.Context())
	if err != nil || !results.Locked {
		f.Fatalf("did not run as locked: %v", err)
	}
	return results
}

func (f *lockFolder) isRefused(differences ...string) {
	f.Helper()
	_, err := f.plan().Run(f.Context())
	changed, isChanged := errors.AsType[*trial.ChangedError](err)
	if !isChanged {
		f.Fatalf("got %v, want a refusal", err)
	}
	kit.Contains(f.T, strings.Join(changed.Differences, "\n"), differences...)
}

func failsWith[T any](t *testing.T, want string) func(T, error) {
	t.Helper()
	return func(_ T, err error) {
		t.Helper()
		kit.Contains(t, fmt.Sprint(err), want)
	}
}

func findingsText(findings []ecx.Finding) string { return fmt.Sprint(findings) }

func TestALockStillMatches(t *testing.T) {
	for name, change := range map[string]func(*lockFolder){
		"outcomes added": func(*lockFolder) {},
		"rows and columns reversed": func(f *lockFolder) {
			slices.Reverse(f.rows)
			f.write("d.csv", f.rows.csv("z,y,arm,site,sex,age,study,id"))
		},
		"other spellings": func(f *lockFolder) {
			for _, row := range f.rows {
				row["age"], row["sex"] = row["age"]+".0", strings.ToLower(row["sex"])
			}
			f.write("d.csv", strings.Replace(f.rows.csv(allColumns), "age", "AGE", 1))
		},
		"another format": func(f *lockFolder) {
			f.write("d.tsv", strings.ReplaceAll(f.read("d.csv"), ",", "\t"))
			f.edit("d.csv", "./d.tsv")
		},
		"a moved folder": func(f *lockFolder) {
			moved := filepath.Join(f.TempDir(), "moved")
			kit.Must(0, os.Rename(f.dir, moved))
			f.dir = moved
		},
		"a lock with other line ends": func(f *lockFolder) {
			f.write("trial.lock", "\ufeff"+strings.ReplaceAll(f.read("trial.lock"), "\n", "\r\n"))
		},
		"the plan rewritten": func(f *lockFolder) {
			const shared = `covariates: "age,sex", arm: arm=T, source: 'study=A', id: id, file: d.csv`
			f.write("trial.yaml", "# A comment\nanalyses:\n  - {outcome: y, name: one, "+shared+"}\n"+
				"  - {name: two, outcome: z, subgroups: site, "+shared+"}\n"+
				"select: {method: match, where: 'age>=30'}\necx-plan: 1\n")
		},
	} {
		t.Run(name, func(t *testing.T) {
			f, lock := lockedBlind(t, planToLock)
			change(f)
			if got := f.runsAsLocked().Lock; got.Hash != lock.Hash || len(got.Findings) > 0 {
				t.Errorf("got hash %s and findings %v, want %s and none", got.Hash, got.Findings, lock.Hash)
			}
		})
	}
}

func TestALockNamesEachChange(t *testing.T) {
	editing := func(from, to string) func(*lockFolder) {
		return func(f *lockFolder) { f.edit(from, to) }
	}
	for want, change := range map[string]func(*lockFolder){
		"analysis one: covariates were [age, sex], and are now [age]": editing("[age, sex]", "[age]"),
		"analysis one: known-b was not set, and is now 0":             editing("outcome: y", "outcome: y, known-b: 0"),
		"analysis two was removed\nanalysis too was added":            editing("name: two", "name: too"),
		"select: where was [age>=30], and is now [age>=60]":           editing("age>=30", "age>=60"),
		"selection: the lock has 40 chosen patients":                  editing("age>=30", "age>=70"),
		"could not be compared":                                       editing("file: d.csv", "file: other.csv"),

		`column "age" has changed`:  func(f *lockFolder) { f.rows[3]["age"] += ".000001" },
		`column "site" has changed`: func(f *lockFolder) { f.rows[3]["site"] = "" },
		`column "sex" has changed`: func(f *lockFolder) {
			differs := func(row map[string]string) bool { return row["sex"] != f.rows[0]["sex"] }
			other := slices.IndexFunc(f.rows, differs)
			f.rows[0]["sex"], f.rows[other]["sex"] = f.rows[other]["sex"], f.rows[0]["sex"]
		},
		"the lock has 120 patients, and there are now 119": func(f *lockFolder) { f.rows = f.rows[1:] },
		"120, but not the same ones":                       func(f *lockFolder) { f.rows[119]["id"] = "new" },
		"source has changed":                               func(f *lockFolder) { f.rows[1]["study"] = "B" },
	} {
		t.Run(want, func(t *testing.T) {
			f, _ := lockedBlind(t, planToLock)
			change(f)
			f.save()
			f.isRefused(want)
		})
	}
}

func TestALockCatchesAPlanThatACellAltered(t *testing.T) {
	f, _ := lockedBlind(t, planToLock)
	p := f.plan()
	p.Analyses[1].Level = 0.9
	failsWith[*trial.Results](t, "analysis two: level was not set, and is now 0.9")(p.Run(t.Context()))
}

func TestALockIsBlind(t *testing.T) {
	blind, want := lockedBlind(t, planToLock)
	for _, private := range []string{`"p17"`, "p17,"} {
		if strings.Contains(blind.read("trial.lock"), private) {
			t.Errorf("the lock holds %s", private)
		}
	}

	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.rows[0]["y"], f.rows[1]["arm"] = "#VALUE!", "?"
	f.write("trial.yaml", planToLock)
	f.save()

	got := kit.Must(f.plan().Lock(t.Context()))
	if diff := cmp.Diff(want.Hashes, got.Hashes) + cmp.Diff([]string{"y", "z"}, got.Outcomes); diff != "" {
		t.Error(diff)
	}
	kit.Contains(t, findingsText(got.Findings), "already had outcomes or arms")
}

func TestOutcomesMayArriveInAJoinedFileOrOnVisits(t *testing.T) {
	for name, keys := range map[string]string{"y.csv": "join: y.csv\n  where: visit=2", "d.csv": "where: visit=2"} {
		f, _ := lockedBlind(t, strings.Replace(planToLock, "id: id", "id: id\n  "+keys, 1))
		f.write("d.csv", f.rows.csv(blindColumns))

		var visits cells
		for k, row := range f.rows {
			for _, visit := range []string{"1", "2"}[:1+min(1, k%9)] {
				visits = append(visits, maps.Clone(row))
				visits[len(visits)-1]["visit"] = visit
			}
		}
		f.write(name, visits.csv(allColumns+",visit"))
		kit.Contains(t, findingsText(f.runsAsLocked().Lock.Findings), `arms or visits read: "visit=2"`)
	}
}

func TestARuleWhoseColumnIsYetToComeIsAnnounced(t *testing.T) {
	f, lock := lockedBlind(t, strings.Replace(planToLock, "id: id", "id: id\n  where: pp=Y", 1))
	kit.Contains(t, findingsText(lock.Findings), `No file has the column of the rule "pp=Y" yet`)

	// The flag leaves the selection as it was locked.
	for _, k := range []int{2, 50, 51, 52, 53} {
		f.rows[k]["pp"] = "N"
	}
	f.write("d.csv", f.rows.csv(allColumns+",pp"))
	kit.Contains(t, findingsText(f.runsAsLocked().Lock.Findings), `"pp=Y" is left for the analysis`)
}

func TestAnAnalysisWithAFileOfItsOwnIsLocked(t *testing.T) {
	plan := strings.Replace(planToLock, "outcome: z,", "outcome: z, file: z.csv,", 1)

	f, lock := lockedBlind(t, plan)
	kit.Contains(t, findingsText(lock.Findings), "A file of analysis two does not exist yet")
	f.write("z.csv", f.rows[1:].csv(allColumns))
	kit.Contains(t, findingsText(f.runsAsLocked().Lock.Findings), "lacks 1 of the 120 patients")

	f.rows[5]["age"], f.rows[6]["id"] = "99", "new"
	f.write("z.csv", f.rows.csv(allColumns))
	f.isRefused(`analysis two: column "age" is not as in the shared files for 1 patient`, "1 patient whom the shared")

	// From then on it has its own hashes.
	f.rows[6]["id"] = "p6"
	f.write("z.csv", f.rows.csv(allColumns))
	kit.Must(f.plan().Amend(t.Context(), "The endpoint's file has a corrected age"))
	f.runsAsLocked()

	f.rows[5]["age"] = "98"
	f.write("z.csv", f.rows.csv(allColumns))
	f.isRefused(`baseline data of analysis two: column "age" has changed`)
}

func TestExternalFilesAndListsOfIDsAreLocked(t *testing.T) {
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.write("trial.yaml", "ecx-plan: 1\nanalyses:\n  - {name: one, file: d.csv, external: [e.csv, f.csv], "+
		"external-ids: ids.csv, single-arm: true, outcome: y, covariates: age}\n")
	f.write("ids.csv", f.rows[50:110].csv("id"))
	save := func(second int, columns string) {
		f.write("d.csv", f.rows[:40].csv(columns))
		f.write("e.csv", f.rows[40:second].csv(columns))
		f.write("f.csv", f.rows[second:].csv(columns))
	}
	save(80, "id,age")
	kit.Must(f.plan().Lock(t.Context()))

	moved := filepath.Join(t.TempDir(), "moved")
	kit.Must(0, os.Rename(f.dir, moved))
	f.dir = moved
	save(80, "id,age,y")
	f.runsAsLocked()

	f.write("ids.csv", f.rows[51:111].csv("id"))
	f.isRefused("external-ids keeps other patients")
	save(81, "id,age,y")
	f.isRefused("source has changed")
}

func TestASingleArmWhoseSourceIsItsArmCanBeLocked(t *testing.T) {
	f, _ := lockedBlind(t, strings.Replace(planToLock, "arm: arm=T", "arm: study=A", 1))
	if got := f.runsAsLocked().Analyses[0].Data.N; got.Treated != 40 {
		t.Errorf("got %+v, want 40 treated", got)
	}
}

func TestAmendments(t *testing.T) {
	f, original := lockedBlind(t, planToLock)
	refused := func(want string) func(*trial.Lock, error) { return failsWith[*trial.Lock](t, want) }
	before := f.read("trial.lock")

	refused("nothing to amend")(f.plan().Amend(t.Context(), "Why not"))
	f.edit("outcome: y", "outcome: y, level: 0.9")
	refused("never replaced")(f.plan().Lock(t.Context()))
	refused("needs a reason")(f.plan().Amend(t.Context(), " \n"))
	if f.read("trial.lock") != before {
		t.Error("a refusal changed the lock")
	}

	kit.Must(f.plan().Amend(t.Context(), "The agency asked for 90%"))
	f.runsAsLocked()

	// Even to go back is a change.
	f.write("trial.yaml", planToLock)
	f.isRefused("analysis one: level was 0.9, and is now not set")
	kit.Must(f.plan().Amend(t.Context(), "It asked again"))

	lock := f.runsAsLocked().Lock
	first := lock.Amendments[0]
	if diff := cmp.Diff(original.Entry, lock.Entry) + cmp.Diff(2, len(lock.Amendments)) + cmp.Diff(
		[]string{"The agency asked for 90%", "analysis one: level was not set, and is now 0.9", "y", "z", "arm"},
		slices.Concat([]string{first.Reason}, first.Differences, first.Outcomes, first.Arms)); diff != "" {
		t.Error(diff)
	}

	kit.Must(0, os.Remove(filepath.Join(f.dir, "trial.lock")))
	refused("to amend")(f.plan().Amend(t.Context(), "Why"))
	if results := kit.Must(f.plan().Run(t.Context())); results.Locked || results.Lock != nil {
		t.Error("a plan with no lock ran as locked")
	}
}

func TestLockingRefusesAPlanThatIsNotReady(t *testing.T) {
	for want, keys := range map[string]string{
		`did you mean "age"`: "covariates: agee",
		"vague-sd":           "prior: 'normal:0.1', vague-weight: 0.2",
	} {
		f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
		f.write("trial.yaml", strings.Replace(planToLock, "outcome: y", "outcome: y, "+keys, 1))
		f.save()

		failsWith[*trial.Lock](t, want)(f.plan().Lock(t.Context()))
		if _, err := os.Stat(f.plan().LockPath()); err == nil {
			t.Errorf("%s was locked", keys)
		}
	}
}

func TestADamagedLockIsAnError(t *testing.T) {
	f, _ := lockedBlind(t, planToLock)
	f.edit("outcome: y", "outcome: y, level: 0.9")
	kit.Must(f.plan().Amend(t.Context(), "A reason"))
	whole := f.read("trial.lock")

	var fields map[string]any
	kit.Must(0, json.Unmarshal([]byte(whole), &fields))
	entries, _ := fields["entries"].([]any)
	withEntries := func(some []any) string {
		fields["entries"] = some
		return string(kit.Must(json.Marshal(fields)))
	}

	for _, damaged := range []string{
		"", "{}", "null", whole[:len(whole)/2], whole + "{}", withEntries(entries[:1]), withEntries(entries[1:]),
		strings.Replace(whole, `"time": "2`, `"time": "1`, 1), strings.Replace(whole, "A reason", "Another", 1),
		strings.Replace(whole, `"0.9"`, `"0.8"`, 1), strings.Replace(whole, `"time"`, `"note": "", "time"`, 1),
	} {
		f.write("trial.lock", damaged)
		failsWith[*trial.Results](t, "is damaged, or was edited")(f.plan().Run(t.Context()))
		failsWith[*trial.Lock](t, "is damaged, or was edited")(f.plan().Lock(t.Context()))
	}

	f.write("trial.lock", `{"ecx-lock": 2, "entries": "of another form"}`)
	failsWith[*trial.Results](t, "a lock of version 2")(f.plan().Run(t.Context()))
}

// The files in testdata/lock_v1 must never be edited: users have locks like them. The hash is from recompute.py there.
func TestALockOfVersion1StillMatches(t *testing.T) {
	const hash = "02048cdee1ad7f0606394bf1b1dfcc9fedcf27c7c54852d72086fead6edd63b3"

	results := kit.Must(kit.Must(planfile.Read("testdata/lock_v1/trial.yaml")).Run(t.Context()))
	if !results.Locked || len(results.Lock.Amendments) != 1 || results.Lock.Last().Hash != hash {
		t.Errorf("got %+v", results.Lock)
	}
}
