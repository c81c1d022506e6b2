package trial

import (
	"encoding/json"
	"math"

	"github.com/ecxstats/go-ecx/ecx"
)

// Tests are those of the plan's family, adjusted for one another. Each uses its analysis's primary estimator.
type Tests struct {
	Method TestingMethod `json:"method"`

	// Alpha is the most chance of any false claim in the family. It is 0.05 for two-sided tests that go with
	// 95% intervals, and 0.025 for one-sided ones.
	Alpha    float64 `json:"alpha"`
	OneSided bool    `json:"one_sided"`

	// Family names the analyses and doses in the order of testing, which is that of Hypotheses and Correlation.
	Family     []string           `json:"family"`
	Hypotheses []Hypothesis       `json:"hypotheses"`
	AdjustedP  map[string]float64 `json:"adjusted_p"`

	// Correlation is that of the estimates, or of the logarithms of ratios. It is nil if one has a bound or a prior.
	Correlation [][]float64 `json:"correlation"`
}

// A Hypothesis is the claim that one analysis, or one dose, finds no effect.
type Hypothesis struct {
	Name string `json:"name"`

	// Result is the primary one of that analysis.
	Result *ecx.Result `json:"-"`

	// Null and Alternative are what is tested.
	Null        float64         `json:"null"`
	Alternative ecx.Alternative `json:"alternative"`

	P         float64 `json:"p"`
	AdjustedP float64 `json:"adjusted_p"`
	Rejected  bool    `json:"rejected"`

	// Simultaneous is set by max-t. All the family's limits on the sides that are tested hold at once, but for Alpha.
	Simultaneous *Limits `json:"simultaneous,omitempty"`
}

// Limits are the ends of an interval.
type Limits struct {
	Lower float64 `json:"lower"`
	Upper float64 `json:"upper"`
}

// MarshalJSON writes null for a ratio that has no upper limit, since JSON has no infinity.
func (l Limits) MarshalJSON() ([]byte, error) {
	limits := map[string]*float64{"lower": &l.Lower, "upper": &l.Upper}
	if math.IsInf(l.Upper, 1) {
		limits["upper"] = nil
	}
	return json.Marshal(limits)
}

// StoppedAt names the earlier hypothesis that a fixed sequence failed to reject, so that the named one was not
// tested. It is "" if there is none.
func (t *Tests) StoppedAt(name string) string {
	if t.Of(name) == nil || t.Method != Sequence {
		return ""
	}
	for _, earlier := range t.Hypotheses {
		if earlier.Name == name {
			break
		}
		if !earlier.Rejected {
			return earlier.Name
		}
	}
	return ""
}

// Of finds the hypothesis of an analysis or a dose. It is nil if that is not in the family, or if t is nil.
func (t *Tests) Of(name string) *Hypothesis {
	if t == nil {
		return nil
	}
	for k := range t.Hypotheses {
		if t.Hypotheses[k].Name == name {
			return &t.Hypotheses[k]
		}
	}
	return nil
}
