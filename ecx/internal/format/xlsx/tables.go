package xlsx

import (
	"strconv"
	"strings"
)

// totalsRows gives the numbers of the rows that a sheet's tables declare to be their totals.
func (b *Book) totalsRows(tab Tab, tableIDs []string) ([]int, error) {
	if tableIDs == nil {
		return nil, nil
	}
	l, err := b.readLinks(tab.part)
	if err != nil {
		return nil, err
	}

	var rows []int
	seen := map[string]bool{}
	for _, id := range tableIDs {
		part := l.byID[id]
		if seen[part] {
			continue
		}
		seen[part] = true

		err := b.walkIfPresent(part, func(e *element) error {
			if e.ended || e.name != "table" {
				return nil
			}

			count, _ := strconv.Atoi(e.attribute("totalsRowCount"))
			_, corner, _ := strings.Cut(e.attribute("ref"), ":")
			if _, bottom, ok := parseAddress(corner); ok && count > 0 {
				rows = append(rows, bottom)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return rows, nil
}
