package validation

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ecxstats/go-ecx/ecx"
	"github.com/ecxstats/go-ecx/ecx/frame"
	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
	"github.com/ecxstats/go-ecx/ecx/internal/num/glm"
)

// An endpoint is a column of outcomes. If it has an event, the column holds times.
type endpoint struct {
	column, event string
	horizon       float64
	scale         ecx.Scale
	// benefit is the side on which a treatment would help.
	benefit ecx.Alternative
}

// A pool is real patients from whom trials of several arms and endpoints are drawn. Its
// external controls come from another study or regimen, so b is not 0, and every model is wrong.
type pool struct {
	name, file string
	// controls and externals are values of the columns that arms names.
	arms                []string
	controls, externals string
	// The first covariate decides who drops out.
	covariates []string
	endpoints  []endpoint
	// derive adds columns to a patient.
	derive func(kit.Record)
}

var (
	ctnPool = pool{
		name: "CTN-0027", file: "data/ctn27_ctn51.csv", arms: []string{"project", "arm"},
		controls: "27 0", externals: "51 0", covariates: []string{"age", "injects"},
		endpoints: []endpoint{
			{column: "neg_weeks_12", benefit: ecx.Greater}, {column: "neg_at_week12", benefit: ecx.Greater},
			{column: "first_missed", event: "missed", horizon: 4.5, benefit: ecx.Less},
		},
		// The third endpoint is the week of the first urine test that was missed.
		derive: func(r kit.Record) {
			week := strings.IndexByte(r["uds_pattern"]+"o", 'o')
			r["first_missed"], r["missed"] = strconv.Itoa(week+1), "0"
			if week < len(r["uds_pattern"]) {
				r["missed"] = "1"
			}
		},
	}
	actgPool = pool{
		name: "ACTG175", file: "data/actg175.csv", arms: []string{"arms"},
		controls: "0", externals: "3", covariates: []string{"cd40", "age"},
		endpoints: []endpoint{
			{column: "cd420", benefit: ecx.Greater}, {column: "offtrt", scale: ecx.RiskRatio, benefit: ecx.Less},
			{column: "days", event: "cens", horizon: 730, benefit: ecx.Less},
		},
	}
	gbsgPool = pool{
		name: "GBSG", file: "data/gbsg_rotterdam.csv", arms: []string{"source", "hormon"},
		controls: "gbsg 0", externals: "rotterdam 0", covariates: []string{"nodes", "age"},
		endpoints: []endpoint{{column: "rfstime", event: "status", horizon: 1095, benefit: ecx.Less}},
	}
)

// A patient has a value for each of a pool's columns.
type patient []float64

// columns lists the covariates, and then the endpoints' columns.
func (p pool) columns() []string {
	names := slices.Clone(p.covariates)
	for _, e := range p.endpoints {
		names = append(names, strings.Fields(e.column+" "+e.event)...)
	}
	return names
}

// read gives the complete patients whom keep accepts, by their values of the arms' columns.
func (p pool) read(t *testing.T, keep func(kit.Record) bool) map[string][]patient {
	patients := map[string][]patient{}
	for _, r := range kit.Records(t, kit.Shared(t, p.file)) {
		if p.derive != nil {
			p.derive(r)
		}
		if slices.ContainsFunc(p.columns(), func(name string) bool { return r[name] == "" }) || !keep(r) {
			continue
		}

		var arm []string
		for _, name := range p.arms {
			arm = append(arm, r[name])
		}
		var values patient
		for _, name := range p.columns() {
			values = append(values, r.Float(name))
		}
		patients[strings.Join(arm, " ")] = append(patients[strings.Join(arm, " ")], values)
	}
	return patients
}

// An arm is one group of a drawn trial. Its name is "external", "control" or a dose.
type arm struct {
	name string
	size int
	from []patient
	// change, if set, alters each drawn patient.
	change func(patient, *rand.Rand)
}

// draw gives the patients ids that start with a prefix.
func (p pool) draw(rng *rand.Rand, prefix string, arms ...arm) *frame.Frame {
	names := p.columns()
	values := make([][]float64, len(names))
	var ids, sources, labels []string
	for _, a := range arms {
		for range a.size {
			drawn := slices.Clone(a.from[rng.IntN(len(a.from))])
			if a.change != nil {
				a.change(drawn, rng)
			}
			for j := range names {
				values[j] = append(values[j], drawn[j])
			}

			if ids = append(ids, prefix+strconv.Itoa(len(ids))); a.name == "external" {
				sources, labels = append(sources, "external"), append(labels, "control")
			} else {
				sources, labels = append(sources, "trial"), append(labels, a.name)
			}
		}
	}

	columns := []*frame.Column{frame.Texts("id", ids), frame.Texts("source", sources), frame.Texts("arm", labels)}
	for j, name := range names {
		columns = append(columns, frame.Numbers(name, values[j]))
	}
	return kit.Must(frame.New(columns...))
}

// dropout loses about a quarter of the patients, whose log odds of it rise by slope for each SD of the first
// covariate. Their outcomes go missing, and their follow-up ends at a random time before the horizon.
func (p pool) dropout(among []patient, slope float64) func(patient, *rand.Rand) {
	var first []float64
	for _, values := range among {
		first = append(first, values[0])
	}
	mean, sd := stat.MeanStdDev(first, nil)
	names := p.columns()

	return func(values patient, rng *rand.Rand) {
		if rng.Float64() > glm.Expit(-1.2+slope*(values[0]-mean)/sd) {
			return
		}
		for _, e := range p.endpoints {
			j, left := slices.Index(names, e.column), e.horizon*rng.Float64()
			if e.event == "" {
				values[j] = math.NaN()
			} else if left < values[j] {
				values[j], values[j+1] = left, 0
			}
		}
	}
}

// cure is a treatment that surely shows on each of actgPool's endpoints.
func cure(values patient, rng *rand.Rand) {
	const cd420, offtrt, days, cens = 2, 3, 4, 5
	if values[cd420] += 100; rng.Float64() < 0.8 {
		values[offtrt], values[days], values[cens] = 0, 1000, 0
	}
}

// estimate is the default analysis of one dose, or nil if that is refused.
func (p pool) estimate(data *frame.Frame, dose string, e endpoint) *ecx.Result {
	columns := ecx.Columns{
		ID: "id", Source: ecx.Level("source", "trial"), Arm: ecx.Level("arm", dose).Versus("control"),
		Covariates: p.covariates, AllowRepeats: true,
	}
	if e.event == "" {
		columns.Outcome, columns.MissingOutcome = e.column, ecx.WeightOutcomes
	} else {
		columns.TimeToEvent = ecx.TimeToEvent{Time: e.column, Event: ecx.Level(e.event, "1"), Horizon: e.horizon}
	}

	study, err := ecx.NewStudy(data, columns)
	if err != nil {
		return nil
	}
	result, _ := study.Estimate(ecx.Options{Scale: e.scale})
	return result
}
