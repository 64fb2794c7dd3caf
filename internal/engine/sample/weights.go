package sample

import (
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/space"
	"github.com/countercheck/countercheck/internal/engine/vector"
)

// A query vertex's weights are indexed by class, counted from its first candidate.

// A positive weight never falls below this, so that underflow cannot hide an embedding.
const leastWeight = 1e-150

// classRange is the length of a slice that is indexed by u's classes, counted from the first.
func classRange(s *space.Quotient, u int) int {
	candidates := s.Candidates[u]
	return int(candidates[len(candidates)-1]-candidates[0]) + 1
}

// memberWeights gives each of u's classes its number of members.
func memberWeights(s *space.Quotient, u int) []float64 {
	candidates, weights := s.Candidates[u], make([]float64, classRange(s, u))
	for _, x := range candidates {
		weights[x-candidates[0]] = float64(s.Sizes[x])
	}
	return weights
}

// multiplyByRows multiplies the weight of each of u's classes by the weight of its row.
func multiplyByRows(s *space.Quotient, u int, link *space.Link, weights, farWeights []float64) {
	first, farFirst := s.Candidates[u][0], s.Candidates[link.To][0]
	for _, x := range s.Candidates[u] {
		total := 0.0
		for _, y := range link.Row(x) {
			total += farWeights[y-farFirst]
		}
		weights[x-first] *= total
	}
}

// multiplyByPeaks is multiplyByRows with the weight of each row's heaviest member.
func multiplyByPeaks(s *space.Quotient, u int, link *space.Link, weights, farWeights []float64) {
	first, farFirst := s.Candidates[u][0], s.Candidates[link.To][0]
	for _, x := range s.Candidates[u] {
		peak := 0.0
		for _, y := range link.Row(x) {
			peak = max(peak, farWeights[y-farFirst]/float64(s.Sizes[y]))
		}
		weights[x-first] *= peak
	}
}

// normalize scales the weights to a maximum of 1 and returns the logarithm of what it divided by.
func normalize(weights []float64) float64 {
	largest := slices.Max(weights)
	if largest == 0 {
		return 0
	}
	for i, weight := range weights {
		if weight > 0 {
			weights[i] = max(weight/largest, leastWeight)
		}
	}
	return math.Log(largest)
}

func sum(weights []float64) (total float64) {
	for _, weight := range weights {
		total += weight
	}
	return total
}

// densities returns, for each link, the share of its pairs of classes that are joined.
func densities(s *space.Quotient) [][]float64 {
	density := make([][]float64, s.Order())
	for u, links := range s.Links {
		for _, link := range links {
			density[u] = append(density[u], float64(link.Size())/float64(len(s.Candidates[u]))/float64(len(s.Candidates[link.To])))
		}
	}
	return density
}

// cheapest returns the unplaced vertex of least cost, or -1.
func cheapest(cost []float64, placed []bool) int {
	best := -1
	for u := range cost {
		if !placed[u] && (best < 0 || cost[u] < cost[best]) {
			best = u
		}
	}
	return best
}

// touches reports whether a data edge joins x to the image of one of the given vertices.
func touches(s *space.Quotient, x int32, images []int32, vertices []int) bool {
	for _, w := range vertices {
		if vector.Contains(s.Adjacency.Row(x), images[w]) {
			return true
		}
	}
	return false
}
