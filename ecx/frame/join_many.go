package frame

import (
	"fmt"

	"github.com/ecxstats/go-ecx/ecx/internal/data/store"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// joinMany is [Join] for a right frame with several rows for an id. Each row of left is
// repeated for each of those, and is kept once if it has none.
func joinMany(left, right *Frame, id string) (*Frame, error) {
	if err := left.checkID(id); err != nil {
		return nil, err
	}
	back, err := newJoin(right, left, []string{id}, true)
	if err != nil {
		return nil, err
	}
	if len(back.onlyRight) == left.Len() {
		return nil, back.errNoMatch()
	}

	partners := make([][]int, left.Len())
	for row, partner := range back.partner {
		if ids := back.leftKeys[0]; ids.Missing(row) {
			return nil, fmt.Errorf("%s: the id %s is missing; fill it in or remove the row",
				ids.Where(row), say.Quote(ids.Name))
		}
		if partner >= 0 {
			partners[partner] = append(partners[partner], row)
		}
	}

	j := &join{right: right, rightKeys: back.leftKeys, leftKeys: back.rightKeys, asWritten: true}
	var repeated []int
	for row, own := range partners {
		if own == nil {
			own = []int{-1}
		}
		for _, partner := range own {
			repeated, j.partner = append(repeated, row), append(j.partner, partner)
		}
	}

	j.left = left.holding(store.TakeRows(left.columns, repeated))
	return j.frame(vec.Sequence(len(repeated)), nil, back.account("were not used", "lack the joined values"))
}
