package main

import (
	"archive/zip"
	"io/fs"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestPlanRunWritesAWordDocument(t *testing.T) {
	enterDosedTrial(t, "  - {name: death, outcome: death, doses: [Low, High]}\n")
	decoded(t, invoke(t, "", "plan run trial.yaml --format json --word tables.docx"))

	archive := kit.Must(zip.OpenReader("tables.docx"))
	defer func() { _ = archive.Close() }()
	body := string(kit.Must(fs.ReadFile(archive, "word/document.xml")))
	kit.Contains(t, body, "Disposition of patients", "death/High")
}

func TestTheWordDocumentsPathIsCheckedBeforeTheWork(t *testing.T) {
	enterDosedTrial(t, "  - {name: death, outcome: absent, doses: [Low, High]}\n")
	invoke(t, "", "plan run trial.yaml --word tables.pdf").refused(t, exitBadUsage, "end its name in .docx")
	invoke(t, "", "plan run trial.yaml --word nowhere/tables.docx").refused(t, exitBadData, "there is no folder")
}
