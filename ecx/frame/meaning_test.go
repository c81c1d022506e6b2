package frame

import (
	"math"
	"strings"
	"testing"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/format/ingest"
)

// formatCase reads one of the synthetic files whose values are easily mistaken.
func (o ReadOptions) formatCase(name string) *Frame {
	return kit.Must(o.ReadFile("../testdata/cases/formats/" + name))
}

func cellsOf(f *Frame, name string) string { return textsOf(kit.Must(f.find(name))) }

func countOf(f *Frame, name, value string) int {
	return kit.Must(f.Filter(func(r Row) bool { return r.Is(name, value) })).Len()
}

// typedFactor passes labelled codes through what all the formats with value labels share.
func typedFactor(o ingest.Options, labels store.Labels, codes ...float64) *store.Column {
	table := kit.Must(o.NewTypedTable("f", len(codes), 1))
	b := table.AddColumn("x", "", store.Numeric)
	b.Column.ValueLabels = labels
	for _, x := range codes {
		b.AddNumber(x)
	}

	columns, _, err := table.Finish()
	return kit.Must(columns, err)[0]
}

func TestLabelsThatAreNumbersAreTheValues(t *testing.T) {
	type labels = store.Labels
	type codes = []float64
	const number, mixed = store.Numeric, store.Mixed

	for name, c := range map[string]struct {
		labels  labels
		codes   []float64
		missing []string
		kind    store.Kind
		want    string
	}{
		"doses":          {labels{"0": "10", "1": "20", "2": "40"}, codes{2, 0, math.NaN()}, nil, number, "40|10|"},
		"open top":       {labels{"1": "0", "2": "1", "3": "2+"}, codes{1, 2, 3}, nil, mixed, "0|1|2+"},
		"unused word":    {labels{"1": "0", "2": "50", "3": "ND"}, codes{1, 2}, nil, number, "0|50"},
		"word listed":    {labels{"1": "0", "2": "50", "3": "ND"}, codes{1, 2, 3}, []string{"nd"}, number, "0|50|"},
		"code listed":    {labels{"1": "0", "2": "50", "9": "ND"}, codes{1, 2, 9}, []string{"9"}, number, "0|50|"},
		"a label listed": {labels{"1": "2", "2": "3"}, codes{1, 2}, []string{"2"}, number, "|3"},
		"by chance":      {labels{"1": "1", "2": "2", "3": "ND"}, codes{1, 2, 3}, nil, mixed, "1|2|ND"},
		"decimal commas": {labels{"1": "0,5", "2": "2,5"}, codes{1, 2}, nil, number, "0.5|2.5"},
		"stray code":     {labels{"1": "10", "2": "20"}, codes{1, 2, 7}, nil, mixed, "10|20|unlabelled code 7"},
		"stray listed":   {labels{"1": "10", "2": "20"}, codes{1, 2, 7}, []string{"7"}, number, "10|20|"},
		"special value":  {labels{"96": "0.5"}, codes{3, 96, 12}, nil, number, "3|0.5|12"},
		"percents":       {labels{"1": "0%", "2": "25%", "3": "50%"}, codes{3, 1}, nil, store.Text, "50%|0%"},

		// These keep their codes.
		"arms":        {labels{"0": "Placebo", "1": "10 mg", "2": "20 mg"}, codes{0, 1, 2}, nil, number, "0|1|2"},
		"measurement": {labels{"99": "unknown"}, codes{61, 99, 45}, nil, number, "61|99|45"},
		"anchors":     {labels{"0": "none", "1": "1", "2": "worst"}, codes{0, 1, 2}, nil, number, "0|1|2"},
		"own top":     {labels{"0": "0", "1": "1", "2": "2+"}, codes{0, 1, 2}, nil, number, "0|1|2"},
		"far code":    {labels{"0": "0", "1": "1", "9": "unknown"}, codes{0, 1, 9}, nil, number, "0|1|9"},
	} {
		column := typedFactor(ingest.Options{Missing: c.missing}, c.labels, c.codes...)
		wantEqual(t, name, c.want, textsOf(column))
		wantEqual(t, name, c.kind, column.Kind)
	}
}

func TestAFactorReadsAsItsCSVDoes(t *testing.T) {
	for _, o := range []ReadOptions{{}, {MissingIn: map[string][]string{"score": {"ND"}}}} {
		stata, text := o.formatCase("score.dta"), o.formatCase("score.csv")
		wantEqual(t, "scores", cellsOf(text, "score"), cellsOf(stata, "score"))
		wantEqual(t, "kind", kit.Must(text.Column("score")).Kind(), kit.Must(stata.Column("score")).Kind())
		kit.Contains(t, allNotes(stata), `Column "score" has value labels that are numbers`)
	}
}

// The counts here and below are those of the table that came with the files.
func TestAFilterNeverComparesAFactorsCodes(t *testing.T) {
	fit := func(r Row) bool { return r.Float("ecog") <= 1 }
	_, err := ReadOptions{}.formatCase("ecog.dta").Filter(fit)
	kit.Fails(t, err, `row 2: column "ecog" holds "3+"`)
	kit.Fails(t, err, "would drop the patients at one end")

	f := ReadOptions{Missing: []string{"3+"}}.formatCase("ecog.dta")
	wantEqual(t, "rows", 126, kit.Must(f.Filter(fit)).Len())
}

func TestVisitsThatAreOneNumberStayApart(t *testing.T) {
	f := ReadOptions{}.formatCase("visit.dta")
	for _, visit := range []string{"1.1", "1.10"} {
		wantEqual(t, visit, 83, countOf(f, "visit", visit))
	}

	text := readWith(ReadOptions{Verbatim: []string{"v"}}, "v,x\n1.1,a\n1.10,a\n2.50,a\n3,a\n3.0,a\n")
	levels, _ := kit.Must(text.Column("v")).Levels()
	wantEqual(t, "levels", []string{"1.1", "1.10", "2.50", "3"}, levels)
	wantEqual(t, "rows at 2.5", 1, countOf(text, "v", "2.5"))
	wantEqual(t, "places", []int{1, 0, 2}, []int{
		store.FindLevel(levels, "1.10"), store.FindLevel(levels, "1.1"), store.FindLevel(levels, "2.5"),
	})
}

func TestAFullStopInStoredTextIsMissing(t *testing.T) {
	f := ReadOptions{}.formatCase("dot2.xpt")
	wantEqual(t, "responses", cellsOf(ReadOptions{}.formatCase("dot2.csv"), "bor"), cellsOf(f, "bor"))
	kit.Contains(t, allNotes(f), `"." was read as missing in "bor"`)

	wantEqual(t, "kept", 41, countOf(ReadOptions{Verbatim: []string{"bor"}}.formatCase("dot2.xpt"), "bor", "."))
}

func TestShortYears(t *testing.T) {
	for _, c := range []struct {
		cells, order string
		century      int
		want         string
	}{
		{"01JAN20|04-Mar-49|4 March 50", "", 1950, "2020-01-01 2049-03-04 1950-03-04"},
		{"01JAN20|01JAN1999", "", 1900, "1920-01-01 1999-01-01"},
		{"01JAN20:10:30:00|29FEB00:00:00:00", "", 2000, "2020-01-01T10:30:00Z 2000-02-29"},
		{"3/4/20|3/25/20", "", 2000, "2020-03-04 2020-03-25"},
		{"3/4/20|5/6/20 13:00", "dmy", 2000, "2020-04-03 2020-06-05T13:00:00Z"},
		{"03.04.20|05.06.20", "mdy", 2000, "2020-03-04 2020-05-06"},
		{"3/4/20|5/6/20", "", 2000, "the day or the month could be first"},
		{"20-03-04|20-11-28|21-01-15", "", 2000, "the year could be first"},
		{"01JAN00|02JAN00|29FEB00", "", 1900, `"29FEB00", which is not a date`},
		{"01JAN20|04-Mar-20", "", 0, "(ReadOptions.Century, --century)"},
		{"01JAN2020|02JAN2020|3/4/20", "", 0, `line 4: column "dt" holds "3/4/20", whose year has two digits`},
	} {
		text := "x,dt\na," + strings.ReplaceAll(c.cells, "|", "\na,") + "\n"
		kit.Contains(t, datesOf(readWith(ReadOptions{DateOrder: c.order, Century: c.century}, text)), c.want)
	}

	// 43831 is Excel's 1 January 2020.
	const cells = "d:43831|04-Mar-20|25/3/20"
	sheet := ReadOptions{Century: 2000}.columnSheet(cells)
	wantEqual(t, "sheet", "2020-01-01|2020-03-04|2020-03-25", cellsOf(sheet, "x"))
	_, err := kit.Must(ReadOptions{}.columnSheet(cells).Column("x")).Floats()
	kit.Fails(t, err, "--century")

	_, err = ReadOptions{Century: 20}.Read(strings.NewReader(cleanText), "t.csv")
	kit.Fails(t, err, "--century", "such as 2000")
}

func TestOptionsForDatesAreUsedOrNoted(t *testing.T) {
	o := ReadOptions{DateOrder: "mdy", Century: 2000}
	kit.Contains(t, allNotes(readWith(o, cleanText)), "--date-order) was used for no", "--century) was used for no")
	kit.Lacks(t, allNotes(readWith(o, "x,dt\na,3/4/20\n")), "used for no")
	kit.Contains(t, allNotes(readWith(ReadOptions{}, "x,dt\na,3/4/20\n")), `left as text in "dt"`)

	dots := ReadOptions{DateOrder: "mdy"}
	wantEqual(t, "points", NewDate(2020, 3, 4), kit.Must(kit.Must(dots.formatCase("dots.csv").Column("start")).Date(0)))
	wantEqual(t, "sheet", "2020-01-01|2020-03-04", cellsOf(dots.columnSheet("d:43831|'03.04.2020"), "x"))
}

func TestAnOffsetThatMovesTheDateIsNoted(t *testing.T) {
	const late = "2019-06-30T23:30:00-05:00"
	for _, f := range []*Frame{
		ReadOptions{}.formatCase("offset.json"), readWith(ReadOptions{}, "x,dt\na,"+late+"\n"),
		ReadOptions{}.columnSheet("d:43831|" + late),
	} {
		kit.Contains(t, allNotes(f), "another day", late)
	}
	kit.Lacks(t, allNotes(readWith(ReadOptions{}, "x,dt\na,2019-06-30T10:30:00-05:00\n")), "another day")
}
