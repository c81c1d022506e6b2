package say

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// This file writes numbers to the decimals that a study report states.

// MostDecimals is the most that can be stated.
const MostDecimals = 10

// Stated writes x with a number of decimals. A half is rounded away from zero, as SAS's ROUND does. It is judged
// at 13 significant digits, so that a mean of 2.675 is a half though its binary form is a little less.
func Stated(x float64, decimals int) string {
	exact, isFinite := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', 12, 64))
	if !isFinite {
		return Exact(x)
	}

	text := exact.FloatString(decimals)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// Apart is [Stated], with as many more decimals as it takes to show on which side of each mark x lies.
// So a limit of 0.004 beside a null of 0 is not written as 0.00.
func Apart(x float64, decimals int, marks ...float64) string {
	side := func(of, mark float64) int {
		const roundOff = 1e-12
		if math.Abs(of-mark) <= roundOff*max(1, math.Abs(mark)) {
			return 0
		}
		return int(math.Copysign(1, of-mark))
	}

	for ; ; decimals++ {
		text := Stated(x, decimals)
		shown, _ := strconv.ParseFloat(text, 64) // it was just written
		misleads := func(mark float64) bool { return side(x, mark) != 0 && side(shown, mark) != side(x, mark) }
		if decimals > MostDecimals+2 || !slices.ContainsFunc(marks, misleads) {
			return text
		}
	}
}

// StatedP writes a p-value as "<0.001" or ">0.999" if it is beyond the last decimal, and else [Apart] from the
// levels that it is judged by.
func StatedP(p float64, decimals int, levels ...float64) string {
	switch least := math.Pow10(-decimals); {
	case p < least && !slices.ContainsFunc(levels, func(level float64) bool { return level < least }):
		return "<" + Stated(least, decimals)
	case p < least:
		return StatedP(p, decimals+1, levels...)
	case p > 1-least:
		return ">" + Stated(1-least, decimals)
	}
	return Apart(p, decimals, levels...)
}

// AfterP turns a p-value as a table has it into what follows "p" in a sentence, such as "= 0.03" or "< 0.001".
func AfterP(p string) string {
	if strings.IndexAny(p, "<>") == 0 {
		return p[:1] + " " + p[1:]
	}
	return "= " + p
}

// StatedPercent writes a percentage, without its sign, so that only none is 0 and only all is 100.
func StatedPercent(percent float64, decimals int) string {
	text, least := Stated(percent, decimals), math.Pow10(-decimals)
	switch {
	case percent > 0 && text == Stated(0, decimals):
		return "<" + Stated(least, decimals)
	case percent < 100 && text == Stated(100, decimals):
		return ">" + Stated(100-least, decimals)
	}
	return text
}
