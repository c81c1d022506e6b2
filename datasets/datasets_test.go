package datasets

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ecxstats/go-ecx/datasets/internal/synthetic"
	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestEmbeddedFilesComeFromTheGenerator(t *testing.T) {
	trials := must(synthetic.Generate(synthetic.Seed))
	if !bytes.Equal(trials.Eligible, eligible) || !bytes.Equal(trials.Ineligible, ineligible) {
		t.Error("the embedded files are stale; run go generate ./datasets")
	}
	// Fixing a count far from its expectation would change the true b.
	for _, arm := range trials.Arms {
		if math.Abs(arm.ExpectedEvents/float64(arm.Events)-1) > 0.03 {
			t.Errorf("an arm with %d events expects %.1f", arm.Events, arm.ExpectedEvents)
		}
	}
}

// Published numbers rest on the first 25 columns. The sums are those of the released files, which had no others.
func TestReleasedSyntheticColumnsAreUnchanged(t *testing.T) {
	for want, file := range map[string][]byte{
		"c6a1f20b9583dbe535ec0604313fe28433dbfda266b7ca5e6dc82dcb1f40074c": eligible,
		"ea6cf2375d02d1f7b89474bb11c54e7c5d34b3e29e6f191c364db9f5cd6314bb": ineligible,
	} {
		var released []byte
		for line := range bytes.Lines(file) {
			cells := bytes.Split(line, []byte(","))
			released = fmt.Appendf(released, "%s\n", bytes.Join(cells[:25], []byte(",")))
		}
		if got := fmt.Sprintf("%x", sha256.Sum256(released)); got != want {
			t.Errorf("the released columns have SHA-256 %s, want %s", got, want)
		}
	}
}

func TestSyntheticFollowUpAgreesWithMACE(t *testing.T) {
	for _, file := range [][]byte{eligible, ineligible} {
		disagree := must(must(read(file, "synthetic")).Filter(func(r frame.Row) bool {
			if r.Is("mace", "1") {
				return r.Float("days") < 1 || r.Float("days") > 365 || !r.Is("event", "1")
			}
			return r.Float("days") <= 365
		}))
		if disagree.Len() > 0 {
			t.Errorf("the follow-up of %d patients contradicts their mace", disagree.Len())
		}
	}
}

// The sizes and the randomized differences are those of the paper's section 7.
func TestSyntheticPairFollowsThePaper(t *testing.T) {
	cross := must(ecx.CrossAugment(t.Context(), must(SyntheticPair()), SyntheticColumns(), ecx.Options{},
		ecx.MD, ecx.ConstantBias()))
	published := must(must(must(PublishedApplication()).Column("estimate")).Floats())
	for k, want := range []struct {
		n     ecx.Sizes
		md, b float64
	}{
		{ecx.Sizes{Treated: 4381, Control: 4404, External: 1795}, published[0] / 100, -SyntheticB},
		{ecx.Sizes{Treated: 1748, Control: 1795, External: 4404}, published[4] / 100, SyntheticB},
	} {
		d := cross.Directions[k]
		md, constant := d.Results[0], d.Results[1]
		if d.Data.N != want.n || math.Abs(md.Estimate-want.md) > 0.0005 ||
			math.Abs(constant.BMean-want.b) > constant.BMeanSE {
			t.Errorf("%s: sizes %+v, md %g, b %g; want %+v", d.Trial, d.Data.N, md.Estimate, constant.BMean, want)
		}
	}
}

func TestEntryCriteriaGiveThePair(t *testing.T) {
	tecos, exscel, err := SyntheticTrials()
	if err != nil {
		t.Fatal(err)
	}
	for f, want := range map[*frame.Frame][2]float64{tecos: {8, 4381 + 4404}, exscel: {63.5, 1748 + 1795}} {
		kept := must(f.Filter(func(r frame.Row) bool { return r.Is("prior_cvd", "1") && r.Float("hba1c") < want[0] }))
		if kept.Len() != int(want[1]) || kept.Len() == f.Len() {
			t.Errorf("%s: kept %d of %d, want %g", f.Name(), kept.Len(), f.Len(), want[1])
		}
	}
}

func TestSyntheticTrialsDifferOnlyWhereIntended(t *testing.T) {
	tecos, exscel, err := SyntheticTrials()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, mismatch := range frame.Mismatches(tecos, exscel) {
		got = append(got, mismatch.Column)
	}
	if want := []string{"id", "study", "sex", "hba1c"}; !slices.Equal(got, want) {
		t.Errorf("mismatches in %v, want %v", got, want)
	}
}
