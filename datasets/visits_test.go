package datasets

import (
	"bytes"
	"testing"

	"github.com/ecxstats/go-ecx/datasets/internal/synthetic"
)

func TestEmbeddedVisitsComeFromTheGenerator(t *testing.T) {
	long, events, err := synthetic.Visits(synthetic.Seed)
	if err != nil || !bytes.Equal(long, visits) || !bytes.Equal(events, intercurrent) {
		t.Errorf("the embedded files are stale; run go generate ./datasets (%v)", err)
	}
}
