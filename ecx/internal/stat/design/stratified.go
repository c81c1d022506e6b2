package design

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ecxstats/go-ecx/ecx/internal/stat/sample"
)

// stratified has the arms balanced within strata, as by permuted blocks. Chance imbalance in the strata then adds
// nothing to an estimate's error, so its part is taken off the variance (Bugni, Canay and Shaikh, JASA, 2018).
// With p the treated share, and m and v the mean and variance of an arm's errors in a stratum, that part is
//
//	p (1 − p) Σ n [ (m₁ − m₀)² − v₁ / n₁ − v₀ / n₀ ]
//
// The blocks balance all who were randomized, and not a subgroup of them. So a patient who
// is not analysed still counts in their stratum, with an error of 0.
type stratified struct {
	independent

	// A cell is one arm of one stratum, and is numbered stratum × arms + arm.
	// cellOf has each row's, or None. Any rows beyond it have none.
	cellOf []int
	arms   int
	// sizes counts the patients who were randomized in each cell, and shares is each arm's share of them all.
	sizes, shares []float64
}

func stratifiedOf(s *sample.Sample) stratified {
	var sizes []float64
	for k, n := range s.StratumSizes() {
		lost := s.Strata[k].Lost
		sizes = append(sizes, float64(n.Treated+lost.Treated), float64(n.Control+lost.Control))
	}

	cellOf := make([]int, s.Sizes.Of(sample.Trial))
	for i := range cellOf {
		cellOf[i] = 2*s.Stratum[i] + 1 - int(s.A[i])
	}
	return newStratified(cellOf, 2, sizes)
}

func newStratified(cellOf []int, arms int, sizes []float64) stratified {
	d := stratified{cellOf: cellOf, arms: arms, sizes: sizes, shares: make([]float64, arms)}
	for cell, n := range sizes {
		d.shares[cell%arms] += n
	}
	floats.Scale(1/floats.Sum(sizes), d.shares)
	return d
}

// Cov gives each quantity the variance above, and two the correlation that they have by each stratum's own shares
// of the arms. With the trial's shares the matrix need not be positive definite; with a stratum's own it always is.
// Where every block is whole the two agree.
func (d stratified) Cov(a, b Quantity) float64 {
	ofA, balancedA := d.variances(a.Total)
	ofB, balancedB := d.variances(b.Total)
	if !(balancedA > 0 && balancedB > 0) {
		return OutsideCov(a, b)
	}

	balanced := floats.Dot(a.Total, b.Total) - d.imbalance(d.momentsOf(a.Total, b.Total), d.ownShares)
	return balanced*math.Sqrt(ofA/balancedA)*math.Sqrt(ofB/balancedB) + OutsideCov(a, b)
}

// variances gives an estimate's by the trial's shares, and by each stratum's own.
// The first is never above that of independent patients, nor below what varies within the cells.
func (d stratified) variances(errors []float64) (stated, balanced float64) {
	cells, whole := d.momentsOf(errors, errors), floats.Dot(errors, errors)

	between := 0.0
	for cell, m := range cells {
		between += d.sizes[cell] * m.meanA * m.meanA
	}

	ofTrial := func(_, arm int) float64 { return d.shares[arm] }
	return max(whole-min(max(d.imbalance(cells, ofTrial), 0), between), 0), whole - d.imbalance(cells, d.ownShares)
}

// moments are the means of two quantities' errors in a cell, and their covariance with the divisor n − 1.
type moments struct{ meanA, meanB, cov float64 }

// momentsOf leaves at zero those of a stratum that does not count.
func (d stratified) momentsOf(a, b []float64) []moments {
	cells := make([]moments, len(d.sizes))
	for i, cell := range d.cellOf {
		if cell != sample.None {
			m := &cells[cell]
			m.meanA, m.meanB, m.cov = m.meanA+a[i], m.meanB+b[i], m.cov+a[i]*b[i]
		}
	}

	for cell, sums := range cells {
		cells[cell] = moments{}
		if n := d.sizes[cell]; d.counts(cell / d.arms) {
			cells[cell] = moments{sums.meanA / n, sums.meanB / n, (sums.cov - sums.meanA*sums.meanB/n) / (n - 1)}
		}
	}
	return cells
}

func (d stratified) sizesIn(stratum int) []float64 {
	return d.sizes[stratum*d.arms : (stratum+1)*d.arms]
}

// counts reports whether a stratum has two patients in every arm, without which it has no variances.
func (d stratified) counts(stratum int) bool { return floats.Min(d.sizesIn(stratum)) >= 2 }

func (d stratified) ownShares(stratum, arm int) float64 {
	sizes := d.sizesIn(stratum)
	return sizes[arm] / floats.Sum(sizes)
}

// imbalance is the part of a covariance that the blocks prevent. It is the formula above, for any number of arms:
//
//	Σ n [ Σ p m_a m_b − (Σ p m_a) (Σ p m_b) − Σ p (1 − p) v_ab / n_arm ]
func (d stratified) imbalance(cells []moments, share func(stratum, arm int) float64) float64 {
	total := 0.0
	for stratum := range len(d.sizes) / d.arms {
		if !d.counts(stratum) {
			continue
		}

		var meanA, meanB, products float64
		for arm, n := range d.sizesIn(stratum) {
			m, p := cells[stratum*d.arms+arm], share(stratum, arm)
			meanA, meanB = meanA+p*m.meanA, meanB+p*m.meanB
			products += p*m.meanA*m.meanB - p*(1-p)*m.cov/n
		}
		total += floats.Sum(d.sizesIn(stratum)) * (products - meanA*meanB)
	}
	return total
}

// Apart gives each error the mean of its stratum in place of that of its cell, and makes up for that fitted mean.
func (d stratified) Apart(errors []float64) []float64 {
	cells, apart := d.momentsOf(errors, errors), sample.Heap.Copy(errors)
	for i, cell := range d.cellOf {
		stratum := cell / d.arms
		if cell == sample.None || !d.counts(stratum) {
			continue
		}

		n := d.sizes[cell]
		apart[i] = (errors[i] - cells[cell].meanA) * math.Sqrt((n-d.ownShares(stratum, cell%d.arms))/(n-1))
		for arm := range d.arms {
			apart[i] += d.ownShares(stratum, arm) * cells[stratum*d.arms+arm].meanA
		}
	}
	return apart
}

// DF is Satterthwaite's over the arms and the other rows. An arm with the share p keeps about
// p of the degree of freedom that its mean in each stratum costs, through the stratum's own mean.
func (d stratified) DF(q Quantity) float64 {
	apart := d.Apart(q.Total)
	variances, df := make([]float64, d.arms), make([]float64, d.arms)
	seen := make([]bool, len(d.sizes))
	for i, cell := range d.cellOf {
		if cell == sample.None {
			continue
		}

		arm := cell % d.arms
		variances[arm] += apart[i] * apart[i]
		if df[arm]++; !seen[cell] && d.counts(cell/d.arms) {
			df[arm], seen[cell] = df[arm]-(1-d.shares[arm]), true
		}
	}

	whole, inverse := floats.Dot(apart, apart)+OutsideCov(q, q), 0.0
	for arm, variance := range variances {
		if variance > 0 {
			inverse += variance * variance / (whole * whole) / max(df[arm], 1)
		}
	}
	return min(1/inverse, float64(len(apart)))
}

// Stretch narrows the replicates, which are drawn as if there were no strata. To draw within
// each cell would take too much off the variance of a small one, and all of it from a cell of one.
func (d stratified) Stretch(q Quantity) (factor, df float64) {
	variance, _ := d.variances(q.Total)
	if !(variance > 0) {
		return 1, 0
	}
	return math.Sqrt(variance / floats.Dot(q.Total, q.Total)), 0
}
