// Package stats holds the statistics of the reports. Errors of counters span
// many orders of magnitude and runs with different seeds share their queries,
// so everything here works on ranks, and treats the query's shape as the unit of evidence.
package stats

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// QError is the factor by which an estimate is off, in either direction. Counts below 1 count as 1.
func QError(truth, estimate float64) float64 {
	a, b := max(1, truth), max(1, estimate)
	return max(a/b, b/a)
}

// Quantile interpolates between the order statistics of sorted values, as R
// and NumPy do by default (type 7). It is NaN for no values, and infinite if an infinite one has any weight.
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, part := math.Modf(p * float64(len(sorted)-1))
	low := sorted[int(whole)]
	if part == 0 || math.IsInf(low, 0) {
		return low
	}
	return low + part*(sorted[int(whole)+1]-low)
}

// Median leaves values in their order. It is NaN for no values.
func Median(values []float64) float64 { return Quantile(slices.Sorted(slices.Values(values)), 0.5) }

// Observation is a value for one query under one seed, both numbered from 0 without gaps.
type Observation struct {
	Query, Seed int
	Value       float64
}

// Resamples is the number of bootstrap samples behind an interval.
const Resamples = 2000

// MedianInterval returns a 95% percentile interval for the median, from a
// bootstrap that draws queries and seeds independently (Owen's pigeonhole
// bootstrap). The same observations always give the same interval. It is NaN
// for fewer than two queries.
func MedianInterval(observations []Observation) (low, high float64) {
	sorted := slices.SortedFunc(slices.Values(observations), func(a, b Observation) int { return cmp.Compare(a.Value, b.Value) })
	var queries, seeds int
	for _, o := range sorted {
		queries, seeds = max(queries, o.Query+1), max(seeds, o.Seed+1)
	}
	if queries < 2 {
		return math.NaN(), math.NaN()
	}
	random := rand.New(rand.NewPCG(1, 2))
	queryDraws, seedDraws := make([]int, queries), make([]int, seeds)
	below := make([]int, len(sorted)) // how many drawn values are at or before each position
	medians := make([]float64, 0, Resamples)
	for len(medians) < Resamples {
		resample(queryDraws, random)
		resample(seedDraws, random)
		total := 0
		for i, o := range sorted {
			total += queryDraws[o.Query] * seedDraws[o.Seed]
			below[i] = total
		}
		if total == 0 {
			continue
		}
		left, _ := slices.BinarySearch(below, (total+1)/2)
		right, _ := slices.BinarySearch(below, total/2+1)
		medians = append(medians, sorted[left].Value/2+sorted[right].Value/2)
	}
	slices.Sort(medians)
	return Quantile(medians, 0.025), Quantile(medians, 0.975)
}

func resample(draws []int, random *rand.Rand) {
	clear(draws)
	for range draws {
		draws[random.IntN(len(draws))]++
	}
}

// exactPairs is the most pairs for which SignedRank counts all sign patterns; the cost is cubic.
const exactPairs = 100

// SignedRank returns the two-sided p-value of Wilcoxon's signed-rank test that
// paired differences are symmetric about 0. Zeros are dropped and ties share
// their mean rank. The value is exact, also with ties, up to 100 pairs; beyond,
// it is the normal approximation with continuity correction. Rising says
// whether the positive differences outrank the negative ones.
func SignedRank(differences []float64) (p float64, rising bool) {
	var nonzero []Observation
	for _, d := range differences {
		if d != 0 {
			nonzero = append(nonzero, Observation{Value: d})
		}
	}
	var ranks []int // doubled, so that mean ranks are whole
	var positive, total int
	var squares float64
	for _, o := range signedRanks(nonzero) {
		rank := int(2 * math.Abs(o.Value))
		ranks, total, squares = append(ranks, rank), total+rank, squares+float64(rank)*float64(rank)
		if o.Value > 0 {
			positive += rank
		}
	}
	smaller := min(positive, total-positive)
	if len(ranks) > exactPairs {
		z := (float64(smaller+1) - float64(total)/2) / math.Sqrt(squares/4)
		return min(1, 2*distuv.UnitNormal.CDF(z)), 2*positive > total
	}
	return min(1, 2*chanceOfAtMost(smaller, ranks)), 2*positive > total
}

// chanceOfAtMost returns the probability that a random subset of ranks adds up to at most limit.
func chanceOfAtMost(limit int, ranks []int) float64 {
	ways := make([]float64, limit+1)
	ways[0] = 1
	for _, rank := range ranks {
		for sum := limit; sum >= rank; sum-- {
			ways[sum] += ways[sum-rank]
		}
	}
	var all float64
	for _, w := range ways {
		all += w
	}
	return math.Ldexp(all, -len(ranks))
}

// Holm returns p-values adjusted so that the chance of any false finding among them stays at the chosen level.
func Holm(p []float64) []float64 {
	order := make([]int, len(p))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p[a], p[b]) })
	adjusted := make([]float64, len(p))
	var floor float64
	for rank, i := range order {
		floor = max(floor, min(1, float64(len(p)-rank)*p[i]))
		adjusted[i] = floor
	}
	return adjusted
}
