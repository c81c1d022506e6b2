package trial

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx/frame"
	"github.com/ecxstats/go-ecx/ecx/internal/cohort"
	"github.com/ecxstats/go-ecx/ecx/internal/data/prepare"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file describes one column of the baseline table.

// describeColumn takes the rows of each group. With stated decimals, all the column's figures have those.
func describeColumn(column *frame.Column, groups [][]int, declared bool, stated *int) (Characteristic, error) {
	c := Characteristic{Column: column.Name(), Label: strings.TrimSpace(column.Label())}

	var known [][]int
	for _, rows := range groups {
		have := slices.DeleteFunc(slices.Clone(rows), column.Missing)
		known, c.N, c.Missing = append(known, have), append(c.N, len(have)), append(c.Missing, len(rows)-len(have))
	}

	everyone := slices.Concat(known...)
	for _, row := range everyone {
		if err := column.Fault(row); err != nil {
			return c, err
		}
	}
	if declared || isCategory(column, everyone) {
		c.Categories = countCategories(column, known)
		return c, nil
	}

	var all []float64
	for _, rows := range known {
		values, err := numbersIn(column, rows)
		if err != nil {
			return c, err
		}
		c.Numbers, all = append(c.Numbers, describeNumbers(values)), append(all, values...)
	}

	own := decimalsOf(all)
	c.IsDate, c.Decimals = column.IsDate(), DescriptionDecimals{Mean: own + 1, SD: own + 2, Range: own}
	if stated != nil {
		c.Decimals = DescriptionDecimals{Mean: *stated, SD: *stated, Range: *stated}
	}
	return c, nil
}

// isCategory is true of text, of a factor, of codes that all have labels, and of a column of only 0 and 1.
func isCategory(column *frame.Column, rows []int) bool {
	if column.IsDate() {
		return false
	}

	labels := column.ValueLabels()
	all := func(is func(value string) bool) bool {
		return !slices.ContainsFunc(rows, func(row int) bool { return !is(column.Text(row)) })
	}
	return column.Kind() == frame.Text || prepare.Frames.IsFactor(column) ||
		all(func(value string) bool { return labels[value] != "" }) ||
		all(func(value string) bool { return value == "0" || value == "1" })
}

func numbersIn(column *frame.Column, rows []int) ([]float64, error) {
	values := make([]float64, len(rows))
	for k, row := range rows {
		x, err := column.Float(row)
		if column.IsDate() {
			var date frame.Date
			date, err = column.Date(row)
			x = float64(date)
		}

		switch {
		case err != nil:
			return nil, fmt.Errorf("%w. If its values are categories, list the column under categorical", err)
		case math.IsInf(x, 0):
			return nil, fmt.Errorf("%s: column %q is infinite; correct the value, or make it missing",
				column.Where(row), column.Name())
		}
		values[k] = x
	}
	return values, nil
}

// describeNumbers sorts the values, so that no sum depends on the order of the file. The SD divides by n − 1,
// and the median of an even number is midway between the middle two.
func describeNumbers(values []float64) Description {
	n := len(values)
	if n == 0 {
		return Description{}
	}

	slices.Sort(values)
	mean, sd := stat.MeanStdDev(values, nil)
	d := Description{
		Mean: &mean, Median: new((values[(n-1)/2] + values[n/2]) / 2), Min: new(values[0]), Max: new(values[n-1]),
	}
	if n > 1 {
		d.SD = &sd
	}
	return d
}

// decimalsOf is the number to which values were recorded. Values that were computed, as a weight converted from
// pounds is, have too many, so it is at most that which gives their median size three significant digits.
func decimalsOf(values []float64) int {
	const significant, recordedDigits = 3, 7

	recorded, sizes := 0, []float64{}
	for _, x := range values {
		// A file of single precision holds 3.1 as 3.0999999.
		_, fraction, _ := strings.Cut(strconv.FormatFloat(vec.ToDigits(x, recordedDigits), 'f', -1, 64), ".")
		if recorded = max(recorded, len(fraction)); x != 0 {
			sizes = append(sizes, math.Abs(x))
		}
	}
	if recorded == 0 {
		return 0
	}

	slices.Sort(sizes)
	wholeDigits := 1 + int(math.Floor(math.Log10(sizes[len(sizes)/2])))
	return min(recorded, max(significant-wholeDigits, 1))
}

// countCategories lists those that some patient has: by their codes if those are numbers, and else by the alphabet.
func countCategories(column *frame.Column, groups [][]int) []Category {
	levels, codes := prepare.LevelsOf(column)
	counts := make([][]int, len(levels))
	for g, rows := range groups {
		for _, row := range rows {
			if counts[codes[row]] == nil {
				counts[codes[row]] = make([]int, len(groups))
			}
			counts[codes[row]][g]++
		}
	}

	order := slices.DeleteFunc(vec.Sequence(len(levels)), func(k int) bool { return counts[k] == nil })
	slices.SortFunc(order, func(j, k int) int { return cohort.CompareLevels(column, levels[j], levels[k]) })

	categories := []Category{}
	for _, k := range order {
		c := Category{Level: levels[k], N: counts[k], Percent: make([]*float64, len(groups))}
		for g, rows := range groups {
			if len(rows) > 0 {
				c.Percent[g] = new(100 * float64(c.N[g]) / float64(len(rows)))
			}
		}
		categories = append(categories, c)
	}
	return categories
}
