package ingest

import (
	"bytes"
	"fmt"
	"maps"
	"slices"

	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// lookalikes gathers how a column's first rows spell their decimals, to find such as the visits 1.1 and 1.10.
// A column with many is one of measurements, in which those are the same.
type lookalikes map[string]bool

const mostLookalikes = 30

func (l lookalikes) add(row int, cell []byte) {
	const rowsTried = 1000
	if row < rowsTried && len(l) <= mostLookalikes && bytes.IndexByte(cell, '.') > 0 && !l[string(cell)] {
		l[string(cell)] = true
	}
}

// note is "" unless two spellings differ by a last 0. Nobody numbers visits as 0.50 or 1.00.
func (l lookalikes) note(column string) string {
	if len(l) > mostLookalikes {
		return ""
	}

	for _, short := range slices.Sorted(maps.Keys(l)) {
		if l[short+"0"] && short[0] > '0' && short[len(short)-1] != '0' {
			return fmt.Sprintf("Column %s holds both %s and %[2]s0, which were read as one number; if they differ, "+
				"as visits may, read the column as text (ReadOptions.Verbatim, --verbatim).", say.Quote(column), short)
		}
	}
	return ""
}
