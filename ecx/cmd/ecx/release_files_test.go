package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The recorded numbers were computed from these synthetic files, so files may be added here, but none changed.

const (
	baselineColumns = "id,study,arm,x1,x2,site,region,city,gappy,coded"
	allColumns      = baselineColumns + ",y,event,status"
	// plainColumns hold no number that shows which mark is the decimal one.
	plainColumns    = "study,arm,x1,x2,city,event"
	followUpColumns = "id,study,arm,x1,x2,site,y,days,ended,flag,seen,partial"
)

// syntheticPatients makes three trials, A, B and C, each with the arms drug, placebo and low.
// Their numbers, such as 4.321, could all be read as thousands.
func syntheticPatients() []kit.Record {
	rng := rand.New(rand.NewPCG(1, 2))
	pick := func(values ...string) string { return values[rng.Uint64()%uint64(len(values))] }
	thousandths := func(n uint64) int { return int(rng.Uint64() % n) }
	decimal := func(n int) string { return fmt.Sprintf("%d.%03d", n/1000, n%1000) }

	var patients []kit.Record
	for k, study := range []string{"A", "B", "C"} {
		for i := range 200 {
			arm := []string{"drug", "drug", "placebo", "placebo", "low"}[i%5]
			x1, x2 := 2000+200*k+thousandths(2000), 2000+thousandths(2000)
			y := x1 + x2/2 - 200*k + thousandths(3000)
			if arm == "drug" {
				y += 500
			}
			event := min(y/6000, 1)

			patients = append(patients, kit.Record{
				"id": fmt.Sprint(study, i), "study": study, "arm": arm, "x1": decimal(x1), "x2": decimal(x2),
				"site": pick("1", "2", "3"), "region": pick("NA", "EU", "APAC"), "city": pick("Łódź", "Kraków"),
				"gappy": pick("", "1", "2", "4", "5"), "coded": pick("-99", "1", "2", "4", "5"),
				"y": decimal(y), "event": fmt.Sprint(event), "status": []string{"alive", "died"}[event],
			})
		}
	}
	return patients
}

// withFollowUp adds what the columns followUpColumns lack. It draws from a stream of its own.
func withFollowUp(patients []kit.Record) []kit.Record {
	rng := rand.New(rand.NewPCG(3, 4))

	var followed []kit.Record
	for _, r := range patients {
		r = maps.Clone(r)
		day, ending := rng.Uint64()%(600-300*uint64(r.Float("event"))), rng.Uint64()%5
		r["days"], r["ended"] = fmt.Sprint(1+day), []string{"lost", "lost", "died", "died", "moved"}[ending]
		r["flag"], r["seen"] = []string{"", "Y"}[day%2], fmt.Sprintf("0%d/0%d/2020", 1+day%9, 1+ending)
		r["partial"] = []string{"", r["y"], r["y"], r["y"]}[day%4]
		followed = append(followed, r)
	}
	return followed
}

// among keeps the patients whose column holds one of the values.
func among(patients []kit.Record, column string, values ...string) []kit.Record {
	return slices.DeleteFunc(slices.Clone(patients), func(r kit.Record) bool {
		return !slices.Contains(values, r[column])
	})
}

func csvOf(patients []kit.Record, columns string) string {
	var b strings.Builder
	fmt.Fprintln(&b, columns)
	for _, r := range patients {
		fmt.Fprintln(&b, cells(r, columns))
	}
	return b.String()
}

// workbookOf makes an xlsx file with a sheet for each CSV text.
func workbookOf(sheets map[string]string) string {
	book := excelize.NewFile()
	defer book.Close()

	for name, text := range sheets {
		kit.Must(book.NewSheet(name))
		for i, line := range strings.Split(strings.TrimSpace(text), "\n") {
			row := strings.Split(line, ",")
			kit.Must(0, book.SetSheetRow(name, fmt.Sprint("A", i+1), &row))
		}
	}
	return kit.Must(book.WriteToBuffer()).String()
}

// notebookOf makes a notebook of one cell, which has nothing to compile, with the given stored outputs.
func notebookOf(outputs string) string {
	return `{"nbformat": 4, "nbformat_minor": 4, "metadata": {"kernelspec": {"name": "gonb", "language": "go"}},
		"cells": [{"cell_type": "code", "metadata": {}, "source": [], "outputs": [` + outputs + `]}]}`
}

// parameterNotebook has one cell, with a constant that --set can change.
const parameterNotebook = `{"nbformat": 4, "nbformat_minor": 4,
	"metadata": {"kernelspec": {"name": "gonb", "language": "go"}},
	"cells": [{"cell_type": "code", "metadata": {"tags": ["parameters"]}, "source": ["const seed = 1"],
		"outputs": []}]}`

// enterSyntheticFiles moves the test to a new folder that holds the files that the invocations name.
func enterSyntheticFiles(t *testing.T) {
	all := syntheticPatients()
	pair := among(among(all, "study", "A", "B"), "arm", "drug", "placebo")
	a, b := among(pair, "study", "A"), among(pair, "study", "B")
	plain := csvOf(pair, plainColumns)

	t.Chdir(t.TempDir())
	kit.Must(0, os.Mkdir("course", 0o755))
	for name, contents := range map[string]string{
		"all.csv":      csvOf(all, allColumns),
		"pair.csv":     csvOf(pair, allColumns),
		"a.csv":        csvOf(a, allColumns),
		"b.csv":        csvOf(b, allColumns),
		"treated.csv":  csvOf(among(a, "arm", "drug"), allColumns),
		"controls.csv": csvOf(among(b, "arm", "placebo"), allColumns),
		"baseline.csv": csvOf(pair, baselineColumns),
		"outcomes.csv": csvOf(pair, "id,event"),
		"followed.csv": csvOf(withFollowUp(among(all, "arm", "drug", "placebo")), followUpColumns),
		"twice.csv":    csvOf(slices.Concat(pair, pair), allColumns),
		"set.ipynb":    parameterNotebook,

		"pair.csv.gz": kit.Gzipped(plain),
		"colons.txt":  strings.ReplaceAll(plain, ",", ":"),
		"tabs.txt":    strings.ReplaceAll(plain, ",", "\t"),
		"points.txt":  strings.ReplaceAll(plain, ",", ";"),
		"commas.txt":  strings.NewReplacer(",", ";", ".", ",").Replace(plain),
		"latin2.csv":  kit.Must(charmap.ISO8859_2.NewEncoder().String(plain)),
		"titled.csv":  "a,b,c,d,e,f\n" + plain,
		"book.xlsx": workbookOf(map[string]string{
			"a": csvOf(a, "id,arm,x1,x2"), "b": csvOf(b, "id,arm,x1,x2"), "outcomes": csvOf(pair, "id,event"),
		}),

		"course/fresh.ipynb": notebookOf(""),
		"stale.ipynb":        notebookOf(`{"output_type": "stream", "name": "stdout", "text": ["old"]}`),
	} {
		kit.Must(0, os.WriteFile(name, []byte(contents), 0o600))
	}
}
