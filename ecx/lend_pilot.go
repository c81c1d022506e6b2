package ecx

import (
	"github.com/ecxstats/go-ecx/ecx/internal/bridge"
	"github.com/ecxstats/go-ecx/ecx/internal/num/vec"
	"github.com/ecxstats/go-ecx/ecx/internal/stat/response"
)

func init() { bridge.Lend[bridge.Pilots[*Study]](pilots{}) }

// pilots lends sim what it needs of a study to design a trial like it.
type pilots struct{}

func (pilots) Recorded(s *Study) (recorded bridge.Recorded) {
	order := s.frameOrder()
	switch r := s.response.Subset(order).(type) {
	case *response.Repeated:
		recorded.Visits, recorded.VisitNames, recorded.At = r.Y, r.Names, r.At
	case *response.Counted:
		recorded.Counts, recorded.Exposure = r.Count, r.Exposure
	}

	if s.sample.Stratum != nil {
		recorded.Strata = vec.Gather(s.sample.Stratum, order)
	}
	return recorded
}
