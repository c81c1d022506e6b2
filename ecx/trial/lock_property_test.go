package trial_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/xuri/excelize/v2"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// A sheet is one file. Its columns are those of the header that its first row has.
type sheet struct {
	header string
	rows   cells
}

func (s sheet) columns() []string {
	isAbsent := func(name string) bool { _, has := s.rows[0][name]; return !has }
	return slices.DeleteFunc(strings.Split(s.header, ","), isAbsent)
}

func (rows cells) where(column, value string) (some cells) {
	for _, row := range rows {
		if row[column] == value {
			some = append(some, row)
		}
	}
	return some
}

// visits gives each patient a first visit, and most of them a second, once there are outcomes.
func (rows cells) visits() (long cells) {
	if rows[0]["y"] == "" {
		return rows
	}
	for k, row := range rows {
		for _, visit := range []string{"1", "2"}[:1+min(1, k%9)] {
			long = append(long, maps.Clone(row))
			long[len(long)-1]["visit"] = visit
		}
	}
	return long
}

const traits = "age,grade,stage,site,itt,wave"

// layouts has the keys that say where the patients are, and makes their files.
var layouts = map[string]func(cells) map[string]sheet{
	"source: study=A, where: [itt=Y, wave<3]": func(rows cells) map[string]sheet {
		return map[string]sheet{"d": {"id,study,arm,y," + traits, rows}}
	},
	"external: e.csv, where: [itt=Y, wave<3]": func(rows cells) map[string]sheet {
		return map[string]sheet{
			"d": {"id,arm,y," + traits, rows.where("study", "A")}, "e": {"id,y," + traits, rows.where("study", "B")},
		}
	},
	"source: study=A, where: [itt=Y, wave<3, visit=2]": func(rows cells) map[string]sheet {
		return map[string]sheet{"d": {"id,study,visit,arm,y," + traits, rows.visits()}}
	},
	"source: study=A, join: b.csv, where: [itt=Y, wave<3]": func(rows cells) map[string]sheet {
		return map[string]sheet{"d": {"id,study,arm,y", rows}, "b": {"id," + traits, rows}}
	},
	"source: study=A, join: y.csv, where: [itt=Y, visit=2]": func(rows cells) map[string]sheet {
		files := map[string]sheet{"d": {"id,study," + traits, rows}}
		if rows[0]["y"] != "" {
			files["y"] = sheet{"id,visit,itt,arm,y", rows.visits()}
		}
		return files
	},
}

// A delivery is the files that a data manager sends.
type delivery struct {
	*lockFolder
	keys  string
	files map[string]sheet
}

// send writes the files in a format. In Dataset-JSON, the column that is named is text whatever it holds.
func (d delivery) send(ending, asText string) {
	d.write("trial.yaml", strings.ReplaceAll("ecx-plan: 1\n"+
		"common: {file: d.csv, id: id, arm: arm=T, covariates: [age, grade, stage], "+d.keys+"}\n"+
		"select: {method: trim, covariates: age}\n"+
		"analyses: [{name: a, outcome: y, subgroups: site=1}]\n", ".csv", ending))

	for name, s := range d.files {
		columns := s.columns()
		if ending == ".csv" {
			d.write(name+ending, s.rows.csv(strings.Join(columns, ",")))
			continue
		}

		table := [][]any{nil}
		var types []map[string]string
		for _, column := range columns {
			kind := "string"
			if _, err := strconv.ParseFloat(s.rows[0][column], 64); err == nil && column != asText {
				kind = "double"
			}
			table[0] = append(table[0], column)
			types = append(types, map[string]string{"name": column, "dataType": kind})
		}
		for _, row := range s.rows {
			values := make([]any, len(columns))
			for j, column := range columns {
				if values[j] = row[column]; types[j]["dataType"] == "double" {
					values[j] = kit.Record(row).Float(column)
				}
			}
			table = append(table, values)
		}
		d.writeTable(name+ending, table, types)
	}
}

func (d delivery) writeTable(name string, table [][]any, types []map[string]string) {
	if filepath.Ext(name) == ".json" {
		d.write(name, fmt.Sprintf(`{"datasetJSONVersion":"1.1.0","columns":%s,"rows":%s}`,
			kit.Must(json.Marshal(types)), kit.Must(json.Marshal(table[1:]))))
		return
	}

	book := excelize.NewFile()
	for k, row := range table {
		kit.Must(0, book.SetSheetRow("Sheet1", fmt.Sprint("A", k+1), &row))
	}
	kit.Must(0, book.SaveAs(filepath.Join(d.dir, name)))
}

// numbers are the estimates, of the whole and of the subgroups, with their errors.
func numbers(results *trial.Results) (all []float64) {
	a := results.Analyses[0]
	for _, r := range a.Results {
		all = append(all, r.Estimate, r.SE)
	}
	for _, level := range a.Subgroups[0].Levels {
		all = append(all, float64(level.N.Treated), float64(level.N.Control), float64(level.N.External))
	}
	return all
}

// Whatever becomes of the baseline, a run either is refused or gives the same numbers. The patients are synthetic.
func TestARunAsLockedHasTheSameNumbers(t *testing.T) {
	for keys, layOut := range layouts {
		t.Run(keys, func(t *testing.T) {
			random := rand.New(rand.NewPCG(3, 4))
			pick := func(values ...string) string { return values[random.IntN(len(values))] }
			full, blind := syntheticPatients(), cells{}
			for _, row := range full {
				row["age"] += fmt.Sprintf("%.13f", random.Float64())[1:] // Excel keeps 15 digits
				row["grade"], row["stage"] = pick("low", "mid", "high"), pick("1", "2", "3")
				row["itt"], row["wave"] = pick(strings.Split("YYYYYYYN", "")...), pick(strings.Split("1112223", "")...)

				blind = append(blind, maps.Clone(row))
				delete(blind[len(blind)-1], "arm")
				delete(blind[len(blind)-1], "y")
			}

			d := delivery{&lockFolder{T: t, dir: t.TempDir()}, keys, layOut(blind)}
			d.send(".csv", "")
			kit.Must(d.plan().Lock(t.Context()))

			afresh := func() {
				d.files = layOut(full)
				for name, s := range d.files {
					s.rows = slices.Clone(s.rows)
					for k, row := range s.rows {
						s.rows[k] = maps.Clone(row)
					}
					random.Shuffle(len(s.rows), func(i, j int) { s.rows[i], s.rows[j] = s.rows[j], s.rows[i] })
					d.files[name] = s
				}
			}
			afresh()
			d.send(".csv", "")
			want := numbers(d.runsAsLocked())
			isSame := func(change string, results *trial.Results) {
				if diff := cmp.Diff(want, numbers(results), cmpopts.EquateApprox(1e-8, 1e-10)); diff != "" {
					t.Errorf("%s ran as locked, with other numbers:\n%s", change, diff)
				}
			}

			for _, ending := range []string{".json", ".xlsx"} {
				afresh()
				d.send(ending, "")
				isSame(ending, d.runsAsLocked())
			}
			d.send(".json", "stage")
			d.isRefused(`column "stage" has another type`)

			for _, name := range slices.Sorted(maps.Keys(d.files)) {
				for _, column := range d.files[name].columns() {
					if column == "arm" || column == "y" || column == "visit" {
						continue
					}
					for _, how := range []string{"blanked", "corrected", "in upper case"} {
						afresh()
						rows := d.files[name].rows
						for _, row := range rows[:1+random.IntN(12)] {
							row[column] = map[string]string{
								"corrected":     rows[random.IntN(len(rows))][column],
								"in upper case": strings.ToUpper(row[column]),
							}[how]
						}
						d.send(".csv", "")

						// An id of an outcome says whose outcome it is.
						results, err := d.plan().Run(t.Context())
						switch change := fmt.Sprint(name, ": ", column, " ", how); {
						case how == "in upper case" && err != nil:
							t.Errorf("%s was refused: %v", change, err)
						case err == nil && (name != "y" || column != "id"):
							isSame(change, results)
						}
					}
				}
			}
		})
	}
}

func TestALockTellsTheIDsOfTextApart(t *testing.T) {
	f := &lockFolder{T: t, dir: t.TempDir(), rows: syntheticPatients()}
	f.write("trial.yaml", strings.Replace(planToLock, "id: id", "id: id\n  verbatim: id", 1))
	f.rows[0]["id"], f.rows[1]["id"] = "1.1", "1.10"
	f.save()
	kit.Must(f.plan().Lock(t.Context()))

	f.rows[0]["age"], f.rows[1]["age"] = f.rows[1]["age"], f.rows[0]["age"]
	f.save()
	f.isRefused(`column "age" has changed`)
}
