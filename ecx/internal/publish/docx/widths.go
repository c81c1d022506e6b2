package docx

import (
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"

	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
)

// This file fits a table's columns to the page. Widths are in twentieths of a point.

// These are as in parts/styles.xml. The padding has a little to spare, for a font that stands in for Arial.
const (
	tablePoints = 9
	padding     = 2*70 + 30
	indent      = 170
)

// measure uses Liberation Sans, whose letters are as wide as Arial's. Any that it may lack are taken as square.
func measure(text string, bold bool) int {
	const firstUnsure, boldToPlain = 0x530, 1.1

	face := font.DefaultCache.Lookup(font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans"}, tablePoints)
	points := 0.0
	for _, letter := range text {
		if letter < firstUnsure {
			points += face.Width(string(letter)).Points()
		} else {
			points += tablePoints
		}
	}
	if bold {
		points *= boldToPlain
	}
	return int(20*points) + padding
}

// needs gives the least width at which a column reads well, and that at which none of its cells is broken.
func (t Table) needs(column int) (least, whole int) {
	// A word longer than this is broken. A table of few columns has room for a hash.
	longestWord := max(2200, 3*upright.textWidth()/2/len(t.Header))
	const shortLine = 1700

	words := func(text string, bold bool) (width int) {
		for word := range strings.SplitSeq(text, " ") {
			width = max(width, min(measure(word, bold), longestWord))
		}
		return width
	}

	for _, row := range t.Rows {
		least, whole = max(least, words(row.Cells[column], false)), max(whole, measure(row.Cells[column], false))
	}
	if least = max(least, min(whole/2, shortLine)); t.Numeric[column] {
		least = whole
	}

	least = max(least, words(unbroken(t.Header[column]), true))
	if t.isIndented(column) {
		least, whole = least+indent, whole+indent
	}
	return least, max(least, whole)
}

func (t Table) fits(p page) bool { return len(t.parts(p)) == 1 }

// parts lists the columns of each part of the table.
func (t Table) parts(p page) [][]int {
	least := make([]int, len(t.Header))
	for j := range least {
		least[j], _ = t.needs(j)
	}

	parts := [][]int{{0}}
	for j := 1; j < len(least); j++ {
		if last := parts[len(parts)-1]; len(last) > 1 && sum(vec.Gather(least, last))+least[j] > p.textWidth() {
			parts = append(parts, []int{0})
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], j)
	}
	return parts
}

// widths fill the page. Room to spare goes first to text that would be broken, and then to all columns alike.
func (t Table) widths(columns []int, p page) []int {
	widths, wanted := make([]int, len(columns)), make([]int, len(columns))
	for k, j := range columns {
		least, whole := t.needs(j)
		widths[k], wanted[k] = least, whole-least
	}

	shareOut := func(room int, shares []int) {
		for k, share := range shares {
			widths[k] += room * share / max(sum(shares), 1)
		}
	}
	if spare := p.textWidth() - sum(widths); spare < 0 {
		shareOut(spare, slices.Clone(widths))
	} else {
		shareOut(min(spare, sum(wanted)), wanted)
	}
	shareOut(p.textWidth()-sum(widths), slices.Repeat([]int{1}, len(widths)))
	return widths
}

func sum(widths []int) (total int) {
	for _, width := range widths {
		total += width
	}
	return total
}
