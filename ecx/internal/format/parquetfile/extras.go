package parquetfile

import (
	"encoding/json"
	"maps"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go/format"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// extras are what a writer recorded beside the schema, by column name.
type extras struct {
	labels      map[string]string
	valueLabels map[string]store.Labels
	// durations has the unit of each column of integers that are spans of time.
	durations map[string]time.Duration
	// periods has pandas' type of each column that counts months or the like.
	periods map[string]string
	// indexes has the named index that is not stored as a column, if there is one.
	indexes []rangeIndex
}

// pandasTable is what pandas records under the key "pandas".
type pandasTable struct {
	Columns []struct {
		Name     string `json:"field_name"`
		Type     string `json:"numpy_type"`
		Metadata struct{ Label string }
	}
	// Indexes has the name of a column, or a rangeIndex.
	Indexes    []json.RawMessage `json:"index_columns"`
	Attributes pandasAttributes
}

// pandasAttributes are a data frame's attrs. pandas gives labels no fixed
// place there, so these are the names that they have in its Stata reader and in pyreadstat.
type pandasAttributes struct {
	VariableLabels map[string]string            `json:"variable_labels"`
	ColumnLabels   map[string]string            `json:"column_names_to_labels"`
	ValueLabels    map[string]map[string]string `json:"variable_value_labels"`
}

var pandasDurations = map[string]time.Duration{
	"timedelta64[s]": time.Second, "timedelta64[ms]": time.Millisecond,
	"timedelta64[us]": time.Microsecond, "timedelta64[ns]": time.Nanosecond,
}

// readExtras takes what it can. Anyone may write anything here, so what has another shape is passed over.
func readExtras(pairs []format.KeyValue) extras {
	e := extras{
		labels: map[string]string{}, valueLabels: map[string]store.Labels{}, durations: map[string]time.Duration{},
		periods: map[string]string{},
	}

	for _, pair := range pairs {
		var table pandasTable
		switch pair.Key {
		case "pandas":
			_ = json.Unmarshal([]byte(pair.Value), &table)
		case "PANDAS_ATTRS":
			_ = json.Unmarshal([]byte(pair.Value), &table.Attributes)
		case "ARROW:schema":
			maps.Copy(e.durations, arrowDurations(pair.Value))
		}
		e.addPandas(table)
	}
	return e
}

func (e *extras) addPandas(table pandasTable) {
	for _, described := range table.Indexes {
		var index rangeIndex
		if json.Unmarshal(described, &index) == nil && index.Kind == "range" && index.Name != "" {
			e.indexes = []rangeIndex{index}
		}
	}

	for _, c := range table.Columns {
		if c.Metadata.Label != "" {
			e.labels[c.Name] = c.Metadata.Label
		}
		if unit, isDuration := pandasDurations[c.Type]; isDuration {
			e.durations[c.Name] = unit
		}
		if strings.HasPrefix(c.Type, "period[") {
			e.periods[c.Name] = c.Type
		}
	}
	maps.Copy(e.labels, table.Attributes.VariableLabels)
	maps.Copy(e.labels, table.Attributes.ColumnLabels)

	for name, byCode := range table.Attributes.ValueLabels {
		labels := store.Labels{}
		for code, label := range byCode {
			// JSON's keys are text, in which the code 1 may be "1.0".
			if x, err := strconv.ParseFloat(code, 64); err == nil && label != "" {
				labels[say.Exact(x)] = label
			}
		}
		e.valueLabels[name] = labels
	}
}
