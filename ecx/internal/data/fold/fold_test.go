package fold

import "testing"

// A space after a value changes nothing, but takes it the long way.
func TestPlainValuesFoldAsTheOthersDo(t *testing.T) {
	for _, value := range []string{
		"", "0", "007", "70", "1234567890123456789", "1.50", "-0", "+1", "1e5", "Inf", "01-701-1015", "Ab-01", "É1",
	} {
		if got, want := Value(value), Value(value+" "); got != want {
			t.Errorf("%q folds to %q, want %q", value, got, want)
		}
	}
}
