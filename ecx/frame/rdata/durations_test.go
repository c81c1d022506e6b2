package rdata_test

import (
	"testing"

	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// write.R has 7 and 21 days, and 1 and 2 weeks.
func TestDifftimesAreStackedInOneUnit(t *testing.T) {
	weeks := readCase("weeks.rds")
	kit.Contains(t, notes(weeks), "numbers of weeks")
	wantColumn(t, kit.Must(frame.Stack("from", readCase("days.rds"), weeks)), "time", frame.Numeric, "7|21|7|14")
}
