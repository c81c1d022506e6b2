package glm

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

func TestExpitMatchesTheStandardLibrary(t *testing.T) {
	eta := floats.Span(make([]float64, 100_001), -720, 720)
	got := make([]float64, len(eta))
	ExpitTo(got, eta)
	for i, x := range eta {
		if want := 1 / (1 + math.Exp(-x)); math.Abs(got[i]-want) > 2e-15*want {
			t.Fatalf("expit(%g) = %g, want %g", x, got[i], want)
		}
	}
}

func design(rng *rand.Rand, n, p int) [][]float64 {
	x := [][]float64{slices.Repeat([]float64{1}, n)}
	for range p {
		column := make([]float64, n)
		for i := range column {
			column[i] = rng.NormFloat64()
		}
		x = append(x, column)
	}
	return x
}

// The response is made from known coefficients, without noise.
func TestLinearWhenIllConditioned(t *testing.T) {
	const n = 1300
	x := design(rand.New(rand.NewPCG(1, 1)), n, 4)
	floats.AddScaledTo(x[2], x[1], 1e-6, x[2]) // nearly the column before
	floats.AddScaledTo(x[3], x[0], 2, x[1])    // exactly a sum of earlier ones
	want, y := []float64{1, 2, 3, 0, 5}, make([]float64, n)
	Combine(y, x, want)
	fit := Linear(Problem{X: x, Y: y}, make([]float64, n))
	if !slices.Equal(fit.Aliased, []int{3}) || !floats.EqualApprox(fit.Coef, want, 1e-7) {
		t.Errorf("coefficients %v with %v aliased, want %v with column 3", fit.Coef, fit.Aliased, want)
	}
	leverage := make([]float64, n)
	fit.Leverage(leverage)
	kit.Near(t, "the trace of the hat matrix", floats.Sum(leverage), 4, 1e-8)
}

func logistic(p Problem, warm *Fit) (*Fit, error) {
	return Logistic(p, warm, make([]float64, len(p.Y)), make([]float64, len(p.Y)))
}

// When the response is the true probability, the root is the true coefficients.
func TestLogisticRecoversExactCoefficients(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n, p := 60+rng.IntN(900), 1+rng.IntN(20)
		problem := Problem{X: design(rng, n, p), Y: make([]float64, n), W: make([]float64, n)}
		want := make([]float64, p+1)
		for j := range want {
			want[j] = rng.NormFloat64() * 4 * rng.Float64() / math.Sqrt(float64(p))
		}
		for i := range n {
			problem.X[1][i], problem.W[i] = math.Exp(problem.X[1][i]), rng.ExpFloat64()
		}
		(&Fit{Coef: want, link: LogOdds}).Predict(problem.Y, problem.X)
		fit := kit.Must(logistic(problem, nil))
		if fit.Separation != nil || !floats.EqualApprox(fit.Coef, want, 1e-6) {
			t.Fatalf("seed %d: %v, want %v", seed, fit.Coef, want)
		}
		// As in a bootstrap, the fit then starts one to nearby data.
		want[0], want[1] = want[0]+0.2, want[1]-0.1
		(&Fit{Coef: want, link: LogOdds}).Predict(problem.Y, problem.X)
		if warm := kit.Must(logistic(problem, fit)); !floats.EqualApprox(warm.Coef, want, 1e-3) {
			t.Fatalf("seed %d, warm: %v, want %v", seed, warm.Coef, want)
		}
	}
}

// A long design starts from a sample of its rows, which must change neither the rank nor the root.
func TestLongDesigns(t *testing.T) {
	const n = 70_000
	for _, rare := range []int{n / 2, 600, 0} {
		x, y := design(rand.New(rand.NewPCG(1, 3)), n, 10), make([]float64, n)
		clear(x[10][:blockRows])
		clear(x[10][blockRows+rare:])
		want := []float64{-1, 2, -1, 0.5, 0, 0, 0, 0, 0, 0.1, min(float64(rare), 1)}
		(&Fit{Coef: want, link: LogOdds}).Predict(y, x)
		fit := kit.Must(logistic(Problem{X: x, Y: y}, nil))
		if !floats.EqualApprox(fit.Coef, want, 1e-6) || (fit.Aliased != nil) != (rare == 0) ||
			!slices.Equal(fit.Aliased, Aliased(x, n)) {
			t.Errorf("%d rare rows: %v, aliased %v", rare, fit.Coef, fit.Aliased)
		}
	}
}

// The expected means are the groups' own weighted shares of events.
func TestRecentreKeepsEachGroupsMean(t *testing.T) {
	x := [][]float64{slices.Repeat([]float64{1}, 8), {-1, 0, 1, 2, -1, 0, 1, 3}, {0, 0, 0, 0, 1, 1, 1, 1}}
	w := []float64{1, 2, 1, 1, 1, 1, 3, 1}
	fit := kit.Must(logistic(Problem{X: x, Y: []float64{0, 1, 0, 1, 0, 0, 0, 0}, W: w}, nil))
	slope := fit.Coef[1]

	fit.Recentre(2)
	kit.Near(t, "the first group's risk", floats.Dot(w[:4], fit.mean[:4])/5, 3.0/5, 1e-10)
	kit.Near(t, "the second group's", floats.Dot(w[4:], fit.mean[4:])/6, 0, 1e-8)
	kit.Near(t, "the slope", fit.Coef[1], slope, 0)
}

// In a saturated model Firth's estimate adds half an event and half a non-event to each cell.
func TestSeparation(t *testing.T) {
	group := []float64{0, 0, 0, 0, 0, 1, 1, 1}
	x := [][]float64{slices.Repeat([]float64{1}, 8), group}
	for _, c := range []struct {
		y, want  []float64
		complete bool
	}{
		{[]float64{1, 1, 0, 0, 0, 0, 0, 0}, []float64{2.5 / 6, 0.5 / 4}, false},
		{group, []float64{0.5 / 6, 3.5 / 4}, true},
	} {
		fit := kit.Must(logistic(Problem{X: x, Y: c.y}, nil))
		if s := fit.Separation; s == nil || !slices.Equal(s.Columns, []int{1}) || s.Complete != c.complete {
			t.Fatalf("%v: separation %+v", c.y, s)
		}
		kit.Near(t, fmt.Sprint(c.y, " first cell"), fit.mean[0], c.want[0], 1e-6)
		kit.Near(t, fmt.Sprint(c.y, " second cell"), fit.mean[7], c.want[1], 1e-6)
	}
	_, err := logistic(Problem{X: x, Y: []float64{1, 1, 0, 0, 0, -0.4, -0.4, -0.4}}, nil)
	if !errors.Is(err, ErrNoSolution) {
		t.Errorf("a cell with a negative mean gave %v", err)
	}
}

// The second group has no events, so its own slope, which is the last column, has no error.
func TestRecentreHoldsTheSlopesOfAGroupWithoutEvents(t *testing.T) {
	x := [][]float64{
		slices.Repeat([]float64{1}, 8), {-1, 0, 1, 2, -1, 0, 1, 3}, {0, 0, 0, 0, 1, 1, 1, 1}, {0, 0, 0, 0, -1, 0, 1, 3},
	}
	fit := kit.Must(logistic(Problem{X: x, Y: []float64{0, 1, 0, 1, 0, 0, 0, 0}}, nil))
	fit.Recentre(2)

	kit.Near(t, "the variance of that slope", fit.Solve([]float64{0, 0, 0, 1})[3], 0, 0)
	kit.Between(t, "that of the shared one", fit.Solve([]float64{0, 1, 0, 0})[1], 0.5, 2)
}
