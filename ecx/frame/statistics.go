package frame

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/internal/data/calendar"
	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// A Statistic is a column that [Groups.Summarise] makes. Its name is such as AGE_mean, unless [Statistic.As] gives one.
type Statistic struct {
	name    string
	compute func(*summary) (*store.Column, error)
}

// As names the statistic's column.
func (s Statistic) As(name string) Statistic {
	s.name = name
	return s
}

// N counts a group's rows, whatever they lack. Its column is n.
func N() Statistic {
	return Statistic{"n", func(s *summary) (*store.Column, error) { return s.each(size), nil }}
}

// Count counts the rows that have a value in a column: the n of its mean or share. Its column is such as AGE_n.
func Count(column string) Statistic {
	return ofColumn(column, "n", func(s *summary, c *store.Column) (*store.Column, error) {
		return s.eachObserved(c, size), nil
	})
}

func size(rows []int) float64 { return float64(len(rows)) }

// Mean is the mean. That of dates is a date.
func Mean(column string) Statistic {
	return ofNumbers(column, "mean", location, func(values []float64) float64 { return stat.Mean(values, nil) })
}

// SD is the standard deviation, with n − 1 as the divisor. That of dates is in days.
func SD(column string) Statistic {
	return ofNumbers(column, "sd", dispersion, func(values []float64) float64 { return stat.StdDev(values, nil) })
}

// Median is the middle value, or the mean of the middle two. That of dates is a date.
func Median(column string) Statistic {
	return ofNumbers(column, "median", location, func(values []float64) float64 { return quantile(values, 0.5) })
}

// Quantile is the quantile at p, as R finds it by default (type 7): 0 gives the least value and 1 the greatest.
// That of dates is a date. Its column is such as AGE_q25.
func Quantile(column string, p float64) Statistic {
	if !(p >= 0 && p <= 1) {
		return failing(fmt.Errorf("the quantile of %s is at %v; give a share from 0 to 1, such as 0.25",
			say.Quote(column), p))
	}
	return ofNumbers(column, fmt.Sprintf("q%.10g", 100*p), location,
		func(values []float64) float64 { return quantile(values, p) })
}

// quantile sorts the values.
func quantile(values []float64, p float64) float64 {
	slices.Sort(values)

	whole, part := math.Modf(p * float64(len(values)-1))
	below := values[int(whole)]
	if part == 0 || below == values[int(whole)+1] {
		return below
	}
	return (1-part)*below + part*values[int(whole)+1]
}

// Share is the share, from 0 to 1, of the rows with a value whose value is one of these. They match as in [Row.Is].
func Share(column string, values ...string) Statistic {
	if len(values) == 0 {
		return failing(fmt.Errorf(`the share of %s needs the values to count, as in frame.Share("SEX", "F")`,
			say.Quote(column)))
	}

	values = slices.Clone(values)
	return ofColumn(column, "share", func(s *summary, c *store.Column) (*store.Column, error) {
		counts := make([]bool, c.Len())
		for _, value := range values {
			matcher, err := c.MatcherOf(value)
			if err != nil {
				return nil, err
			}

			found := false
			for row := range counts {
				if !c.Missing(row) && matcher.Matches(row) {
					counts[row], found = true, true
				}
			}
			if !found {
				levels, _ := c.Levels()
				s.note("No row has %s in column %s, which holds %s.",
					say.Quote(value), say.Quote(c.Name), say.List(levels))
			}
		}

		return s.eachObserved(c, func(rows []int) float64 {
			total := 0.0
			for _, row := range rows {
				total += vec.Indicator(counts[row])
			}
			return total / size(rows)
		}), nil
	})
}

// Apply is the user's own statistic of a column, as in Apply("AVAL", "max", slices.Max), whose column is AVAL_max.
// The function gets a group's values in the frame's order, without the missing ones, and is not called if there is
// none. Dates are given as a [Date] counts them.
func Apply(column, name string, statistic func(values []float64) float64) Statistic {
	if statistic == nil {
		return failing(errNilFunction)
	}
	return ofNumbers(column, name, unknown, statistic)
}

// ApplyFrame is the user's own statistic of several columns. The function gets a group's rows, missing values and all.
func ApplyFrame(name string, statistic func(group *Frame) (float64, error)) Statistic {
	if statistic == nil {
		return failing(errNilFunction)
	}

	return Statistic{name, func(s *summary) (*store.Column, error) {
		c := s.each(size)
		for group, rows := range s.members {
			var err error
			c.Numbers[group], err = statistic(s.frame.part(rows))
			if err != nil && len(s.keys) > 0 {
				err = fmt.Errorf("in the group with %s: %w", describeKeys(s.keys, rows[0]), err)
			}
			if err != nil {
				return nil, err
			}
		}
		return c, nil
	}}
}

// part is a frame of some rows. It has only its own texts, so that work on it takes no time for those of other groups.
func (f *Frame) part(rows []int) *Frame {
	const fewTexts = 100

	columns := store.TakeRows(f.columns, rows)
	for _, c := range columns {
		if len(c.Texts) <= max(len(rows), fewTexts) {
			continue
		}

		own := groupBy(len(rows), func(row int) int32 { return c.Codes[row] })
		texts := make([]string, 0, len(own.first))
		for row, code := range c.Codes {
			switch first := own.first[own.of[row]]; {
			case code == store.MissingLevel:
			case row == first:
				c.Codes[row], texts = int32(len(texts)), append(texts, c.Texts[code])
			default:
				c.Codes[row] = c.Codes[first]
			}
		}
		c.Texts = texts
	}
	return Frame{name: f.name}.holding(columns)
}

var errNilFunction = errors.New("a statistic's function is nil; give one")

// failing is a statistic that gives its error to Summarise.
func failing(err error) Statistic {
	return Statistic{compute: func(*summary) (*store.Column, error) { return nil, err }}
}

// ofColumn is a statistic that takes its name and its label from a column.
func ofColumn(column, what string, compute func(*summary, *store.Column) (*store.Column, error)) Statistic {
	return Statistic{column + "_" + what, func(s *summary) (*store.Column, error) {
		found, err := s.frame.findKeys([]string{column})
		if err != nil {
			return nil, err
		}

		c, err := compute(s, found[0])
		if err == nil && found[0].Label != "" {
			c.Label = found[0].Label + " (" + what + ")"
		}
		return c, err
	}}
}

// A measure is the kind of number that a statistic gives. A location of dates is a date, and either a location or a
// dispersion of durations is a duration.
type measure int

const (
	unknown measure = iota
	location
	dispersion
)

// ofNumbers is a statistic of a column's observed numbers.
func ofNumbers(column, what string, gives measure, statistic func([]float64) float64) Statistic {
	return ofColumn(column, what, func(s *summary, c *store.Column) (*store.Column, error) {
		numbers, err := numbersOf(c)
		if err != nil {
			return nil, err
		}
		if c.ValueLabels != nil {
			s.note("Column %s has value labels, and its statistics are of the codes.", say.Quote(c.Name))
		}

		result := s.eachObserved(c, func(rows []int) float64 {
			if len(rows) == 0 {
				return math.NaN()
			}
			return statistic(vec.Gather(numbers, rows))
		})
		result.GoType = store.FloatType
		if gives != unknown {
			result.Unit = c.Unit
		}
		if gives == location && (c.IsDate() || c.Scale.Part != "") {
			putOnScale(result, c)
		}
		return result, nil
	})
}

// numbersOf reads a column as numbers, or as days if it holds dates.
func numbersOf(c *store.Column) ([]float64, error) {
	read := c.Float
	if c.IsDate() {
		read = c.Date
	}

	numbers := make([]float64, c.Len())
	for row := range numbers {
		var err error
		if numbers[row], err = read(row); err != nil {
			return nil, err
		}
	}
	return numbers, nil
}

// putOnScale makes dates or times of a result, like those of the column that it came from.
func putOnScale(result, from *store.Column) {
	written := calendar.SASDate
	if from.Written != nil && from.Written.Part == calendar.DateTime {
		written = calendar.SASDateTime
	}
	result.Scale, result.GoType = cmp.Or(from.Scale, from.Serials, written), store.InferredType

	if from.IsDate() {
		for group, days := range result.Numbers {
			result.Numbers[group] = result.Scale.Number(days)
		}
	}
}
