package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/text/say"
)

// checkPrecision holds a scenario against its pilot. It simulates trials of the pilot's own size and effect, and
// warns if the pilot's interval is longer than nearly all of theirs, and well over their median. The scenario's
// models then miss something that costs precision, as dropout that depends on a patient's whole history does.
func (s Scenario) checkPrecision(p *pilot) (warnings []string) {
	const trials, mostLonger, tolerated = 60, 3, 1.05
	analysis := ecx.Options{Comparator: ecx.ANCOVA, Scale: ecx.Difference}

	own, err := p.study.Estimate(analysis)
	if err != nil {
		return nil // a single arm has nothing to compare
	}
	s.Sizes.External = 0
	if s.Treated, err = s.shifted(own.Estimate); err != nil {
		return nil
	}

	var lengths []float64
	for i := range uint64(trials) {
		draw, err := s.draw(mix{1, 1}, rand.New(rand.NewPCG(0x9107, i)))
		if err != nil {
			return nil // the design itself will say why
		}
		if study, err := draw.Study(); err == nil {
			if r, err := study.Estimate(analysis); err == nil {
				lengths = append(lengths, r.Upper-r.Lower)
			}
		}
	}
	if len(lengths) < trials/2 {
		return nil
	}

	slices.Sort(lengths)
	length := own.Upper - own.Lower
	ratio := length / vec.Median(lengths)
	if length <= lengths[len(lengths)-1-mostLonger] || ratio <= tolerated {
		return nil
	}
	return []string{fmt.Sprintf("The pilot's own ancova interval is %s times as long as that of a simulated trial "+
		"of its size. So the design is more precise than the pilot, and its power may be too high; "+
		"to match the pilot, multiply its sizes by %s.", say.Fixed(ratio, 2), say.Fixed(ratio*ratio, 1))}
}
