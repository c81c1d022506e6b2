package naming

import (
	"cmp"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// Dropout names what a result assumes of those who dropped out. It is "" in a study without visits.
func Dropout(r *ecx.Result) string {
	if r == nil || r.Study == nil || r.Study.Summary().Attendance == nil {
		return ""
	}
	return Assumptions[cmp.Or(r.Options.Dropout, ecx.MissingAtRandom)]
}

// Assumptions has the usual name of each assumption about dropout.
var Assumptions = map[ecx.DropoutAssumption]string{
	ecx.MissingAtRandom: "missing at random", ecx.JumpToReference: "jump to reference",
	ecx.CopyIncrements: "copy increments in reference",
}

// ReferenceBased has what each assumption other than missing at random says of treated patients who drop out.
var ReferenceBased = map[ecx.DropoutAssumption]string{
	ecx.JumpToReference: "lose the treatment's effect at once",
	ecx.CopyIncrements:  "keep the effect that they had, and then change as the controls do",
}

// OfDrift has sentences on how much drift in b a result after a crossover can bear, and on the signs of any.
func OfDrift(c *ecx.Crossover, inUnits func(float64) string) (sentences []string) {
	if c.TippingDrift != nil {
		sentences = append(sentences, "Significance is lost if b may drift by "+inUnits(*c.TippingDrift)+" or more.")
	}
	if c.PSteady != nil {
		sentences = append(sentences,
			"The test that b was steady up to the crossover has p "+say.PValue(*c.PSteady)+".")
	}
	return sentences
}
