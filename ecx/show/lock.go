package show

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
	"github.com/ecxstats/go-ecx/ecx/trial"
)

// lockStatus says whether a plan ran as locked.
func lockStatus(results *trial.Results) *Table {
	text := "The plan has no lock."
	if results.Locked {
		text = "The plan ran as locked."
	}
	if l := results.Lock; l != nil && len(l.Amendments) > 0 {
		text = "The plan ran as locked, after " + say.Count(len(l.Amendments), "amendment") + "."
	}
	return &Table{Notes: []string{text}}
}

// lockTables are a lock's own table with some findings, and that of its amendments if it has any.
func lockTables(l *trial.Lock, findings []ecx.Finding) []*Table {
	if l == nil {
		return nil
	}

	t := NewTable("Lock", "Item", "Value")
	t.Add("Locked at", lockTime(l.Entry))
	t.Add("By", "ecx "+l.Version)
	t.Add("Outcomes or arms in the files", presentAt(l.Entry))
	t.Add("Hash of the lock", l.Hash)

	since := ""
	for k, a := range l.Amendments {
		t.Add(fmt.Sprint("Hash of amendment ", k+1), a.Hash)
		since = ", as amended"
	}
	t.Add("Hash of the plan"+since, l.Last().Hashes.Plan)
	t.Add("Hash of the baseline data"+since, l.Last().Hashes.Baseline)
	t.Add("Hash of the chosen patients"+since, l.Last().Hashes.Chosen)

	t.Notes = []string{trial.LockCaveat}
	t.addFindings(findings)
	if len(l.Amendments) == 0 {
		return []*Table{t}
	}
	return []*Table{t, amendmentsTable(l)}
}

// amendmentsTable has a row for each difference.
func amendmentsTable(l *trial.Lock) *Table {
	t := NewTable("Amendments", "Amendment", "Made at", "Outcomes or arms in the files", "Reason", "Difference")
	for k, a := range l.Amendments {
		for j, difference := range a.Differences {
			row := []any{k + 1, lockTime(a), presentAt(a), a.Reason, difference}
			for column := 0; j > 0 && column < len(row)-1; column++ {
				row[column] = labelled(fmt.Sprint(row[column]), "")
			}
			t.Add(row...)
		}
	}
	return t
}

func lockTime(e trial.Entry) string { return e.Time.UTC().Format(time.DateTime) + " UTC" }

func presentAt(e trial.Entry) string {
	if present := slices.Concat(e.Outcomes, e.Arms); len(present) > 0 {
		return strings.Join(present, ", ")
	}
	return "none"
}
