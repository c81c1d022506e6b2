package frame

import (
	"strings"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// The six synthetic patients' ages add up to 353, and their outcomes to 43.3.
const (
	patientHeader = "id,arm,age,y\n"
	patientRows   = "S-1,A,60,6.9\nS-2,A,63,7.1\nS-3,A,58,8.4\nS-4,B,52,7.3\nS-5,B,61,6.1\nS-6,B,59,7.5\n"
	regionRows    = "region,age,y\nNorth,60,6.9\nEast,63,7.1\nWest,58,8.4\nNorth,52,7.3\nEast,61,6.1\nWest,59,7.5\n"
)

// bothFormats reads CSV text, and then the same cells as a sheet.
func bothFormats(t *testing.T, text string, check func(t *testing.T, f *Frame)) {
	t.Helper()
	sheet := sheetXML("", strings.Split(strings.ReplaceAll(text, ",", "|"), "\n")...)

	for _, file := range []string{text, bookOf(sheet)} {
		f, err := read(file)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}

		failedBefore := t.Failed()
		if check(t, f); t.Failed() && !failedBefore {
			t.Logf("in %q", text)
		}
	}
}

func TestRowsThatAreCertainlyNotPatientsAreSkipped(t *testing.T) {
	clean := kit.Must(read(patientHeader + patientRows)).Records()
	texts := []string{
		patientHeader + strings.Replace(patientRows, "S-4", "Subtotal,A,181,22.4\nS-4", 1) +
			"Subtotal,B,172,20.9\nGrand total,,353,43.3\n",
	}
	for _, foot := range []string{
		"Total,,353,43.3", "TOTAL (n=6),,353,7.22", "\nMean,,58.8,7.2\nSD,,3.8,0.76", "N,6,6,6", ",Sum,353,43.3",
		",,353,43.3", ",,58.8333333,7.2166667", "Total,,999,1", "Mean (SD),,58.8 (3.8),7.2 (0.8)", "N = 6",
		"Source: the registry", "* Ages are at entry", "Exported on 3 May 2021,,,", "(6 rows)",
		"Note: ages are in years, at entry", "Total,,353,43.3\n\nsee protocol,,,",
	} {
		texts = append(texts, patientHeader+patientRows+foot+"\n")
	}
	for _, labels := range []string{
		"Subject,Planned arm,Age (years),HbA1c", ",,years,%", ",,(y),", ",,-,-", "-,-,years,-", "id,arm,age,y",
		"Subject,Planned arm,Age,HbA1c\n,,years,mmol/mol",
	} {
		texts = append(texts, patientHeader+labels+"\n"+patientRows)
	}

	for _, text := range texts {
		bothFormats(t, text, func(t *testing.T, f *Frame) {
			wantEqual(t, text, clean, f.Records())
			kit.Contains(t, allNotes(f), "Skipped line")
		})
	}

	bothFormats(t, regionRows+"Total,353,43.3\n", func(t *testing.T, f *Frame) {
		wantEqual(t, "rows", 6, f.Len())
		kit.Contains(t, allNotes(f), `Skipped line 8`, `"Total, 353, 43.3"`)
	})
}

func TestPatientsAreNeverSkipped(t *testing.T) {
	for _, text := range []string{
		regionRows + "Total,55,7.0\n",
		regionRows + "Average,59,7\n",
		regionRows + "N,6,7.0\n",
		regionRows + "All Saints,55,7.0\n",
		regionRows + ",55,7.0\n",
		strings.ReplaceAll(regionRows, "West", "Total"),
		"resection,a,y\nPartial,0,1\nPartial,1,0\nPartial,0,0\nTotal,1,1\n",
		"name,age,y\nAnn,60,6.9\nBo,63,7.1\nCy,58,8.4\nMax,52,7.3\n",
		patientHeader + patientRows + "N-7,,55,7.0\n",
		patientHeader + patientRows + "S-7,,,\n",
		patientHeader + patientRows + ",,55,7.0\n",
		patientHeader + "S-0,A,unknown,<0.1\n" + patientRows,
		patientHeader + "S-0,C,refused to say,haemolysed\n" + patientRows,
		patientHeader + "pilot,C,unknown,not done\n" + patientRows,
		patientHeader + "pilot,C,NA,NA\n" + patientRows,
		patientHeader + "pilot,C,55,clotted\n" + patientRows,
		"a,b\n<0.1,>90\n1,2\n3,4\n5,6\n7,8\n",
	} {
		bothFormats(t, text, func(t *testing.T, f *Frame) {
			wantEqual(t, text, strings.Count(text, "\n")-1, f.Len())
			wantEqual(t, text, "", allNotes(f))
		})
	}
}

func TestRowsInDoubtAreKeptAndQuoted(t *testing.T) {
	for text, quoted := range map[string]string{
		patientHeader + patientRows + "Total,A,55,7.0\n": `"Total, A, 55, 7.0"`,
		patientHeader + patientRows + "N 7,,55,7.0\n":    `"N 7, 55, 7.0"`,
		patientHeader + patientRows + ",,353,\n":         `"353"`,
		"a,b\nclotted,spilt\n1,2\n3,4\n5,6\n7,8\n":       `"clotted, spilt"`,
	} {
		bothFormats(t, text, func(t *testing.T, f *Frame) {
			wantEqual(t, text, strings.Count(text, "\n")-1, f.Len())
			kit.Contains(t, allNotes(f), "was read as a patient, but may hold", quoted)
		})
	}
}

func TestARowThatIsCutOffIsNoFootnote(t *testing.T) {
	for _, text := range []string{
		patientHeader + patientRows + "S-7",
		patientHeader + patientRows + "Source: the registry\nS-7,A",
		strings.ReplaceAll(regionRows, "North", "North of the river") + "North of the",
	} {
		_, err := read(text)
		kit.Fails(t, err, "line 8 has 1 cell")
	}
}

func TestLabelsAndUnitsBecomeTheColumnsLabels(t *testing.T) {
	text := patientHeader + "Subject,Planned arm,Age,HbA1c\n,,(years),%\n" + patientRows
	bothFormats(t, text, func(t *testing.T, f *Frame) {
		var labels []string
		for _, c := range f.Columns() {
			labels = append(labels, c.Label())
		}
		wantEqual(t, "labels", []string{"Subject", "Planned arm", "Age (years)", "HbA1c (%)"}, labels)
	})
}

func TestASheetsLastRowCanBeSumsWithoutALabel(t *testing.T) {
	f := kit.Must(ReadOptions{}.readSheets(sheetXML("", "a|y", "1|2", "0|3", "1|4", "1|5", "0|6", "3|20")))
	wantEqual(t, "rows", 5, f.Len())
}
