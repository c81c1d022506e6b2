package parquet_test

import (
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// pandas wrote these synthetic files. The expected values are those of the table that came with them, or of a twin.
func fromPandas(name string) *frame.Frame {
	return kit.Must(frame.ReadFile("../../testdata/cases/formats/" + name))
}

func TestPeriodsAndIndexesOfPandas(t *testing.T) {
	same(t, "periods", fromPandas("period.parquet").Records()[1], []string{"2019-06", "2019-06-30", "2019"})

	indexed := fromPandas("index.parquet")
	same(t, "the index", texts(indexed, "id"), []string{"1", "2", "3", "4"})
	kit.Contains(t, strings.Join(texts(indexed, "f"), "|")+"|", "7.300000190734863|")
}

// The two files have the same times, of which the first is 795 days.
func TestDurationsStackInOneUnit(t *testing.T) {
	seconds, days := fromPandas("duration_a.parquet"), fromPandas("duration_b.csv")
	same(t, "seconds", kit.Must(kit.Must(seconds.Column("time")).Float(0)), 795.0*86400)

	times := texts(kit.Must(frame.Stack("file", days, seconds)), "time")
	same(t, "stacked", times[days.Len():], texts(days, "time"))
}

func TestBooleansStackUnderOnesAndZeros(t *testing.T) {
	trial, external := fromPandas("true_false_trial.csv"), fromPandas("true_false_a.parquet")
	stacked := kit.Must(frame.Stack("from", trial, external))

	asDigits := strings.NewReplacer("TRUE", "1", "FALSE", "0")
	same(t, "statuses", strings.Join(texts(stacked, "status")[trial.Len():], ""),
		asDigits.Replace(strings.Join(texts(external, "status"), "")))
}
