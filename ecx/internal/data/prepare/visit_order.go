package prepare

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/data/fold"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// This file puts visits in order, by the numbers in their names or in another column.

var (
	screeningName = regexp.MustCompile(`^(screen(ing)?|scr|runin)(visit)?\d*$`)
	baselineName  = regexp.MustCompile(`^(baseline|(base|bl|bsl|pre(treatment|test)|randomi[sz]ation)(visit)?\d*$)`)
	numberInName  = regexp.MustCompile(`[-−]?(\d+\.?\d*|\.\d+)`)
	wordAndHyphen = regexp.MustCompile(`(\pL|\d)-(\d)`)
)

// daysIn has the length of each unit in which visits are counted.
var daysIn = map[string]float64{
	"h": 1.0 / 24, "hr": 1.0 / 24, "hour": 1.0 / 24, "d": 1, "day": 1, "w": 7, "wk": 7, "week": 7,
	"m": 365.25 / 12, "mo": 365.25 / 12, "month": 365.25 / 12, "yr": 365.25, "year": 365.25,
}

// NamesBaseline reports whether a visit's name says that it comes before treatment.
func NamesBaseline(name string) bool {
	return baselineName.MatchString(fold.Skeleton(name)) || screeningName.MatchString(fold.Skeleton(name))
}

// isBeforeTreatment reports whether a visit is named as a baseline is, or numbered 0 or less.
func isBeforeTreatment(name string) bool {
	numbers := timeOf(name).numbers
	return NamesBaseline(name) || (len(numbers) == 1 && numbers[0] <= 0)
}

// A visitTime is what a visit's name says of when it is.
type visitTime struct {
	// series is the name without its numbers, such as "cycle#day#". Only the visits of one series can be compared.
	// Days, weeks and months are all one series, in days. It is "" if the name gives no time.
	series  string
	numbers []float64
	// days is the length of the name's unit of time, or 0.
	days float64
	// anySeries is set for a baseline or a screening, which can be compared with every visit.
	anySeries bool
}

// timesOf reads some visits' names. The baseline, which may be "", is at time 0 unless its name gives another.
func timesOf(names []string, baseline string) []visitTime {
	// The hyphen of Week-4 is no minus sign if every numbered visit has one.
	hyphensJoin := !slices.ContainsFunc(names, func(name string) bool {
		return numberInName.MatchString(name) && !wordAndHyphen.MatchString(name) && !NamesBaseline(name)
	})

	times := make([]visitTime, len(names))
	for k, name := range names {
		text := name
		if hyphensJoin {
			text = wordAndHyphen.ReplaceAllString(name, "$1 $2")
		}
		times[k] = timeOf(text)

		// Several baselines or screenings follow one another by their own numbers.
		switch own := times[k].numbers; {
		case screeningName.MatchString(fold.Skeleton(name)):
			times[k] = visitTime{anySeries: true, numbers: append([]float64{math.Inf(-1)}, own...)}
		case NamesBaseline(name) || (name == baseline && own == nil):
			times[k] = visitTime{anySeries: true, numbers: append([]float64{0, math.Inf(1)}, own...)}
		}
	}
	return times
}

func timeOf(name string) visitTime {
	if x, err := strconv.ParseFloat(name, 64); err == nil && vec.Finite(x) {
		return visitTime{series: "#", numbers: []float64{x}}
	}

	var t visitTime
	for _, text := range numberInName.FindAllString(name, -1) {
		x, _ := strconv.ParseFloat(strings.Replace(text, "−", "-", 1), 64) // which the pattern has checked
		t.numbers = append(t.numbers, x)
	}

	words := numberInName.Split(name, -1)
	for k := range words {
		words[k] = strings.TrimSuffix(fold.Skeleton(words[k]), "s")
	}

	switch days := daysIn[strings.Join(words, "")]; {
	case t.numbers == nil || startsWithSmallerUnit(words):
		return visitTime{}
	case len(t.numbers) == 1 && days > 0:
		t.series, t.numbers[0], t.days = "days", days*t.numbers[0], days
	default:
		t.series = strings.Join(words, "#")
	}
	return t
}

// startsWithSmallerUnit is true of Day 1 Cycle 2, whose first number is not the one to sort by.
func startsWithSmallerUnit(words []string) bool {
	first := daysIn[words[0]]
	return first > 0 && slices.ContainsFunc(words[1:len(words)-1], func(word string) bool {
		return daysIn[word] == 0 || daysIn[word] > first
	})
}

// compare orders two visits, if their names can.
func (t visitTime) compare(other visitTime) (order int, known bool) {
	if t.numbers == nil || other.numbers == nil || (t.series != other.series && !t.anySeries && !other.anySeries) {
		return 0, false
	}
	return slices.Compare(t.numbers, other.numbers), true
}

// orderByName lists the places of some names from the earliest visit to the last. Its error says why it cannot.
func orderByName(names []string, baseline string) ([]int, error) {
	times := timesOf(names, baseline)
	for j := range times {
		for k := range j {
			switch order, known := times[j].compare(times[k]); {
			case !known:
				return nil, fmt.Errorf("nothing says whether %s or %s comes first", say.Quote(names[k]),
					say.Quote(names[j]))
			case order == 0:
				return nil, fmt.Errorf("%s and %s seem to be one visit", say.Quote(names[k]), say.Quote(names[j]))
			}
		}
	}

	order := vec.Sequence(len(names))
	slices.SortFunc(order, func(j, k int) int { return slices.Compare(times[j].numbers, times[k].numbers) })
	return order, nil
}

// orderByNumber does so by a number for each name. It gives nil if two share one, or if the names say otherwise.
func orderByNumber(names []string, numbers []float64) []int {
	order := vec.Sequence(len(names))
	slices.SortFunc(order, func(j, k int) int { return cmp.Compare(numbers[j], numbers[k]) })

	distinct := len(slices.Compact(vec.Gather(numbers, order)))
	if _, _, found := outOfOrder(vec.Gather(names, order)); found || distinct < len(names) {
		return nil
	}
	return order
}

// outOfOrder finds a visit that is listed before another, though their names say that it is not earlier.
func outOfOrder(names []string) (first, second string, found bool) {
	times := timesOf(names, "")
	for j := range times {
		for k := range j {
			bothBaselines := times[k].anySeries && times[j].anySeries
			if order, known := times[k].compare(times[j]); known && order >= 0 && !bothBaselines {
				return names[k], names[j], true
			}
		}
	}
	return "", "", false
}

// Numbers has the number in each visit's name, if they rise and are all in one unit. Otherwise it is nil.
func (v *Schedule) Numbers() (numbers []float64) {
	times := timesOf(v.Names, "")
	for k, t := range times {
		if len(t.numbers) != 1 || t.series != times[0].series || t.days != times[0].days ||
			(k > 0 && t.numbers[0] <= times[k-1].numbers[0]) {
			return nil
		}
		numbers = append(numbers, t.numbers[0]/cmp.Or(t.days, 1))
	}
	return numbers
}

// IsAfterCrossover reports whether the visits' names alone show that the analysed one follows the crossover.
// The last is taken to.
func (v Visits) IsAfterCrossover() bool {
	place := func(visit string) int {
		return slices.IndexFunc(v.Outcomes, func(name string) bool { return fold.Name(name) == fold.Name(visit) })
	}
	order, err := orderByName([]string{v.Crossover, v.At}, "")

	switch {
	case len(v.Outcomes) > 0:
		return place(v.Crossover) < len(v.Outcomes)-1 && (v.At == "" || place(v.Crossover) < place(v.At))
	case v.At == "":
		return true
	}
	return err == nil && order[0] == 0
}

// inOrder sorts the visits by their names or, failing that, by their codes or by a column such as AVISITN.
func (l *long) inOrder(names []string, rows []int, record *Record) ([]string, error) {
	baseline := ""
	if k, err := LevelOf(l.visit, names, l.Columns.Visits.Baseline); err == nil {
		baseline = names[k]
	}

	order, why := orderByName(names, baseline)
	if why == nil {
		return vec.Gather(names, order), nil
	}

	name := l.visit.Name()
	for _, column := range []*frame.Column{l.Optional(name + "N"), l.Optional(name + "NUM"), l.visit} {
		if numbers := l.numbersOf(names, column, rows); numbers != nil {
			if order = orderByNumber(names, numbers); order != nil {
				names = vec.Gather(names, order)
				record.Warn("visit-order", "The visits are in the order of their numbers in column %q, since by their "+
					"names %v: %s. Leave out any that is not at one time for every patient, as an unscheduled or a "+
					"last visit is not (Frame.Filter, --where %s).",
					column.Name(), why, say.ListUpTo(names, mostVisits), say.Argument(name+"!", "VISIT"))
				return names, nil
			}
		}
	}
	return nil, fmt.Errorf("the visits in column %q cannot be put in order: %w. Give a visit one name in every "+
		"source, and leave out any that is not at one time for every patient (Frame.Filter, --where %s); or number "+
		"them in a column %q", name, why, say.Argument(name+"!", "VISIT"), name+"N")
}

// numbersOf gives each visit its number in a column. It gives nil unless each has just one in those rows.
func (l *long) numbersOf(names []string, column *frame.Column, rows []int) []float64 {
	if column == nil || column.Kind() != frame.Numeric {
		return nil
	}

	levels, codes := l.LevelsOf(l.visit)
	numberOf := map[string]float64{}
	for _, row := range rows {
		x, _ := column.Float(row) // a numeric column gives no error
		if earlier, known := numberOf[levels[codes[row]]]; known && x != earlier && !math.IsNaN(x) {
			return nil
		} else if !math.IsNaN(x) {
			numberOf[levels[codes[row]]] = x
		}
	}
	if len(numberOf) < len(names) {
		return nil
	}

	numbers := make([]float64, len(names))
	for k, name := range names {
		numbers[k] = numberOf[name]
	}
	return numbers
}
