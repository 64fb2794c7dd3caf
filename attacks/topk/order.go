package topk

import (
	"cmp"
	"math"
	"slices"

	"github.com/countercheck/countercheck/internal/engine/space"
)

// matchingOrder orders the given query vertices, starting with those in first. It then takes
// the preferred ones while they are attached, and among equals the vertex that is most constrained:
// most neighbours placed, not a leaf, fewest expected choices.
func matchingOrder(s *space.Space, vertices, first, preferred []int) []int {
	type standing struct {
		placedNeighbors int
		choices         float64
		preferred       bool
	}
	standings := make([]standing, s.Order())
	for _, u := range vertices {
		standings[u].choices = float64(len(s.Candidates(u))) / float64(max(1, len(s.Links(u))))
		standings[u].preferred = slices.Contains(preferred, u)
	}
	better := func(u, w int) int {
		a, b := standings[u], standings[w]
		return cmp.Or(
			trueFirst(a.placedNeighbors > 0, b.placedNeighbors > 0),
			trueFirst(a.preferred, b.preferred),
			cmp.Compare(b.placedNeighbors, a.placedNeighbors),
			trueFirst(len(s.Links(u)) > 1, len(s.Links(w)) > 1),
			cmp.Compare(a.choices, b.choices),
			cmp.Compare(u, w))
	}
	var order []int
	for left := slices.Clone(vertices); len(left) > 0; {
		u := slices.MinFunc(left, better)
		if len(order) < len(first) {
			u = first[len(order)]
		}
		order = append(order, u)
		left = slices.DeleteFunc(left, func(w int) bool { return w == u })
		for _, link := range s.Links(u) {
			next := &standings[link.To]
			if next.placedNeighbors++; next.placedNeighbors == 1 {
				next.choices = math.Inf(1)
			}
			next.choices = min(next.choices, float64(link.Size())/float64(len(s.Candidates(u))))
		}
	}
	return order
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// densestSubgraph returns the vertices of the subgraph with most edges per vertex, the smallest among equals.
// It is Greedy++ (Boob et al., WWW 2020): repeated peeling, with loads that carry over, converges on the optimum.
func densestSubgraph(neighbors [][]int) []int {
	const rounds = 64
	var best []int
	bestArcs := -1
	loads, degrees := make([]int, len(neighbors)), make([]int, len(neighbors))
	for range rounds {
		var left []int
		arcs := 0
		for u := range neighbors {
			left, degrees[u] = append(left, u), len(neighbors[u])
			arcs += degrees[u]
		}
		for len(left) > 0 {
			if gain := arcs*len(best) - bestArcs*len(left); gain > 0 || gain == 0 && len(left) < len(best) {
				best, bestArcs = slices.Clone(left), arcs
			}
			u := slices.MinFunc(left, func(a, b int) int { return cmp.Compare(loads[a]+degrees[a], loads[b]+degrees[b]) })
			left = slices.DeleteFunc(left, func(w int) bool { return w == u })
			loads[u] += degrees[u]
			arcs -= 2 * degrees[u]
			for _, w := range neighbors[u] {
				degrees[w]--
			}
		}
	}
	return best
}
