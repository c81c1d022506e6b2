package say

import "fmt"

// FilterNote is a frame's record of a filter.
func FilterNote(kept, of int) string {
	return fmt.Sprintf("A filter kept %d of %s.", kept, Count(of, "row"))
}

// ReadFilterNote gives the counts of a note that starts with a [FilterNote].
func ReadFilterNote(note string) (kept, of int, isOne bool) {
	_, err := fmt.Sscanf(note, "A filter kept %d of %d row", &kept, &of)
	return kept, of, err == nil
}
