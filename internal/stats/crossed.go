package stats

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Means returns the mean of each query over its seeds, and of each seed over its queries.
func Means(observations []Observation) (byQuery, bySeed []float64) {
	means := func(group func(Observation) int) []float64 {
		var sums, counts []float64
		for _, o := range observations {
			for len(sums) <= group(o) {
				sums, counts = append(sums, 0), append(counts, 0)
			}
			sums[group(o)] += o.Value
			counts[group(o)]++
		}
		for i := range sums {
			sums[i] /= counts[i]
		}
		return sums
	}
	return means(func(o Observation) int { return o.Query }), means(func(o Observation) int { return o.Seed })
}

// OverQueriesAndSeeds returns a two-sided p-value for paired differences being centred on 0, where both the
// queries and the seeds are samples. One seed's luck shifts all its differences at once, and no number
// of queries averages that out. It is Clark's min F' (1973) on signed ranks, or the t-test over
// the seeds' means if that finds less. It is NaN for fewer than two queries or two seeds.
func OverQueriesAndSeeds(differences []Observation) float64 {
	byQuery, bySeed := Means(signedRanks(differences))
	if len(byQuery) < 2 || len(bySeed) < 2 {
		return math.NaN()
	}
	queryMean, queryVariance := stat.MeanVariance(byQuery, nil)
	seedMean, seedVariance := stat.MeanVariance(bySeed, nil)
	if queryMean*seedMean <= 0 {
		return 1
	}
	queries, seeds := float64(len(byQuery)), float64(len(bySeed))
	a, b := queryVariance/queries/(queryMean*queryMean), seedVariance/seeds/(seedMean*seedMean) // 1/F of each
	if a+b == 0 {
		return 0
	}
	freedom := (a + b) * (a + b) / (a*a/(queries-1) + b*b/(seeds-1))
	p := func(inverseF, freedom float64) float64 {
		return 2 * distuv.StudentsT{Sigma: 1, Nu: freedom}.CDF(-1/math.Sqrt(inverseF))
	}
	// Few seeds often agree by chance, and min F' then credits them with too many degrees of freedom.
	return max(p(a+b, freedom), p(b, seeds-1))
}

// signedRanks replaces each value by the rank of its size, with its sign. Ties share their mean rank, and zeros stay.
func signedRanks(observations []Observation) []Observation {
	size := func(o Observation) float64 { return math.Abs(o.Value) }
	ranked := slices.SortedStableFunc(slices.Values(observations), func(a, b Observation) int { return cmp.Compare(size(a), size(b)) })
	for first, last, zeros := 0, 0, 0; first < len(ranked); first = last {
		for last++; last < len(ranked) && size(ranked[last]) == size(ranked[first]); {
			last++
		}
		if ranked[first].Value == 0 {
			zeros = last
			continue
		}
		for i := first; i < last; i++ {
			ranked[i].Value = math.Copysign(float64(first+1+last)/2-float64(zeros), ranked[i].Value)
		}
	}
	return ranked
}
