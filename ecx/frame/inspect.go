package frame

import "github.com/ecxstats/go-ecx/ecx/internal/data/inspect"

// An Inspection says what a frame holds, and what in it may lead to a wrong analysis.
type Inspection struct {
	Name    string          `json:"name"`
	Rows    int             `json:"rows"`
	Columns []ColumnSummary `json:"columns"`
	// Notes are those of [Frame.Notes].
	Notes []string `json:"notes"`
	// Suspects has the gravest kinds first.
	Suspects []Suspect `json:"suspects"`
}

// A ColumnSummary describes one column. Its values are written as by [Column.Text].
type ColumnSummary struct {
	Name  string `json:"name"`
	Label string `json:"label"`
	// Type is "number", "text", "date", "datetime", "time", or "mixed" for numbers with stray text.
	Type    string `json:"type"`
	Missing int    `json:"missing"`
	// MissingCodes counts those of the missing values that have a special code, such as ".A".
	MissingCodes []ValueCount `json:"missing_codes,omitempty"`
	// Min and Max are the range of the numbers, dates or times, if there are any.
	Min string `json:"min,omitempty"`
	Max string `json:"max,omitempty"`
	// Distinct counts the different values. It is 0 for measurements that have more than 200.
	Distinct int `json:"distinct,omitempty"`
	// Levels lists the values in order, if there are 200 at most. For text with more it has the commonest ten.
	Levels []ValueCount `json:"levels,omitempty"`
}

// A ValueCount is a value, with any label that it has, and the number of rows that hold it.
type ValueCount struct {
	Value string `json:"value"`
	Label string `json:"label,omitempty"`
	Count int    `json:"count"`
}

// A Suspect is something in a frame that may lead to a wrong analysis.
type Suspect struct {
	// Kind is "repeated-id", "repeated-rows", "summaries", "imputed", "several-units", "delayed-entry",
	// "stray", "missing-code", "censoring-flag", "blank-flag", "spelling", "empty" or "constant".
	Kind    string   `json:"kind"`
	Columns []string `json:"columns"`
	// Place is the first row at fault, such as "trial.csv line 17", or "" if the whole column is meant.
	Place string `json:"place"`
	// Detail says what was found and where, and what to do.
	Detail string `json:"detail"`
}

// Inspect summarizes every column, and looks for what often goes wrong in a clinical file.
func (f *Frame) Inspect() *Inspection {
	in := &Inspection{
		Name: f.name, Rows: f.Len(), Columns: []ColumnSummary{},
		Notes: append([]string{}, f.notes...), Suspects: []Suspect{},
	}

	columns, suspects := inspect.Columns(f.columns)
	for _, c := range columns {
		in.Columns = append(in.Columns, ColumnSummary{
			Name: c.Name, Label: c.Label, Type: c.Type, Missing: c.Missing, MissingCodes: valueCounts(c.MissingCodes),
			Min: c.Min, Max: c.Max, Distinct: c.Distinct, Levels: valueCounts(c.Levels),
		})
	}
	for _, s := range suspects {
		in.Suspects = append(in.Suspects, Suspect(s))
	}
	return in
}

func valueCounts(found []inspect.ValueCount) (counts []ValueCount) {
	for _, count := range found {
		counts = append(counts, ValueCount(count))
	}
	return counts
}
