package delimited

import (
	"bytes"
	"errors"
	"io"
)

// Sniff returns the delimiter that splits the most records of sample into the
// same number of cells. The comma loses ties, since it is also a decimal mark.
func Sniff(sample []byte) byte {
	best, bestScore := byte(','), 0
	for _, delimiter := range []byte{'\t', ';', '|', ','} {
		score := countAlike(sample, delimiter)
		if score > bestScore {
			best, bestScore = delimiter, score
		}
	}
	return best
}

// countAlike counts those of the first records that have the commonest number of cells above one.
func countAlike(sample []byte, delimiter byte) int {
	const records = 200

	r := NewReader(bytes.NewReader(sample), delimiter)
	byWidth, most := map[int]int{}, 0
	for range records {
		// Under the wrong delimiter a record may fail. It then has no cells, and does not count.
		_, cells, err := r.Read()
		if errors.Is(err, io.EOF) {
			break
		}

		if len(cells) > 1 {
			byWidth[len(cells)]++
			most = max(most, byWidth[len(cells)])
		}
	}
	return most
}
